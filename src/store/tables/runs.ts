import { deflateSync, inflateSync } from 'node:zlib';
import type { RunDetails, RunHead, RunResult } from '../../messages/run.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { StoreReader } from '../reader.js';
import type { StoreWriter } from '../writer.js';

const MOST_RUNS = 10_000;
/** The record with the bytes that all samples of runs take. */
const BYTES_KEY = 'run-samples';

export interface StoredRun extends RunHead {
  /** The drives that it was started on, by their names of then. */
  driveIds: string[];
}

export interface StoredResult extends Omit<RunResult, 'csv'> {
  summary: DriveSummary;
  /** The headings of its samples, and how many pieces of them it had, whether or not they were stored. */
  columns: string[];
  pieces: number;
}

export interface RunFilter {
  id?: number | undefined;
  /** Part of the name or of a tag. */
  text?: string | undefined;
  drive?: string | undefined;
  verdict?: RunResult['verdict'] | undefined;
  /** Of its start, in ISO 8601. */
  from?: string | undefined;
  to?: string | undefined;
  before?: number | undefined;
  isOpen?: 1 | undefined;
}

export type RunWithResults = StoredRun & { results: Record<string, StoredResult & Pick<RunResult, 'csv'>> };

const TESTS: Record<keyof RunFilter, string> = {
  id: 'id = :id',
  text: "instr(lower((json ->> 'name') || ' ' || (json -> 'tags')), lower(:text))",
  drive:
    "(:drive IN (SELECT value FROM json_each(runs.json, '$.driveIds')) OR EXISTS (SELECT 1 FROM run_results WHERE run = runs.id AND drive = :drive))",
  verdict: "json ->> 'verdict' = :verdict",
  from: "json ->> 'from' >= :from",
  to: "json ->> 'from' < :to",
  before: 'id < :before',
  isOpen: "(json ->> 'to' IS NULL) = :isOpen",
};

const bytesOf = (store: StoreReader): number => (store.loadState(BYTES_KEY) ?? 0) as number;

/** From inside a write. Beyond the most, the oldest runs that have ended go. */
export function saveRun(store: StoreWriter, run: StoredRun & { verdict?: RunResult['verdict'] }): void {
  store.prepare('REPLACE INTO runs VALUES (?, ?)').run(run.id, JSON.stringify(run));
  const expired = store.prepare<{ id: number }>(
    "DELETE FROM runs WHERE id <= ? AND json ->> 'to' IS NOT NULL RETURNING id",
  );
  for (const { id } of expired.all(run.id - MOST_RUNS)) {
    const freed = store.prepare<{ bytes: number }>('DELETE FROM run_samples WHERE run = ? RETURNING bytes').all(id);
    store.saveState(
      BYTES_KEY,
      freed.reduce((left, { bytes }) => left - bytes, bytesOf(store)),
    );
    store.prepare('DELETE FROM run_results WHERE run = ?').run(id);
  }
}

/** From inside a write. */
export function saveRunResult(
  store: StoreWriter,
  run: number,
  drive: string,
  result: StoredResult,
  details: RunDetails,
): void {
  store
    .prepare('REPLACE INTO run_results VALUES (?, ?, ?, ?)')
    .run(run, drive, JSON.stringify(result), deflateSync(JSON.stringify(details), { level: 1 }));
}

/**
 * From inside a write. The oldest run that has ended gives way, from its end, a piece at a time.
 * Returns false if there was no room for them all.
 */
export function saveRunSamples(
  store: StoreWriter,
  run: number,
  drive: string,
  pieces: Float64Array[],
  quotaBytes: number,
): boolean {
  const giveWay = store.prepare<{ bytes: number }>(
    `DELETE FROM run_samples WHERE id = (
       SELECT id FROM run_samples WHERE run = (
         SELECT run FROM run_samples WHERE EXISTS (SELECT 1 FROM run_results WHERE run = run_samples.run) ORDER BY run LIMIT 1
       ) ORDER BY drive DESC, id DESC LIMIT 1
     ) RETURNING bytes`,
  );
  let bytes = bytesOf(store);
  const fits = pieces.every((piece) => {
    const samples = deflateSync(piece, { level: 1 });
    // Where the quota has been lowered, each new piece frees twice its size, so that no write takes long.
    for (let freed = 0; bytes + samples.length > quotaBytes && freed < 2 * samples.length; ) {
      const [gone] = giveWay.all();
      if (!gone) return false;
      freed += gone.bytes;
      bytes -= gone.bytes;
    }
    store.prepare('INSERT INTO run_samples VALUES (NULL, ?, ?, ?, ?)').run(run, drive, samples.length, samples);
    bytes += samples.length;
    return true;
  });
  store.saveState(BYTES_KEY, bytes);
  return fits;
}

export function readLastRunId(store: StoreReader): number {
  return store.prepare<{ seq: number }>("SELECT seq FROM sqlite_sequence WHERE name = 'runs'").get()?.seq ?? 0;
}

/** Newest first. */
export function readRuns(store: StoreReader, filter: RunFilter, limit: number): RunWithResults[] {
  const given = (Object.keys(TESTS) as (keyof RunFilter)[]).filter((key) => filter[key] !== undefined);
  const results = store.prepare<{ drive: string; json: string; stored: number }>(
    `SELECT drive, json, (SELECT count(*) FROM run_samples WHERE run = result.run AND drive = result.drive) AS stored
     FROM run_results AS result WHERE run = ? ORDER BY rowid`,
  );
  const resultsOf = (run: number): RunWithResults['results'] =>
    Object.fromEntries(
      results.all(run).map(({ drive, json, stored }) => {
        const result: StoredResult = JSON.parse(json);
        return [drive, { ...result, csv: stored === result.pieces ? 'whole' : stored > 0 ? 'cut' : 'none' }];
      }),
    );
  return store
    .prepare<{ id: number; json: string }>(
      `SELECT id, json FROM runs WHERE ${['1', ...given.map((key) => TESTS[key])].join(' AND ')} ORDER BY id DESC LIMIT :most`,
    )
    .all({ ...Object.fromEntries(given.map((key) => [key, filter[key] ?? null])), most: limit })
    .map(({ id, json }) => ({ ...JSON.parse(json), results: resultsOf(id) }));
}

export function readRunDetails(store: StoreReader, run: number, drive: string): RunDetails | undefined {
  const row = store
    .prepare<{ details: Uint8Array }>('SELECT details FROM run_results WHERE run = ? AND drive = ?')
    .get(run, drive);
  return row && JSON.parse(inflateSync(row.details).toString());
}

/** The piece after the one with the id `after`, as lines of CSV with `width` columns. A row with no torque begins a gap. */
export function readRunRows(
  store: StoreReader,
  run: number,
  drive: string,
  after: number,
  width: number,
): { text: string; after: number } | undefined {
  const piece = store
    .prepare<{ id: number; samples: Uint8Array }>(
      'SELECT id, samples FROM run_samples WHERE run = ? AND drive = ? AND id > ? ORDER BY id LIMIT 1',
    )
    .get(run, drive, after);
  if (!piece) return undefined;
  const numbers = new Float64Array(new Uint8Array(inflateSync(piece.samples)).buffer);
  let text = '';
  for (let i = 0; i < numbers.length; i++)
    text += (Number.isNaN(numbers[i]) ? '' : numbers[i]) + ((i + 1) % width === 0 ? '\n' : ',');
  return { text, after: piece.id };
}
