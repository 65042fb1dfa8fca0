import type { WaveformView } from '../../messages/event.js';
import type { TimeSpan } from '../../signal/time-span.js';
import type { StoreReader } from '../reader.js';
import { readPieces, readWaveform } from '../tables/waveforms.js';
import type { Piece } from './piece.js';
import { csvRowsOf, traceOfPieces } from './piece-view.js';

/** Few enough that an alarm's commit need not wait for them. */
const CSV_PIECES = 8;

function* piecesOf(store: StoreReader, id: number, fromS: number, toS: number): Generator<Piece> {
  for (let pieces = readPieces(store, id, 0, fromS, toS); pieces.length > 0; ) {
    yield* pieces;
    pieces = readPieces(store, id, pieces[pieces.length - 1].rowid, fromS, toS);
  }
}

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
  const pieces = (): Iterable<Piece> => piecesOf(store, id, fromS, toS);
  return { ...waveform, trace: traceOfPieces(pieces, [fromS, toS], points, startMs) };
}

/**
 * The next rows of a waveform's CSV, up to the sample at `toS`, and where to go on; undefined at the end.
 * Time counts from the record's first sample.
 */
export function readWaveformRows(
  store: StoreReader,
  id: number,
  after: number,
  toS: number,
): { text: string; after: number; endS: number } | undefined {
  const pieces = readPieces(store, id, after, 0, toS).slice(0, CSV_PIECES);
  const last = pieces.at(-1);
  return last && { text: pieces.map((piece) => csvRowsOf(piece)).join(''), after: last.rowid, endS: last.endS };
}
