import type { StoredWaveform } from '../../drive/history/waveforms/record.js';
import type { WaveformView } from '../../messages/event.js';
import type { TimeSpan } from '../../signal/time-span.js';
import type { StoreReader } from '../reader.js';
import { floatsOf, shown } from './floats.js';
import { type Piece, speedAt, timeAt, torquesOf } from './piece.js';

const PIECES_AT_ONCE = 64;
/** The alarm of a lost signal comes some time after the last sample. */
const LATEST_TRIGGER_MS = 600_000;

type Trace = WaveformView['trace'];
type Row = { json: string };

interface WaveformFilter extends Partial<TimeSpan> {
  /** A moment that the record or one of its triggers must hold. */
  atMs?: number | undefined;
  limit: number;
}

/** Newest first. */
export function readWaveforms(store: StoreReader, drive: string, filter: WaveformFilter): StoredWaveform[] {
  const { atMs, fromMs = 0, toMs = Number.MAX_SAFE_INTEGER, limit } = filter;
  const overlapping = (fromMs: number, toMs: number, limit: number): StoredWaveform[] =>
    store
      .prepare<Row>(
        'SELECT json FROM waveforms WHERE drive = ? AND end_ms >= ? AND start_ms < ? ORDER BY start_ms DESC LIMIT ?',
      )
      .all(drive, fromMs, toMs, limit)
      .map(({ json }) => JSON.parse(json));
  if (atMs === undefined) return overlapping(fromMs, toMs, limit);
  const holds = ({ time, durationS, triggers }: StoredWaveform): boolean =>
    Date.parse(time) + 1000 * durationS >= atMs || triggers.some((trigger) => Date.parse(trigger.time) >= atMs);
  return overlapping(atMs - LATEST_TRIGGER_MS, atMs + 1, limit).filter(holds);
}

export function readWaveform(store: StoreReader, drive: string, id: number): StoredWaveform | undefined {
  const row = store.prepare<Row>('SELECT json FROM waveforms WHERE drive = ? AND id = ?').get(drive, id);
  return row && JSON.parse(row.json);
}

/** A few at a time, so that neither memory nor an open statement is held. */
function* piecesOf(store: StoreReader, id: number, fromS: number, toS: number): Generator<Piece> {
  const next = store.prepare<{ rowid: number; startS: number; endS: number; samples: Uint8Array }>(
    `SELECT rowid, start_s AS startS, end_s AS endS, samples FROM waveform_pieces
     WHERE waveform = ? AND rowid > ? AND end_s >= ? AND start_s <= ? ORDER BY rowid LIMIT ${PIECES_AT_ONCE}`,
  );
  for (let rows = next.all(id, 0, fromS, toS); rows.length > 0; ) {
    for (const { startS, endS, samples } of rows) yield { startS, endS, numbers: floatsOf(samples) };
    rows = next.all(id, rows[rows.length - 1].rowid, fromS, toS);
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

/** Time counts from the record's first sample. A row with no torque is the start of a gap. */
export function* waveformCsv(store: StoreReader, { id, durationS }: StoredWaveform): Generator<string> {
  yield 'time [s],torque [Nm],speed [rpm]\n';
  let endS = 0;
  for (const piece of piecesOf(store, id, 0, durationS + 1e-6)) {
    const cells = (torqueNm: number, i: number): string =>
      `${timeAt(piece, i)
        .toFixed(7)
        .replace(/\.?0+$/, '')},${shown(torqueNm) ?? ''},${shown(speedAt(piece, i)) ?? ''}\n`;
    yield Array.from(torquesOf(piece), cells).join('');
    endS = piece.endS;
  }
  // Breaks off the download, so that half a record does not pass for a whole one.
  if (endS < durationS - 1e-6) throw new Error(`waveform ${id} gave way to a newer one while it was being read`);
}
