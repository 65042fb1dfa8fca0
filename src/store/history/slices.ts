/** Figures by second, minute and hour. Each entry goes into all levels at once, so no level waits for a roll-up. */

export const SLICES_PER_ROW = 60;
const EMPTY = { sum: 0, min: Number.POSITIVE_INFINITY, max: Number.NEGATIVE_INFINITY };

/** The seconds that one slice stands for. A row of one level is thus one slice of the next. */
export type Level = 1 | 60 | 3600;

export interface SeriesKind {
  name: string;
  /** Finest first. */
  levels: Level[];
  /** How each number of a slice takes in another. */
  fields: ('sum' | 'min' | 'max')[];
  /** The power of the torque in each. Default: 0. */
  powers?: number[];
}

export interface TrendRow {
  level: Level;
  startMs: number;
  slices: Float32Array | Float64Array;
}

export function isEmptySlice({ fields }: SeriesKind, slices: ArrayLike<number>, slot: number): boolean {
  return slices[slot * fields.length] === EMPTY[fields[0]];
}

export function emptySlices({ fields }: SeriesKind, count: number): Float64Array {
  const slices = new Float64Array(count * fields.length);
  for (const [field, rule] of fields.entries()) {
    for (let at = field; at < slices.length; at += fields.length) slices[at] = EMPTY[rule];
  }
  return slices;
}

export function mergeSlice(
  kind: SeriesKind,
  into: Float64Array,
  slot: number,
  from: ArrayLike<number>,
  fromSlot = 0,
): void {
  const { fields } = kind;
  for (let field = 0; field < fields.length; field++) {
    const at = slot * fields.length + field;
    const value = from[fromSlot * fields.length + field];
    if (fields[field] === 'sum') into[at] += value;
    else into[at] = fields[field] === 'min' ? Math.min(into[at], value) : Math.max(into[at], value);
  }
}

export function mergeRow(kind: SeriesKind, into: Float64Array, from: ArrayLike<number>): Float64Array {
  for (let slot = 0; slot < SLICES_PER_ROW; slot++) mergeSlice(kind, into, slot, from, slot);
  return into;
}
