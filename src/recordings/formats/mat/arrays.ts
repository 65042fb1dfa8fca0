/** Finds the numbers in a MATLAB variable, through any structs and cells. */
import { excerpt } from '../../../text/excerpt.js';
import { decode, type NumberType } from '../binary/numbers.js';
import { type Elements, MATRIX, STORED } from './elements.js';

const [CELL, STRUCT, OBJECT, CHAR, SPARSE, FIRST_NUMERIC, LAST_NUMERIC, OPAQUE] = [1, 2, 3, 4, 5, 6, 15, 17];
const COMPLEX = 0x800;
const DEEPEST = 32;
/** A matrix with more is a field or a picture, and no set of signals. */
const MOST_SIGNALS = 1024;
const MOST_ELEMENTS = 2_000_000;
const LONGEST_UNIT = 64;
const RATE_NAME = /^(?:fs|sampl(?:e|ing)_?(?:rate|freq(?:uency)?))(?:_?hz)?$/i;

/** A vector or matrix of real numbers. */
export interface Matrix {
  /** The struct or cell that it is in, as MATLAB would name it, or empty. */
  group: string;
  name: string;
  rows: number;
  columns: number;
  type: NumberType;
  /** Where its numbers start in the variable. */
  position: number;
}

export interface Findings {
  matrices: Matrix[];
  /** By group: the text of a field called `unit`, and a number called `fs` or the like. */
  units: Map<string, string>;
  rates: Map<string, { name: string; hz: number }>;
  elements: number;
}

interface Place {
  group: string;
  /** Undefined for a variable, which holds its own name. */
  name: string | undefined;
  depth: number;
}

const pathOf = (group: string, name: string): string => (group ? `${group}.${name}` : name);

async function readNumbers(
  elements: Elements,
  found: Findings,
  group: string,
  name: string,
  sizes: number[],
): Promise<void> {
  const { file } = elements;
  const count = sizes.reduce((product, size) => product * size, 1);
  if (count === 0) return;
  const { type: code, length } = await elements.tag();
  const type = STORED[code];
  if (!type || length !== count * type.bytes)
    throw file.damaged(`the size of "${excerpt(name)}" does not fit its data`);
  if (count === 1) {
    const [hz] = RATE_NAME.test(name) ? decode(await elements.take(length), type, elements.little) : [0];
    if (hz > 0 && Number.isFinite(hz)) found.rates.set(group, { name: pathOf(group, name), hz });
    return;
  }
  const [rows, columns = 1, ...more] = sizes.filter((size) => size > 1);
  if (more.length === 0 && Math.min(rows, columns) <= MOST_SIGNALS)
    found.matrices.push({ group, name, rows, columns, type, position: elements.position });
  else
    file.leaveUnread(
      `"${excerpt(pathOf(group, name))}" is an array of ${excerpt(sizes.join('×'))}; save each signal in it as a vector`,
    );
}

async function readFields(
  elements: Elements,
  found: Findings,
  path: string,
  count: number,
  depth: number,
): Promise<void> {
  const width = (await elements.fields()).u32();
  const list = await elements.fields();
  const names = width > 0 ? list.list(Math.floor(list.left / width), () => list.text(width)) : [];
  for (let i = 0; i < count && names.length > 0; i++) {
    const group = count > 1 ? `${path}(${i + 1})` : path;
    for (const name of names) await readArray(elements, found, { group, name, depth: depth + 1 });
  }
}

/** Leaves the stream at the end of the array, except for a variable, whose rest need not be unpacked. */
export async function readArray(
  elements: Elements,
  found: Findings,
  { group, name: given, depth }: Place,
): Promise<void> {
  const { file } = elements;
  const { type, length, end } = await elements.tag();
  if (type !== MATRIX || depth > DEEPEST)
    throw file.damaged(`an array is missing, or nested more than ${DEEPEST} deep`);
  if (++found.elements > MOST_ELEMENTS)
    throw file.refusal(`has more than ${MOST_ELEMENTS} arrays; save the signals as plain vectors`);
  if (length === 0) return;
  const flags = (await elements.fields()).u32();
  const kind = flags & 0xff;
  const dimensions = kind === OPAQUE ? undefined : await elements.fields();
  const sizes = dimensions?.list(Math.min(DEEPEST, dimensions.left >> 2), () => dimensions.u32()) ?? [];
  const own = await elements.text();
  const name = given ?? own;
  // The variable with no name holds the insides of objects.
  if (name === '' && depth === 0) return;
  const path = pathOf(group, name);
  const count = sizes.reduce((product, size) => product * size, 1);
  const leave = (what: string, remedy: string): void => file.leaveUnread(`"${excerpt(path)}" is ${what}; ${remedy}`);

  if (kind === CELL) {
    for (let i = 1; i <= count; i++)
      await readArray(elements, found, { group, name: `${name}{${i}}`, depth: depth + 1 });
  } else if (kind === STRUCT || kind === OBJECT) {
    if (kind === OBJECT) await elements.text();
    await readFields(elements, found, path, count, depth);
  } else if (kind === OPAQUE) {
    await elements.text();
    const remedy =
      "save plain vectors, as with S = table2struct(T, 'ToScalar', true) or the Time and Data of a timeseries";
    leave(`a MATLAB object of the class ${excerpt(await elements.text())}`, remedy);
  } else if (kind === CHAR && /^units?$/i.test(name) && count <= LONGEST_UNIT && sizes[0] === 1) {
    const { type, length } = await elements.tag();
    const bytes = await elements.take(Math.min(length, 4 * LONGEST_UNIT));
    const wide = STORED[type]?.bytes === 2 ? STORED[type] : undefined;
    found.units.set(
      group,
      (wide ? String.fromCharCode(...decode(bytes, wide, elements.little)) : bytes.toString()).trim(),
    );
  } else if (kind === SPARSE) {
    leave('a sparse matrix', 'save full() of it');
  } else if (kind >= FIRST_NUMERIC && kind <= LAST_NUMERIC) {
    if (!(flags & COMPLEX)) await readNumbers(elements, found, group, name, sizes);
    else if (count > 1) leave('complex', 'save real() or abs() of it');
  }
  if (elements.position > end) throw file.damaged(`"${excerpt(path)}" is longer than it says`);
  if (depth > 0) await elements.skipTo(end);
}
