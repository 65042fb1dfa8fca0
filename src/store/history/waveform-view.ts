import type { WaveformView } from '../../messages/event.js';
import type { TimeSpan } from '../../signal/time-span.js';
import type { StoreReader } from '../reader.js';
import { readPieces, readWaveform } from '../tables/waveforms.js';
import { shown } from './floats.js';
import { type Piece, speedAt, timeAt, torquesOf } from './piece.js';

/** Few enough that an alarm's commit need not wait for them. */
const CSV_PIECES = 8;

type Trace = WaveformView['trace'];

function* piecesOf(store: StoreReader, id: number, fromS: number, toS: number): Generator<Piece> {
  for (let pieces = readPieces(store, id, 0, fromS, toS); pieces.length > 0; ) {
    yield* pieces;
    pieces = readPieces(store, id, pieces[pieces.length - 1].rowid, fromS, toS);
  }
}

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

interface Slice {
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

function traceOf(slices: Slice[], startMs: number): Trace {
  const trace: Trace = { timeMs: [], minNm: [], maxNm: [], speedRpm: [] };
  const put = (timeS: number, minNm: number, maxNm: number, speedRpm: number): void => {
    trace.timeMs.push(startMs + Math.round(1e6 * timeS) / 1000);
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
export function readWaveformView(
  store: StoreReader,
  drive: string,
  id: number,
  { fromMs, toMs, points }: Partial<TimeSpan> & { points: number },
): Omit<WaveformView, 'recording'> | undefined {
  const waveform = readWaveform(store, drive, id);
  if (!waveform) return undefined;
  const startMs = Date.parse(waveform.time);
  const fromS = Math.max(0, ((fromMs ?? startMs) - startMs) / 1000);
  const toS = Math.min(waveform.durationS + 1e-6, ((toMs ?? Number.POSITIVE_INFINITY) - startMs) / 1000);
  const sliced = (widthS: number): Slice[] | undefined =>
    slicesOf(piecesOf(store, id, fromS, toS), [fromS, toS], widthS, points);
  return { ...waveform, trace: traceOf(sliced(0) ?? sliced((1.000001 * (toS - fromS)) / points) ?? [], startMs) };
}

/**
 * The next rows of a waveform's CSV, up to the sample at `toS`, and where to go on; undefined at the end.
 * Time counts from the record's first sample. A row with no torque is the start of a gap.
 */
export function readWaveformRows(
  store: StoreReader,
  id: number,
  after: number,
  toS: number,
): { text: string; after: number; endS: number } | undefined {
  const pieces = readPieces(store, id, after, 0, toS).slice(0, CSV_PIECES);
  const rowsOf = (piece: Piece): string[] =>
    Array.from(torquesOf(piece), (torqueNm, i) => {
      const time = timeAt(piece, i)
        .toFixed(7)
        .replace(/\.?0+$/, '');
      return `${time},${shown(torqueNm) ?? ''},${shown(speedAt(piece, i)) ?? ''}\n`;
    });
  const last = pieces.at(-1);
  return last && { text: pieces.flatMap(rowsOf).join(''), after: last.rowid, endS: last.endS };
}
