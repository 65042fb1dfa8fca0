/** A sample's duty is holdS · |n| · |M|^exponent, to which wear is proportional. It is 0 where the speed is not known. */
import { type HeldBlock, holding, type Samples } from './held-block.js';

/** The life exponent of roller bearings (ISO 281), and that of a drive's equivalent torque M_E. */
export const ROLLER_EXPONENT = 10 / 3;

const LARGEST_WHOLE = 8;
const [SERIES_TERMS, STEPS, OCTAVES, OCTAVE_OF_ONE] = [6, 256, 2048, 1023];

/** One exponent's place in the kernel. */
interface Weighing {
  place: number;
  tables: number;
  duties: number;
  /** The turn of the samples that `duties` is of. */
  turn: number;
  /** The last addition, which parts with the same exponent ask for one after the other. */
  last: { turn: number; from: number; to: number; before: number; after: number };
}

const weighings = new Map<number, Weighing>();

const isWhole = (exponent: number): boolean => Number.isInteger(exponent) && exponent >= 1 && exponent <= LARGEST_WHOLE;

function fillTables(tables: Float64Array, exponent: number): void {
  // 10/3 is not a double, and a cube root is exact.
  const power = (value: number): number =>
    exponent === ROLLER_EXPONENT ? value * value * value * Math.cbrt(value) : value ** exponent;
  for (let k = 0; k < SERIES_TERMS; k++) tables[k] = ((k === 0 ? 1 : tables[k - 1]) * (exponent - k)) / (k + 1);
  for (let step = 0; step < STEPS; step++) tables[SERIES_TERMS + step] = power(1 + (step + 0.5) / STEPS);
  for (let octave = 0; octave < OCTAVES; octave++)
    tables[SERIES_TERMS + STEPS + octave] = power(octave === 0 ? 0 : 2 ** (octave - OCTAVE_OF_ONE));
}

function newWeighing({ kernel, call }: HeldBlock, exponent: number): Weighing {
  let place = weighings.size;
  if (place === call.EXPONENTS) {
    // The newest gives way, so that one exponent too many does not drive out all the others in turn.
    const [newest, weighing] = [...weighings][place - 1];
    weighings.delete(newest);
    place = weighing.place;
  }
  const last = { turn: -1, from: 0, to: 0, before: Number.NaN, after: Number.NaN };
  const weighing = { place, tables: call.tablesAt(place), duties: call.dutiesAt(place), turn: -1, last };
  if (!isWhole(exponent)) fillTables(kernel.doubles(weighing.tables, SERIES_TERMS + STEPS + OCTAVES), exponent);
  weighings.set(exponent, weighing);
  return weighing;
}

/** The held samples are weighed once for each exponent, however many ask. */
export function weighed(held: HeldBlock, exponent: number): Weighing {
  const weighing = weighings.get(exponent) ?? newWeighing(held, exponent);
  if (weighing.turn === held.turn) return weighing;
  weighing.turn = held.turn;
  if (isWhole(exponent)) held.call.weighWhole(held.end - held.start, exponent, weighing.duties);
  else held.call.weigh(held.end - held.start, weighing.tables, weighing.duties);
  return weighing;
}

/** `sum` plus the duties of these samples, added in their order. */
export function addDuty(sum: number, exponent: number, block: Samples, from: number, to: number): number {
  let total = sum;
  for (let at = from; at < to; ) {
    const held = holding(block, at);
    const end = Math.min(to, held.end);
    const { duties, last } = weighed(held, exponent);
    if (last.turn !== held.turn || last.from !== at || last.to !== end || last.before !== total) {
      last.turn = held.turn;
      last.from = at;
      last.to = end;
      last.before = total;
      last.after = held.call.addDuty(duties, at - held.start, end - held.start, total);
    }
    total = last.after;
    at = end;
  }
  return total;
}

/** The duty of each sample. */
export function copyDuties(block: Samples, exponent: number, into: Float64Array): void {
  for (let at = 0; at < block.count; ) {
    const held = holding(block, at);
    into.set(held.kernel.doubles(weighed(held, exponent).duties, held.end - at), at);
    at = held.end;
  }
}
