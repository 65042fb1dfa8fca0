import { Question } from '../../signal/user-error.js';
import { excerpt } from '../../text/excerpt.js';
import { examplesOf } from '../columns/candidates.js';
import type { Warn } from '../columns/columns.js';
import type { Column, Contents } from '../format.js';
import type { Reading } from '../options.js';
import { clockFormatOf } from './clock-format.js';
import { type ClockPart, fractionOf } from './clock-parts.js';
import { DATE_ORDERS, type DateOrder, parseStamp, possibleOrders, type Stamp } from './stamps.js';
import type { TimedBy } from './time-column.js';

export function stampOf(column: Column | undefined): Stamp | undefined {
  const cells = column ? examplesOf(column) : [];
  return cells.slice(0, 5).map(parseStamp).find(Boolean);
}

function dateOrderOf(
  contents: Contents,
  cells: string[],
  known: DateOrder | undefined,
  flagged: boolean,
): DateOrder | undefined {
  const stamps = cells.flatMap((cell) => parseStamp(cell) ?? []).filter(({ dates }) => dates);
  const fits = DATE_ORDERS.map((order) => stamps.filter((stamp) => possibleOrders(stamp).includes(order)).length);
  const orders = DATE_ORDERS.filter((_, i) => fits[i] === Math.max(...fits));
  if (stamps.length === 0 || (known && orders.includes(known))) return known;
  if (orders.length === 1 && (!flagged || orders[0] === 'ymd')) return orders[0];
  const example = cells.find((cell) => parseStamp(cell)?.dates) ?? '';
  const ways = orders.map((order) => {
    const date = new Date((parseStamp(example)?.dates?.[order] ?? Number.NaN) * 1000);
    return `  --date-order ${order}  ${date.toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' })}`;
  });
  const problem = flagged ? `the dates do not fit --date-order ${known}` : 'the order of day and month is not clear';
  throw new Question(
    `${contents.file}: ${problem}. For "${excerpt(example)}" add one of:\n${ways.join('\n')}`,
    orders.map((dateOrder) => ({ dateOrder })),
  );
}

function datesIn(
  contents: Contents,
  cells: string[],
  reading: Reading,
  earlierOrder: DateOrder | undefined,
): DateOrder | undefined {
  return dateOrderOf(contents, cells, reading.dateOrder ?? earlierOrder, reading.dateOrder !== undefined);
}

function spreadOver(columns: Column[]): string {
  return `with the clock spread over columns ${columns.map(({ index }) => index + 1).join(', ')}`;
}

/** A clock with a column for each part, any date beside it, and any fraction after it. */
export function partsSource(
  contents: Contents,
  { columns: own, parts }: { columns: Column[]; parts: ClockPart[] },
  reading: Reading,
  earlierOrder: DateOrder | undefined,
): Extract<TimedBy, { kind: 'stamp' }> {
  const isDate = (column: Column): boolean => column.kind === 'stamp' && !stampOf(column)?.clock;
  const date = parts.includes('year') ? undefined : contents.columns.find(isDate);
  const last = own[own.length - 1];
  const fraction = parts.includes('second') ? fractionOf(contents, last, last.index + 1) : undefined;
  const columns = [...(date ? [date] : []), ...own, ...(fraction ? [fraction.column] : [])];
  const dateOrder = date && datesIn(contents, date.examples, reading, earlierOrder);
  return {
    kind: 'stamp',
    column: columns[0],
    columns,
    dateOrder,
    parts,
    fractionS: fraction?.unitS,
    note: spreadOver(columns),
  };
}

export function stampSource(
  contents: Contents,
  column: Column,
  reading: Reading,
  earlierOrder: DateOrder | undefined,
  warn: Warn,
): TimedBy {
  const own = stampOf(column);
  const completes = (other: Column): boolean => {
    const stamp = other.kind === 'stamp' || /^dat/i.test(other.name) ? stampOf(other) : undefined;
    return !!stamp && !stamp.dates !== !own?.dates && !stamp.clock !== !own?.clock;
  };
  const distance = ({ index }: Column): number => Math.abs(index - column.index);
  const [partner] = contents.columns.filter(completes).sort((a, b) => distance(a) - distance(b));
  const columns = partner ? (own?.dates ? [column, partner] : [partner, column]) : [column];
  const next = contents.columns[columns[columns.length - 1].index + 1];
  if (next && /^[ap]m$/i.test(examplesOf(next)[0])) columns.push(next);

  const cells = column.examples.map((_, row) =>
    columns
      .map(({ examples }) => examples[row])
      .join(' ')
      .trim(),
  );
  const dateOrder = datesIn(contents, cells, reading, earlierOrder);
  const after = Math.max(...columns.map(({ index }) => index)) + 1;
  const fraction = fractionOf(contents, own?.clock ? column : (partner ?? column), after);
  const fractionS = fraction?.unitS;
  const format = columns.length === 1 && !fractionS ? clockFormatOf(contents, column, reading, warn) : undefined;
  if (fraction) columns.push(fraction.column);
  const note = fractionS ? spreadOver(columns) : format?.startsWith('mm') ? `read as ${format}` : undefined;
  return { kind: 'stamp', column, columns, dateOrder, format, fractionS, note };
}
