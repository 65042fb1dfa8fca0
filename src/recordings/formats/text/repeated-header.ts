/** Headers within a table. `used` are the columns that are read. */

import { findUnit } from '../../../signal/units.js';
import { UserError } from '../../../signal/user-error.js';
import { excerpt } from '../../../text/excerpt.js';
import { describeColumn } from '../../columns/columns.js';
import { readHeading, rolesNamed, withoutBrackets } from '../../columns/headings.js';
import type { Column } from '../../format.js';
import { isValue, kindOf } from './cells.js';
import { cellsOverColumns } from './header.js';
import type { Layout } from './layout.js';

/** Whether these cells are a new header: each column that is read has a name, and time, torque and speed are named as before. */
export function hasOtherNames(used: Column[], cells: string[]): boolean {
  const isName = ({ name, index }: Column): boolean => name !== '' && /^[^:=]+$/.test(cells[index] ?? '');
  return used.every(isName) && rolesNamed(cells) >= Math.max(2, rolesNamed(used.map(({ heading }) => heading)));
}

/** Whether the line names the columns again. Other names or units would change what the numbers mean. */
export function repeatsHeader(layout: Layout, used: Column[], text: string, line: number): boolean {
  const cells = cellsOverColumns(text, layout) ?? [];
  const headings = cells.map((cell, index) => readHeading(index, cell));
  const same = (a = '', b = ''): boolean =>
    (findUnit(a)?.name ?? a.toLowerCase()) === (findUnit(b)?.name ?? b.toLowerCase());
  const named = used.filter(({ name }) => name && headings.some((heading) => same(heading.name, name)));
  const isText = !cells.some((cell) => isValue(kindOf(cell))) && !layout.labview;
  const holdsNames =
    named.length >= Math.min(2, used.length) || (isText && (named.length > 0 || hasOtherNames(used, cells)));
  for (const column of used) {
    const heading = headings[column.index];
    const unit = holdsNames ? heading?.unit : withoutBrackets(cells[column.index] ?? '');
    const isOtherUnit = unit && column.unit && (holdsNames || findUnit(unit)) && !same(unit, column.unit);
    if (isOtherUnit || (holdsNames && !same(heading?.name, column.name))) {
      throw new UserError(
        `${layout.file}:${line}: a new header makes ${describeColumn(column)} "${excerpt(cells[column.index] ?? '')}". ` +
          'Split the file at this line and give both parts, in order',
      );
    }
  }
  return holdsNames;
}
