/** The samples that a drive has in memory, by wall time. */
import type { RecentSamples } from '../../../messages/event.js';
import type { TimeSpan } from '../../../signal/time-span.js';
import { type Piece, torquesOf } from '../../../store/history/piece.js';
import { CSV_HEADER, csvRowsOf, traceOfPieces } from '../../../store/history/piece-view.js';
import type { RecentPieces } from './recent-pieces.js';

/** Wall time that passed with no sample is an outage from this length on. Less is the drift of the two clocks. */
const LEAST_OUTAGE_MS = 500;
/** One sample, with no torque and no speed. */
const GAP = Float32Array.of(1, 1, 0, Number.NaN, Number.NaN);
const gapAt = (timeS: number): Piece => ({ startS: timeS, endS: timeS, numbers: GAP });

interface Stretch {
  /** The times of the pieces and of the span count from here. */
  startMs: number;
  span: [fromS: number, toS: number];
  pieces: Piece[];
}

function keptOf(recent: RecentPieces): RecentSamples['kept'] {
  const pieces = recent.all();
  const [first, last] = [pieces[0], pieces.at(-1)];
  if (!last) return null;
  const [fromMs, toMs] = [first.originMs + 1000 * first.startS, last.originMs + 1000 * last.endS];
  return { fromMs, toMs, intervalS: recent.intervalS };
}

function stretchOf(recent: RecentPieces, wanted: Partial<TimeSpan>, kept: TimeSpan): Stretch {
  const startMs = Math.floor(Math.max(wanted.fromMs ?? 0, kept.fromMs));
  const fromS = ((wanted.fromMs ?? 0) - startMs) / 1000;
  const toS = (Math.min(wanted.toMs ?? Number.POSITIVE_INFINITY, kept.toMs + 1) - startMs) / 1000;
  const pieces = recent.all().flatMap(({ startS, endS, numbers, originMs }, i, all): Piece[] => {
    const shiftS = (originMs - startMs) / 1000;
    const piece = { startS: startS + shiftS, endS: endS + shiftS, numbers };
    if (!(all[i + 1]?.originMs - originMs > LEAST_OUTAGE_MS)) return [piece];
    return [piece, gapAt(piece.endS + Math.min(recent.intervalS, LEAST_OUTAGE_MS / 1000))];
  });
  // A sample exactly at an end must not fall to the other side of it by the rounding of so large a time.
  const span: Stretch['span'] = [Math.max(0, fromS) - 5e-7, toS - 5e-7];
  const within = pieces.filter(({ startS, endS }) => endS >= span[0] && startS < span[1]);
  const before = pieces.findLast(({ endS }) => endS < span[0]);
  const beginsInGap = before && Number.isNaN(torquesOf(before).at(-1)) && !(within[0]?.startS <= fromS);
  return { startMs, span, pieces: beginsInGap ? [gapAt(fromS), ...within] : within };
}

export function viewOfRecent(recent: RecentPieces, view: Partial<TimeSpan> & { points: number }): RecentSamples {
  const kept = keptOf(recent);
  const { startMs, span, pieces } = stretchOf(recent, view, kept ?? { fromMs: 0, toMs: 0 });
  return { kept, trace: traceOfPieces(() => pieces, span, view.points, startMs) };
}

export function csvOfRecent(
  recent: RecentPieces,
  wanted: Partial<TimeSpan>,
): { startMs: number; text: Iterable<string> } | undefined {
  const { startMs, span, pieces } = stretchOf(recent, wanted, keptOf(recent) ?? { fromMs: 0, toMs: 0 });
  if (pieces.length === 0) return undefined;
  // Copying up to 32 MB for each download would let a few slow ones exhaust the memory, so they are read in place.
  const lent = new Set(recent.pieces.map(({ numbers }) => numbers));
  function* text(): Generator<string> {
    yield CSV_HEADER;
    for (const piece of pieces) {
      // Breaks off the download, so that newer samples never pass for the ones that were asked for.
      if (lent.has(piece.numbers) && !recent.pieces.some(({ numbers }) => numbers === piece.numbers))
        throw new Error('the samples left the memory while they were being read');
      yield csvRowsOf(piece, ...span);
    }
  }
  return { startMs, text: text() };
}
