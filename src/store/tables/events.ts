import { worstWear } from '../../analysis/transients/notable-events.js';
import type { EventList, EventMessage, LoadEvent } from '../../messages/event.js';
import { DAY_S } from '../../signal/time-span.js';
import { POWERS, rescaledEvent } from '../history/corrected-events.js';
import type { StoreReader } from '../reader.js';
import type { StoreWriter } from '../writer.js';
import { type Effect, readEffects } from './corrections.js';

const COLUMNS = {
  time: 'time_ms',
  peak: 'peak',
  taf: 'taf',
  energy: 'energy',
  bearingLife: 'bearing_life',
  fatigue: 'fatigue',
};
export type EventOrder = keyof typeof COLUMNS;
export const EVENT_ORDERS = Object.keys(COLUMNS) as EventOrder[];
const NOTABLE: EventOrder[] = ['time', 'peak', 'taf', 'fatigue', 'bearingLife'];

/** Old events are thinned this many at a time, down to the two highest by each figure. */
export const THINNED_TOGETHER = 400;
const KEPT_BY_EACH = 2;
const KEPT_BY = ['peak', 'taf', 'bearing_life', 'fatigue'];

export const PRODUCT = "json ->> 'product'";

export interface EventFilter {
  fromMs?: number | undefined;
  /** The first moment that is left out. */
  toMs?: number | undefined;
  kind?: EventMessage['kind'] | undefined;
  product?: string | undefined;
  /** Highest, or newest, first. */
  sort?: EventOrder | undefined;
  offset?: number | undefined;
  limit: number;
}

/** The index comes with the first product, so a plant without any pays nothing for it. */
export const hasProducts = (store: StoreReader): boolean =>
  store.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'events_by_product'").get() !== undefined;

/** From inside a write. */
export function insertEvent(store: StoreWriter, event: EventMessage): void {
  const { id, drive, time, kind, peakNm, taf, energyKj } = event;
  const wear = [worstWear(event, 'bearingLife'), worstWear(event, 'fatigue')];
  if (event.product && !hasProducts(store))
    store
      .prepare(`CREATE INDEX events_by_product ON events (drive, ${PRODUCT}, time_ms) WHERE ${PRODUCT} IS NOT NULL`)
      .run();
  store
    .prepare('REPLACE INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 0, ?)')
    .run(id, drive, Date.parse(time), kind, Math.abs(peakNm), taf, energyKj, ...wear, JSON.stringify(event));
}

/**
 * From inside a write. The newest `most` events of each kind stay. Of older ones the highest and costliest stay, and
 * are thinned again in their turn, so the table grows only with the logarithm of time and never loses its worst.
 */
export function thinEvents(store: StoreWriter, drive: string, most: number): void {
  const pool = 'FROM events WHERE drive = $drive AND kind = $kind AND thinnings = $thinnings';
  const count = store.prepare<{ events: number }>(`SELECT count(*) AS events ${pool}`);
  const last = store.prepare<{ id: number }>(`SELECT id ${pool} ORDER BY id LIMIT 1 OFFSET ${THINNED_TOGETHER - 1}`);
  const highest = KEPT_BY.map(
    (column) =>
      `SELECT * FROM (SELECT id ${pool} AND id <= $id AND ${column} > 0 ORDER BY ${column} DESC LIMIT ${KEPT_BY_EACH})`,
  );
  const promote = store.prepare(`UPDATE events SET thinnings = thinnings + 1 WHERE id IN (${highest.join(' UNION ')})`);
  for (const kind of ['bite', 'overload']) {
    for (let thinnings = 0, thinned = true; thinned; thinnings++) {
      const where = { drive, kind, thinnings };
      const excess = (count.get(where)?.events ?? 0) - (thinnings === 0 ? most : most / 4);
      thinned = excess >= THINNED_TOGETHER;
      for (let left = excess; left >= THINNED_TOGETHER; left -= THINNED_TOGETHER) {
        const batch = { ...where, id: last.get(where)?.id ?? 0 };
        promote.run(batch);
        store.prepare(`DELETE ${pool} AND id <= $id`).run(batch);
      }
    }
  }
}

/** From this time on, no pass has been given up. */
export function passesWholeFromMs(store: StoreReader, drive: string): number {
  const oldest = store.prepare<{ timeMs: number }>(
    "SELECT time_ms AS timeMs FROM events WHERE drive = ? AND kind = 'bite' AND thinnings = ? ORDER BY id LIMIT 1",
  );
  return oldest.get(drive, 1) ? (oldest.get(drive, 0)?.timeMs ?? 0) : 0;
}

/** The events that are the latest, highest, sharpest and costliest, `each` of each. */
export function readNotableEvents(store: StoreReader, drive: string, each: number): LoadEvent[] {
  const found = NOTABLE.flatMap((sort) => readEvents(store, drive, { sort, limit: each }).events);
  return [...new Map(found.map(({ id, time, drive, waveform, ...event }) => [id, event])).values()];
}

/** The latest date that is believed: a day after that of the event that was stored last. Undefined if none is later. */
function believedUntilMs(store: StoreReader, drive: string): number | undefined {
  const lastOf = (kind: string): string =>
    `SELECT max(id) FROM events WHERE drive = $drive AND kind = '${kind}' AND thinnings = 0`;
  return store
    .prepare<{ untilMs: number }>(
      `SELECT time_ms + ${1000 * DAY_S} AS untilMs FROM events
       WHERE id = max(ifnull((${lastOf('bite')}), 0), ifnull((${lastOf('overload')}), 0))
       AND untilMs < (SELECT max(time_ms) FROM events WHERE drive = $drive)`,
    )
    .get({ drive })?.untilMs;
}

