import type { RecentSamples } from '../../../src/messages/event.js';
import type { AxisRange } from '../charts/axes.js';
import { closeUp, shortestSpanMs } from '../charts/zoom.js';
import { timeOfDay } from '../format.js';
import { api } from './api.js';
import type { Slices } from './slices.js';
import { useFetched } from './use-fetched.js';

/** Asking tells the gateway that the drive is being looked at, and it then keeps more of its samples. */
const ASK_EVERY_S = 30;
const NOTHING = { to: 0 };

interface RawSamples {
  /** Undefined unless the gateway had the whole span. */
  slices: Slices | undefined;
  /** The signal ended before the span does. */
  lost: boolean;
  /** How far a zoom into that time can go. */
  shortestMs(span: AxisRange): number;
  /** For a span that begins too early. */
  reach: string;
}

export function useRawSamples(drive: string, span: AxisRange | null): RawSamples {
  const url = (query: Record<string, number>): string => api(['drives', drive, 'samples'], query);
  const watching = useFetched<RecentSamples>(url(NOTHING), { everyS: ASK_EVERY_S });
  const { data } = useFetched<RecentSamples>(span && url(closeUp(span)));
  const kept = (data ?? watching.data)?.kept;
  const holds = ([fromMs]: AxisRange): boolean => Boolean(kept && kept.fromMs <= fromMs);
  const shown = span && data && holds(span);
  return {
    slices: shown ? data.trace : undefined,
    lost: Boolean(shown && kept && span[1] - kept.toMs > Math.max(1000, 20_000 * kept.intervalS)),
    shortestMs: (wanted) => (kept && holds(wanted) ? shortestSpanMs(kept.intervalS) : Number.POSITIVE_INFINITY),
    reach: kept && !shown ? ` · raw samples reach back to ${timeOfDay(kept.fromMs + 1000)}` : '',
  };
}
