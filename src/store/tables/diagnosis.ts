/** What vibration has shown of each part. */
import type { DiagnosisPoint } from '../../messages/diagnosis.js';
import { bytesOf, floatsOf } from '../history/floats.js';
import type { StoreReader } from '../reader.js';
import type { StoreWriter } from '../writer.js';

export interface StoredSnapshot {
  timeMs: number;
  rateHz: number;
  accelerationG: Float32Array;
  speedRpm: Float32Array;
}

export interface DiagnosisChanges {
  /** Checked when it is loaded. */
  state: unknown;
  points: DiagnosisPoint[];
  snapshots: StoredSnapshot[];
  /** The times of all snapshots that stay. */
  keptMs: number[];
}

const TABLES = ['diagnoses', 'diagnosis_points', 'diagnosis_snapshots'];
const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
/** Of points older than the first, the worst of each class in each stretch of the second stays. */
const THINNING = [
  [2 * DAY_MS, HOUR_MS],
  [90 * DAY_MS, DAY_MS],
];
const OWN = 'drive = $drive AND part = $part';

/** From inside a write. */
export function saveDiagnosis(store: StoreWriter, drive: string, part: string, changes: DiagnosisChanges): void {
  store.prepare('REPLACE INTO diagnoses VALUES (?, ?, ?)').run(drive, part, JSON.stringify(changes.state));
  for (const { timeMs, dutyClass, worstDb, values } of changes.points)
    store
      .prepare('REPLACE INTO diagnosis_points VALUES (?, ?, ?, ?, ?, ?)')
      .run(drive, part, timeMs, dutyClass, worstDb, JSON.stringify(values));
  for (const { timeMs, rateHz, accelerationG, speedRpm } of changes.snapshots)
    store
      .prepare('REPLACE INTO diagnosis_snapshots VALUES (?, ?, ?, ?, ?, ?)')
      .run(drive, part, timeMs, rateHz, bytesOf(accelerationG), bytesOf(speedRpm));
  store
    .prepare(`DELETE FROM diagnosis_snapshots WHERE ${OWN} AND time_ms NOT IN (SELECT value FROM json_each($kept))`)
    .run({ drive, part, kept: JSON.stringify(changes.keptMs) });
}

/** From inside a write. */
export function thinDiagnosis(store: StoreWriter, drive: string, part: string, nowMs: number): void {
  for (const [ageMs, stepMs] of THINNING) {
    const older = `FROM diagnosis_points WHERE ${OWN} AND time_ms < $before`;
    store
      .prepare(
        `DELETE ${older} AND time_ms NOT IN (SELECT time_ms FROM (SELECT time_ms, max(worst_db) ${older} GROUP BY class, time_ms / ${stepMs}))`,
      )
      .run({ drive, part, before: nowMs - ageMs });
  }
}

/** From inside a write. */
export function renameDiagnosis(store: StoreWriter, names: { drive: string; from: string; to: string }): void {
  for (const table of TABLES)
    store.prepare(`UPDATE OR REPLACE ${table} SET part = $to WHERE drive = $drive AND part = $from`).run(names);
}

export function readDiagnoses(store: StoreReader, drive: string): { part: string; json: string }[] {
  const sql = 'SELECT part, json FROM diagnoses WHERE drive = ?';
  return store.prepare<{ part: string; json: string }>(sql).all(drive);
}

/** The worst of each class in each of `steps` equal steps of the time that has points. Oldest first. */
export function readDiagnosisPoints(
  store: StoreReader,
  drive: string,
  part: string,
  { fromMs, toMs, steps }: { fromMs: number; toMs: number; steps: number },
): DiagnosisPoint[] {
  const within = `FROM diagnosis_points WHERE ${OWN} AND time_ms >= $fromMs AND time_ms < $toMs`;
  return store
    .prepare<Omit<DiagnosisPoint, 'values'> & { figures: string }>(
      `WITH span AS (SELECT min(time_ms) AS first, max(time_ms) + 1 - min(time_ms) AS length ${within})
       SELECT time_ms AS timeMs, class AS dutyClass, max(worst_db) AS worstDb, figures ${within}
       GROUP BY class, CAST((time_ms - (SELECT first FROM span)) * $steps / (SELECT length FROM span) AS INTEGER) ORDER BY time_ms`,
    )
    .all({ drive, part, fromMs, toMs, steps })
    .map(({ figures, ...point }) => ({ ...point, values: JSON.parse(figures) }));
}

export function readDiagnosisSnapshot(
  store: StoreReader,
  drive: string,
  part: string,
  timeMs: number,
): StoredSnapshot | undefined {
  const row = store
    .prepare<{ rate_hz: number; samples: Uint8Array; speeds: Uint8Array }>(
      `SELECT * FROM diagnosis_snapshots WHERE ${OWN} AND time_ms = $timeMs`,
    )
    .get({ drive, part, timeMs });
  return row && { timeMs, rateHz: row.rate_hz, accelerationG: floatsOf(row.samples), speedRpm: floatsOf(row.speeds) };
}
