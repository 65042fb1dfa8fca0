/** Finds a row of harmonics near an order in an envelope spectrum, and tells it from the rows that other things make. */
import { type EnvelopeSpectrum, HANN_LINES, HARMONICS } from './envelope-spectra.js';
import { medianOf } from './noise-floor.js';

export interface Comb {
  /** Of the first harmonic, with its slip. */
  order: number;
  /** Over the floor: see `sharpComb` and `smearedComb`. */
  power: number;
  spectrum: EnvelopeSpectrum;
}

export interface Search {
  order: number;
  /** So many harmonics must stand out. */
  needed: number;
  /** A row at half the order belongs to the same fault. */
  hasHalves: boolean;
  /** Whether something else is known to make a line here. */
  isTaken(order: number, harmonic: number): boolean;
}

/** Rolling elements slip, and the contact angle moves with the load. */
export const SLIP = 0.02;
/** Half the width of a smeared line, as a share of its order. */
const SMEAR = 0.015;
const FEWEST_SMEARED_LINES = 8;
/**
 * The first two harmonics of a smeared line must lift most of their windows to these multiples of the floor. One burst
 * of noise makes a whole window rise and fall as one line does, and so reaches both with a chance of e^-14.
 */
const SMEARED_HEIGHTS = [10, 4];
const DENSEST_ROW = 40;
const THICKET_POINTS = 20;

type Reader = (order: number) => number;

function lineReader({ overFloor, orderStep }: EnvelopeSpectrum): Reader {
  return (order) => overFloor[Math.round(order / orderStep)] ?? 0;
}

/** The level of a whole window, which no single line in it can raise. */
function windowReader({ overFloor, orderStep }: EnvelopeSpectrum, halfWidth: number): Reader {
  return (order) => {
    const [from, to] = [order - halfWidth, order + halfWidth].map((end) => Math.max(0, Math.round(end / orderStep)));
    return to < overFloor.length ? medianOf(overFloor.slice(from, to + 1)) / Math.LN2 : 0;
  };
}

/**
 * Whether the harmonics are just every k-th of a denser row, whose other members are about as high: the row of a shaft
 * whose speed was given a little wrong, of another shaft, or of the cage.
 */
function isInDenserRow(read: Reader, order: number, height: number, closest: number, { hasHalves }: Search): boolean {
  for (let k = hasHalves ? 3 : 2; k <= DENSEST_ROW && order / k >= closest; k++) {
    const others: number[] = [];
    for (let member = 1; member < 3 * k; member++)
      if (((hasHalves ? 2 : 1) * member) % k !== 0) others.push(read((member * order) / k));
    if (medianOf(Float64Array.from(others)) > Math.max(height / 4, 2)) return true;
  }
  return false;
}

/** The height of a point that tops a line which nothing else explains. 0 on the flank of a line that lies elsewhere. */
function ownHeight(
  { overFloor, orderStep }: EnvelopeSpectrum,
  search: Search,
  order: number,
  harmonic: number,
): number {
  const at = Math.round(order / orderStep);
  for (let k = Math.max(0, at - 5); k <= at + 5; k++) if (overFloor[k] > 4 * overFloor[at]) return 0;
  let top = at;
  while (overFloor[top + 1] > overFloor[top]) top++;
  while (overFloor[top - 1] > overFloor[top]) top--;
  if (search.isTaken(top * orderStep, harmonic)) return 0;
  // Very strong tones leave a thicket of lines about their beats, and a line must stand clear of that too.
  const around = medianOf(overFloor.slice(Math.max(0, at - THICKET_POINTS), at + THICKET_POINTS + 1));
  return overFloor[at] / Math.max(1, around / 4);
}

/**
 * The best row of sharp lines. Its power is that of the weakest harmonic that is needed. Noise makes four lines of half
 * the power as seldom as two of the whole, so more harmonics may stand in for height.
 */
export function sharpComb(spectrum: EnvelopeSpectrum, search: Search, toBeat: number): Comb | undefined {
  const read = lineReader(spectrum);
  const step = spectrum.orderStep / HARMONICS;
  const reach = Math.ceil((SLIP * search.order) / step);
  const heights = new Float64Array(HARMONICS);
  let best: Comb | undefined;
  for (let i = -reach; i <= reach; i++) {
    const order = search.order + i * step;
    for (let h = 1; h <= HARMONICS; h++) {
      const height = read(h * order);
      const counts = height * HARMONICS > toBeat * search.needed;
      heights[h - 1] = counts ? ownHeight(spectrum, search, h * order, h) : 0;
    }
    // Without the first harmonic, the second and fourth alone would be a row at twice the order.
    const lowest = Math.max(heights[0], Math.min(heights[1], heights[2]));
    if (lowest === 0) continue;
    heights.sort();
    let [power, height] = [0, 0];
    for (let count = search.needed; count <= HARMONICS; count++) {
      const weakest = Math.min(lowest, heights[HARMONICS - count]);
      if ((weakest * count) / search.needed > power) [power, height] = [(weakest * count) / search.needed, weakest];
    }
    if (power <= toBeat || isInDenserRow(read, order, height, 3 * spectrum.lineWidth, search)) continue;
    best = { order, power, spectrum };
    toBeat = power;
  }
  return best;
}

/**
 * The best pair of smeared lines. A damaged ball turns its flaw in and out of the track, and a speed that is not
 * measured wanders: either spreads a line over many. Its power is that of all these together.
 */
export function smearedComb(spectrum: EnvelopeSpectrum, search: Search): Comb | undefined {
  const halfWidth = SMEAR * search.order;
  const lines = (2 * halfWidth) / (HANN_LINES * spectrum.lineWidth);
  if (lines < FEWEST_SMEARED_LINES) return undefined;
  const read = windowReader(spectrum, halfWidth);
  let best: Comb | undefined;
  for (let i = -4; i <= 4; i++) {
    const order = search.order * (1 + (SLIP * i) / 4);
    const first = read(order);
    if (first < SMEARED_HEIGHTS[0] || search.isTaken(order, 1)) continue;
    const height = Math.min(first, read(2 * order));
    const power = (height - 1) * lines;
    if (height < SMEARED_HEIGHTS[1] || power <= (best?.power ?? 0)) continue;
    if (!isInDenserRow(read, order, height, 4 * halfWidth, search)) best = { order, power, spectrum };
  }
  return best;
}