interface Touched {
  id: number;
  timeMs: number;
  kind: string;
  peak: number;
  /** What the events are sorted by, as it was measured. */
  rank: number | null;
  factor: number;
  /** The latest that touches it. */
  effect: Effect;
}

/** The events that corrections touch: those that begin in one, and those that a strike begins in. */
function readTouched(store: StoreReader, drive: string, sort: EventOrder, fromMs: number, toMs: number): Touched[] {
  const columns = `id, time_ms AS timeMs, kind, peak, ${COLUMNS[sort]} AS rank FROM events INDEXED BY events_by_time`;
  const within = store.prepare<Touched>(
    `SELECT ${columns} WHERE drive = ? AND time_ms >= ? AND time_ms < ? AND (id <= ? OR json ->> 'startS' < ?)`,
  );
  const before = store.prepare<Touched & { endMs: number }>(
    `SELECT time_ms + 1000 * (json ->> 'durationS') AS endMs, ${columns}
     WHERE drive = ? AND time_ms < ? AND kind = ? ORDER BY time_ms DESC LIMIT 1`,
  );
  const touched = new Map<number, Touched>();
  for (const effect of readEffects(store, drive)) {
    const span = [Math.max(fromMs, effect.fromMs), Math.min(toMs, effect.toMs)];
    const cutOff = (effect.factor === 0 ? ['bite', 'overload'] : [])
      .flatMap((kind) => before.all(drive, effect.fromMs, kind))
      .filter(({ timeMs, endMs }) => endMs > effect.fromMs + 1 && timeMs >= fromMs && timeMs < toMs);
    for (const row of [...within.all(drive, ...span, effect.lastEventId ?? 0, effect.clockS), ...cutOff]) {
      touched.set(row.id, { ...row, effect, factor: effect.factor * (touched.get(row.id)?.factor ?? 1) });
    }
  }
  return [...touched.values()];
}

/** An overload that is rescaled to within the rating was none. */
const stillStands = ({ kind, peak, factor, effect }: Touched): boolean =>
  factor > 0 && (kind !== 'overload' || factor >= 1 || factor * peak > (effect.peakRatingNm ?? 0));

export function readEvents(store: StoreReader, drive: string, filter: EventFilter): EventList {
  const { fromMs = 0, toMs = Number.MAX_SAFE_INTEGER, kind = null, sort = 'time', offset = 0, limit } = filter;
  const { product = null } = filter;
  if (product !== null && !hasProducts(store)) return { total: 0, events: [] };
  const productOf = store.prepare<{ product: string | null }>(`SELECT ${PRODUCT} AS product FROM events WHERE id = ?`);
  const touched = readTouched(store, drive, sort, fromMs, toMs).filter(
    ({ id }) => product === null || productOf.get(id)?.product === product,
  );
  const rescaled = touched.filter((event) => stillStands(event) && (kind === null || event.kind === kind));
  const where = { drive, fromMs, toMs, kind, product, touched: JSON.stringify(touched.map(({ id }) => id)) };
  const chosen = `FROM events INDEXED BY ${product === null ? 'events_by_time' : 'events_by_product'}
    WHERE drive = $drive AND ${product === null ? '$product IS NULL' : `${PRODUCT} = $product`}
    AND time_ms >= $fromMs AND time_ms < $toMs AND ($kind IS NULL OR kind = $kind)
    AND id NOT IN (SELECT value FROM json_each($touched))`;
  // Events that a wrong clock dated ahead would otherwise pass for the newest for years.
  const untilMs = sort === 'time' && filter.toMs === undefined ? believedUntilMs(store, drive) : undefined;
  const order = `${untilMs === undefined ? '' : 'time_ms > $untilMs, '}${COLUMNS[sort]} DESC`;
  const isAhead = (rank: number | null): number => Number((rank ?? 0) > (untilMs ?? Number.POSITIVE_INFINITY));
  const skipped = rescaled.length > 0 ? 0 : offset;
  const untouched = store
    .prepare<Pick<Touched, 'id' | 'rank'>>(
      `SELECT id, ${COLUMNS[sort]} AS rank ${chosen} ORDER BY ${order} LIMIT $limit OFFSET $skipped`,
    )
    .all({ ...where, limit: offset + limit - skipped, skipped, ...(untilMs !== undefined && { untilMs }) });
  const page: (Pick<Touched, 'id' | 'rank'> & Partial<Touched>)[] = [
    ...untouched,
    ...rescaled.map((event) => ({ ...event, rank: event.rank && event.rank * event.factor ** POWERS[sort] })),
  ]
    .sort((a, b) => isAhead(a.rank) - isAhead(b.rank) || (b.rank ?? -1) - (a.rank ?? -1))
    .slice(offset - skipped, offset - skipped + limit);
  const details = store.prepare<{ json: string; waveform: number | null }>(
    `SELECT json, (
       SELECT id FROM (
         SELECT id, end_ms FROM waveforms WHERE drive = events.drive AND start_ms <= events.time_ms
         ORDER BY start_ms DESC LIMIT 1
       ) WHERE end_ms >= events.time_ms
     ) AS waveform FROM events WHERE id = ?`,
  );
  return {
    total:
      rescaled.length + (store.prepare<{ total: number }>(`SELECT count(*) AS total ${chosen}`).get(where)?.total ?? 0),
    events: page.map(({ id, factor = 1, effect }) => {
      const [{ json, waveform }] = details.all(id);
      const event = { ...JSON.parse(json), waveform };
      event.product ??= null;
      return effect ? rescaledEvent(event, factor, effect) : event;
    }),
  };
}
