/** Pieces of a waveform as a plot and a CSV file show them. */
import type { WaveformView } from '../../messages/event.js';
import { shown } from './floats.js';
import { type Piece, speedAt, timeAt, torquesOf } from './piece.js';

type Trace = WaveformView['trace'];

export const CSV_HEADER = 'time [s],torque [Nm],speed [rpm]\n';

/** The first sample from `from` on that is not before `timeS`. */
function sampleAt(piece: Piece, timeS: number, from = 0): number {
  let [low, high] = [from, piece.numbers[0]];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeAt(piece, middle) < timeS) low = middle + 1;
    else high = middle;
  }
  return low;
}

export interface Slice {
  number: number;
  timeS: number;
  minNm: number;
  maxNm: number;
  speedRpm: number;
  /** Where a gap begins that no sample of this slice follows. */
  gapS: number;
}

/** Undefined when there are more than `most`. A `widthS` of 0 gives each sample its own slice. */
function slicesOf(pieces: Iterable<Piece>, [fromS, toS]: number[], widthS: number, most: number): Slice[] | undefined {
  const slices: Slice[] = [];
  for (const piece of pieces) {
    const torques = torquesOf(piece);
    for (let i = sampleAt(piece, fromS), end = sampleAt(piece, toS); i < end; ) {
      const timeS = timeAt(piece, i);
      const number = widthS > 0 ? Math.floor((timeS - fromS) / widthS) : slices.length;
      const to = widthS > 0 ? Math.min(end, sampleAt(piece, fromS + (number + 1) * widthS, i + 1)) : i + 1;
      if (slices.at(-1)?.number !== number) {
        if (slices.length === most) return undefined;
        const [minNm, maxNm] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
        slices.push({ number, timeS, minNm, maxNm, speedRpm: speedAt(piece, i), gapS: Number.NaN });
      }
      const slice = slices[slices.length - 1];
      let minNm = Number.POSITIVE_INFINITY;
      let maxNm = Number.NEGATIVE_INFINITY;
      for (; i < to; i++) {
        if (torques[i] < minNm) minNm = torques[i];
        if (torques[i] > maxNm) maxNm = torques[i];
      }
      slice.minNm = Math.min(slice.minNm, minNm);
      slice.maxNm = Math.max(slice.maxNm, maxNm);
      slice.gapS = Number.isNaN(torques[to - 1]) ? timeAt(piece, to - 1) : Number.NaN;
    }
  }
  return slices;
}

export function traceOf(slices: Slice[], msAt: (timeS: number) => number): Trace {
  const trace: Trace = { timeMs: [], minNm: [], maxNm: [], speedRpm: [] };
  const put = (timeS: number, minNm: number, maxNm: number, speedRpm: number): void => {
    trace.timeMs.push(msAt(timeS));
    trace.minNm.push(shown(minNm));
    trace.maxNm.push(shown(maxNm));
    trace.speedRpm.push(shown(speedRpm));
  };
  for (const [i, { number, timeS, minNm, maxNm, speedRpm, gapS }] of slices.entries()) {
    put(timeS, minNm, maxNm, minNm <= maxNm ? speedRpm : Number.NaN);
    // A gap gets a point where it leaves a slice empty, so the bound on points holds.
    const leavesRoom = i + 1 < slices.length && slices[i + 1].number > number + 1;
    if (leavesRoom && minNm <= maxNm && !Number.isNaN(gapS)) put(gapS, Number.NaN, Number.NaN, Number.NaN);
  }
  return trace;
}

/** Every sample where they are few enough, and otherwise the lowest and highest of each slice. */
export function traceOfPieces(pieces: () => Iterable<Piece>, span: number[], points: number, startMs: number): Trace {
  const sliced = (widthS: number): Slice[] | undefined => slicesOf(pieces(), span, widthS, points);
  const slices = sliced(0) ?? sliced((1.000001 * (span[1] - span[0])) / points) ?? [];
  return traceOf(slices, (timeS) => startMs + Math.round(1e6 * timeS) / 1000);
}

/** A row with no torque is the start of a gap. */
export function csvRowsOf(piece: Piece, fromS = Number.NEGATIVE_INFINITY, toS = Number.POSITIVE_INFINITY): string {
  const torques = torquesOf(piece);
  let text = '';
  for (let i = sampleAt(piece, fromS), end = sampleAt(piece, toS); i < end; i++) {
    const time = Math.max(0, timeAt(piece, i))
      .toFixed(7)
      .replace(/\.?0+$/, '');
    text += `${time},${shown(torques[i]) ?? ''},${shown(speedAt(piece, i)) ?? ''}\n`;
  }
  return text;
}
