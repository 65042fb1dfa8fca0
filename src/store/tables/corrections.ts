import type { SnLine } from '../../analysis/fatigue.js';
import type { Correction } from '../../messages/correction.js';
import type { TimeSpan } from '../../signal/time-span.js';
import type { StoreReader } from '../reader.js';
import type { StoreWriter } from '../writer.js';

/** What a correction does. It reaches only what had been measured when it was made, whatever the wall clock does later. */
export interface Effect extends TimeSpan {
  /** 0 for a strike. */
  factor: number;
  /** Slices before this position, and events that began before this reading of the drive's clock. */
  position: number;
  clockS: number;
  /** Events up to this one are known to have begun by then. */
  lastEventId?: number;
  /** For its events, as they were then. The lines are by part, at the measured shaft. */
  peakRatingNm: number | null;
  snLines: Record<string, SnLine>;
  /** By part, for its bearings. Default: 10/3. */
  exponents?: Record<string, number>;
}

export interface StoredCorrection extends Omit<Correction, 'id'> {
  effect: Effect;
}

/** From inside a write. */
export function insertCorrection(store: StoreWriter, correction: StoredCorrection): void {
  const lastEventId = store.prepare<{ id: number | null }>('SELECT max(id) AS id FROM events').get()?.id ?? 0;
  const json = JSON.stringify({ ...correction, effect: { ...correction.effect, lastEventId } });
  store.prepare('INSERT INTO corrections VALUES (NULL, ?, ?)').run(correction.drive, json);
}

/** From inside a write. */
export function undoCorrection(store: StoreWriter, id: number, undone: Correction['undone']): void {
  store
    .prepare("UPDATE corrections SET json = json_set(json, '$.undone', json(?)) WHERE id = ?")
    .run(JSON.stringify(undone), id);
}

/** Newest first, with those that were undone. */
export function readCorrections(store: StoreReader, drive: string): (StoredCorrection & { id: number })[] {
  return store
    .prepare<{ id: number; json: string }>('SELECT id, json FROM corrections WHERE drive = ? ORDER BY id DESC')
    .all(drive)
    .map(({ id, json }) => ({ id, ...JSON.parse(json) }));
}

/** Of the corrections that are in force. */
export function readEffects(store: StoreReader, drive: string): Effect[] {
  return store
    .prepare<{ effect: string }>(
      "SELECT json -> 'effect' AS effect FROM corrections WHERE drive = ? AND json ->> 'undone' IS NULL ORDER BY id",
    )
    .all(drive)
    .map(({ effect }) => JSON.parse(effect));
}

export const overlaps = (a: TimeSpan, b: TimeSpan): boolean => a.fromMs < b.toMs && b.fromMs < a.toMs;

/** Whether an end of `period` lies inside `span`. */
export const cuts = (period: TimeSpan, span: TimeSpan): boolean =>
  overlaps(period, span) && (period.fromMs > span.fromMs || period.toMs < span.toMs);

/** Of all corrections that touch the span, taken together. */
export function factorOf(effects: readonly Effect[], span: TimeSpan): number {
  let factor = 1;
  for (const effect of effects) if (overlaps(effect, span)) factor *= effect.factor;
  return factor;
}

/** The moments after a correction look back on it for this long. */
const WAKE_MS = 12_000;

/** The steps, counted from 1970, whose finer rows are kept for as long as a correction ends in them. As JSON. */
export function pinnedSteps(store: StoreReader, drive: string, stepS: number): string {
  const edges = readEffects(store, drive).flatMap(({ fromMs, toMs }) => [
    fromMs,
    fromMs + WAKE_MS,
    toMs - 1,
    toMs + WAKE_MS,
  ]);
  return JSON.stringify([...new Set(edges.map((edgeMs) => Math.floor(edgeMs / (1000 * stepS))))]);
}
