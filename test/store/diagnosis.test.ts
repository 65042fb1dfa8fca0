import { expect, test } from 'vitest';
import {
  readDiagnoses,
  readDiagnosisPoints,
  readDiagnosisSnapshot,
  saveDiagnosis,
  thinDiagnosis,
} from '../../src/store/tables/diagnosis.js';
import { renameDrive, renamePart } from '../../src/store/tables/renaming.js';
import { testStore } from '../support/store.js';

const [HOUR_MS, DAY_MS] = [3_600_000, 86_400_000];
const ALL = { fromMs: 0, toMs: 1e15, steps: 1e15 };
const NOTHING = { state: {}, points: [], snapshots: [], keptMs: [] };

test('an old trend keeps the worst of each class in each hour, and then in each day', () => {
  const { writer } = testStore();
  const stretch = (day) =>
    [
      [0, 'a', 1],
      [1000, 'a', 9],
      [2000, 'b', 2],
      [HOUR_MS, 'a', 3],
    ].map(([afterMs, dutyClass, worstDb]) => ({ timeMs: day * DAY_MS + afterMs, dutyClass, worstDb, values: {} }));
  writer.write(() => {
    saveDiagnosis(writer, 'fan', 'bearing', { ...NOTHING, points: [1, 50, 99].flatMap(stretch) });
    thinDiagnosis(writer, 'fan', 'bearing', 100 * DAY_MS);
  });
  const scores = (steps) =>
    readDiagnosisPoints(writer, 'fan', 'bearing', { ...ALL, steps }).map(({ worstDb }) => worstDb);
  expect(scores(ALL.steps)).toEqual([9, 2, 9, 2, 3, 1, 9, 2, 3]);
  expect(scores(3)).toEqual([9, 2, 9, 2, 9, 2]);
});

test('a snapshot follows the new names of its drive and part, until it gives way', () => {
  const { writer } = testStore();
  expect(readDiagnoses(writer, 'fan')).toEqual([]);
  const snapshot = { timeMs: 5, rateHz: 8000, accelerationG: Float32Array.of(0.1, -2), speedRpm: Float32Array.of(900) };
  writer.write(() => {
    saveDiagnosis(writer, 'fan', 'bearing', { ...NOTHING, snapshots: [snapshot], keptMs: [5] });
    renameDrive(writer, 'fan', 'blower');
    renamePart(writer, 'blower', 'bearing', 'front');
  });
  expect(readDiagnoses(writer, 'blower')).toMatchObject([{ part: 'front' }]);
  expect(readDiagnosisSnapshot(writer, 'blower', 'front', 5)).toEqual(snapshot);
  writer.write(() => saveDiagnosis(writer, 'blower', 'front', NOTHING));
  expect(readDiagnosisSnapshot(writer, 'blower', 'front', 5)).toBeUndefined();
});
