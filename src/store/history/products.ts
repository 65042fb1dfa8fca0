/** Finding a product among the stored events, and adding up what it cost. */
import type { EventMessage, Wear } from '../../messages/event.js';
import type { ProductCost } from '../../messages/product.js';
import type { StoreReader } from '../reader.js';
import { hasProducts, PRODUCT, passesWholeFromMs, readEvents } from '../tables/events.js';

/** Of one product on one drive. More would hold up the store. */
const MOST_EVENTS = 1000;

export interface FoundProduct {
  product: string;
  lastMs: number;
}

/** The newest products whose ID holds `search`, in any case of A to Z. One whose ID is just that comes first. */
export function findProducts(store: StoreReader, drive: string, search: string, limit: number): FoundProduct[] {
  if (!hasProducts(store)) return [];
  const among = (events: string): FoundProduct[] =>
    store
      .prepare<FoundProduct>(
        `SELECT product, max(time_ms) AS lastMs FROM (SELECT ${PRODUCT} AS product, time_ms FROM events ${events})
         WHERE instr(lower(product), lower($search)) > 0
         GROUP BY product ORDER BY product = $search DESC, lastMs DESC LIMIT $limit`,
      )
      .all({ drive, search, limit });
  // The dashboard asks for the newest after each pass, and they are seldom far back.
  const newest = `INDEXED BY events_by_time WHERE drive = $drive ORDER BY time_ms DESC LIMIT ${MOST_EVENTS}`;
  const found = search === '' ? among(newest) : [];
  if (found.length === limit) return found;
  return among(`INDEXED BY events_by_product WHERE drive = $drive AND ${PRODUCT} IS NOT NULL`);
}

const plus = (a: number | null, b: number | null): number | null => (a === null ? b : a + (b ?? 0));

function wearOf(events: EventMessage[]): Wear[] {
  const sums = new Map<string, Wear>();
  for (const { part, bearingLife, fatigue } of events.flatMap(({ wear }) => wear)) {
    const sum = sums.get(part) ?? { bearingLife: null, fatigue: null };
    sums.set(part, { part, bearingLife: plus(sum.bearingLife, bearingLife), fatigue: plus(sum.fatigue, fatigue) });
  }
  return [...sums.values()];
}

/** With corrections applied. Undefined when the drive has no event of it. */
export function readProductCost(store: StoreReader, drive: string, product: string): ProductCost | undefined {
  const { total, events } = readEvents(store, drive, { product, limit: MOST_EVENTS });
  if (events.length === 0) return undefined;
  const passes = events.filter(({ kind }) => kind === 'bite');
  const fromMs = Math.min(...events.map(({ time }) => Date.parse(time)));
  const toMs = Math.max(...events.map(({ time, durationS }) => Date.parse(time) + 1000 * durationS));
  // An overload lies in the pass that was the last to begin before it, whose product may be the one before this.
  const passBefore = store.prepare<{ endS: number }>(
    `SELECT (json ->> 'startS') + (json ->> 'durationS') AS endS FROM events INDEXED BY events_by_time
     WHERE drive = ? AND time_ms <= ? AND kind = 'bite' ORDER BY time_ms DESC LIMIT 1`,
  );
  const counted = events.filter(
    ({ kind, time, startS, durationS }) =>
      kind === 'bite' || (passBefore.get(drive, Date.parse(time) + Math.round(1000 * durationS))?.endS ?? 0) <= startS,
  );
  return {
    drive,
    from: new Date(fromMs).toISOString(),
    to: new Date(toMs).toISOString(),
    passes: passes.length,
    overloads: events.length - passes.length,
    extremeNm: events.map(({ extremeNm }) => extremeNm).reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)),
    energyKj: counted.map(({ energyKj }) => energyKj).reduce(plus, null),
    wear: wearOf(counted),
    whole:
      total === events.length && fromMs >= passesWholeFromMs(store, drive) && events.every(({ complete }) => complete),
  };
}
