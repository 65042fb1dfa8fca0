import type { ComponentChildren, VNode } from 'preact';
import { Icon } from './icon.js';

export interface TableColumn<Row> {
  title: string;
  cell: (row: Row) => ComponentChildren;
  /** `figure` is set to the right. `text` takes the spare width and wraps. */
  kind?: 'figure' | 'text';
  /** The key by which a click on its title sorts. */
  sort?: string;
}

interface TableProps<Row> {
  label: string;
  columns: (TableColumn<Row> | false)[];
  rows: readonly Row[];
  keyOf: (row: Row) => string | number;
  sorted?: string;
  onSort?: (key: string) => void;
}

/** On a phone, a table with running text becomes a list, and one of figures scrolls sideways. */
export function Table<Row>({ label, columns: given, rows, keyOf, sorted, onSort }: TableProps<Row>): VNode {
  const columns = given.filter((column) => column !== false);
  return (
    <div class={`table ${columns.some(({ kind }) => kind === 'text') ? 'wordy' : ''}`}>
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map(({ title, kind, sort }) => (
              <th key={title} scope="col" class={kind} aria-sort={sort && sort === sorted ? 'descending' : undefined}>
                {sort ? (
                  <button type="button" onClick={() => onSort?.(sort)}>
                    {title}
                    <Icon name="down" />
                  </button>
                ) : (
                  title
                )}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)}>
              {columns.map(({ title, kind, cell }) => (
                <td key={title} class={kind}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
