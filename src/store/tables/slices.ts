/** The ledger's slices. Hours are kept for good; their minutes and seconds tell the same in more detail while they last. */
import { deflateSync, inflateSync } from 'node:zlib';
import type { Slice } from '../../messages/slice.js';
import { HOUR_S, type TimeSpan } from '../../signal/time-span.js';
import type { Level } from '../history/slices.js';
import type { StoreReader } from '../reader.js';
import type { StoreWriter } from '../writer.js';
import { pinnedSteps } from './corrections.js';

const ROWS = 'FROM slices WHERE drive = ? AND step_s = ?';
const HEAD = 'rowid, step_s AS stepS, first, after, from_ms AS fromMs, to_ms AS toMs';

/** Positions are on the drive's count of recorded seconds. `after` is the first that is left out. */
export interface SliceRow extends TimeSpan {
  stepS: Level;
  first: number;
  after: number;
}

/** The seconds that have no row yet, as they are saved with the totals. */
export interface OpenSeconds {
  first: number;
  after: number;
  /** Slices as JSON. The list keeps its length, so that a save writes only what is new; the rest of it is empty. */
  slices: string[];
}

export const slicesIn = ({ slices }: OpenSeconds): Slice[] => slices.filter(Boolean).map((text) => JSON.parse(text));

/** From inside a write. `slices` are JSON. */
export function insertSlices(store: StoreWriter, drive: string, row: SliceRow, slices: string[]): void {
  const { stepS, first, after, fromMs, toMs } = row;
  store
    .prepare('INSERT INTO slices VALUES (?, ?, ?, ?, ?, ?, ?)')
    .run(drive, stepS, first, after, fromMs, toMs, deflateSync(`[${slices}]`));
}

/** From inside a write. Retention is by recorded time up to `position`, so a wrong wall clock erases nothing. */
export function pruneSlices(
  store: StoreWriter,
  drive: string,
  position: number,
  keptS: { seconds: number; minutes: number },
): void {
  const prune = store.prepare(
    `DELETE ${ROWS} AND first < ? AND after <= ? AND from_ms / ? NOT IN (SELECT value FROM json_each(?))`,
  );
  for (const [stepS, untilS] of [
    [1, position - keptS.seconds],
    [60, position - keptS.minutes],
  ]) {
    prune.run(drive, stepS, untilS, untilS, BigInt(60_000 * stepS), pinnedSteps(store, drive, 60 * stepS));
  }
}

function hoursEnd(store: StoreReader, drive: string): number {
  return (
    store.prepare<{ after: number }>(`SELECT after ${ROWS} ORDER BY first DESC LIMIT 1`).get(drive, HOUR_S)?.after ?? 0
  );
}

/** From inside a write. What a crash left without an hour is kept for good as it is, since the parts may have changed. */
export function adoptSlices(store: StoreWriter, drive: string, open: OpenSeconds): void {
  const { first, after } = open;
  store
    .prepare('UPDATE slices SET step_s = ? WHERE drive = ? AND step_s = 60 AND first >= ? AND after <= ?')
    .run(HOUR_S, drive, hoursEnd(store, drive), first);
  const slices = slicesIn(open);
  if (slices.length === 0) return;
  const span = {
    fromMs: Math.min(...slices.map(({ fromMs }) => fromMs)),
    toMs: Math.max(...slices.map(({ toMs }) => toMs)),
  };
  insertSlices(store, drive, { stepS: HOUR_S, first, after, ...span }, open.slices.filter(Boolean));
}

type StoredRow = SliceRow & { rowid: number };

function rowsBetween(store: StoreReader, drive: string, stepS: Level, first: number, after: number): StoredRow[] {
  return store
    .prepare<StoredRow>(`SELECT ${HEAD} ${ROWS} AND first >= ? AND first < ? ORDER BY first`)
    .all(drive, stepS, first, after);
}

/** The finer rows that make up a row, if they are all still kept. */
function partsOf(store: StoreReader, drive: string, { stepS, first, after }: SliceRow): StoredRow[] | undefined {
  for (const finerS of ([60, 1] as const).filter((each) => each < stepS)) {
    const rows = rowsBetween(store, drive, finerS, first, after);
    if (rows.reduce((sum, row) => sum + row.after - row.first, 0) === after - first) return rows;
  }
  return undefined;
}

/** How a walk through the ledger deals with a row. */
export type Choice = 'skip' | 'take' | 'split';

/**
 * The slices before position `until`, in the order in which they were measured, each with the position of its row.
 * `choose` is asked about each row when its turn has come. A row whose parts are no longer kept is taken whole.
 */
export function* walkSlices(
  store: StoreReader,
  drive: string,
  until: number,
  choose: (row: SliceRow) => Choice,
): Generator<[slice: Slice, position: number]> {
  function* walk(rows: StoredRow[]): Generator<[Slice, number]> {
    for (const row of rows) {
      const choice = row.after > until ? 'split' : choose(row);
      const parts = choice === 'split' ? partsOf(store, drive, row) : undefined;
      if (parts) yield* walk(parts.filter(({ first }) => first < until));
      if (parts || choice === 'skip') continue;
      const [{ content }] = store
        .prepare<{ content: Uint8Array }>('SELECT content FROM slices WHERE rowid = ?')
        .all(row.rowid);
      for (const slice of JSON.parse(inflateSync(content).toString())) yield [slice, row.first];
    }
  }
  yield* walk(rowsBetween(store, drive, HOUR_S, 0, until));
  yield* walk(rowsBetween(store, drive, 60, hoursEnd(store, drive), until));
}
