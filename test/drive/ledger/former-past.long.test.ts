/** A store of format 1 is made from a new one by taking out all that format 2 has added. */
import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { storePath } from '../../../src/store/file.js';
import { MIGRATIONS } from '../../../src/store/migrations/migrations.js';
import { DatabaseSync } from '../../../src/store/sqlite.js';
import { openWriter } from '../../../src/store/writer.js';
import { scratchFolder } from '../../support/processes.js';
import { at, expectSameFigures, ledgerRig, mill } from './rig.js';

const HOUR_S = 3600;

/** Half a minute in each of three hours. The last seconds are not booked, as after a kill. */
async function upgraded(secondHour, between) {
  const plant = ledgerRig();
  for (const [hour, signal] of [mill, secondHour, mill].entries()) {
    plant.time.s = hour * HOUR_S;
    plant.play(28, signal);
    if (hour < 2) await plant.history.flush();
    if (hour === 0) await between?.(plant);
  }
  plant.top.save();
  plant.store.commit();
  const folder = scratchFolder();
  cpSync(plant.folder, folder, { recursive: true });
  const writer = openWriter(folder);
  const { slices, trended, ...state } = writer.loadState('drive/top');
  for (const [, part] of state.monitor.parts.parts) part.account = undefined;
  writer.write(() => writer.saveState('drive/top', state));
  writer.close();
  const database = new DatabaseSync(storePath(folder));
  for (const [, table] of MIGRATIONS[1].matchAll(/CREATE TABLE (\w+)/g)) database.exec(`DROP TABLE ${table}`);
  database.exec('PRAGMA user_version = 1');
  database.close();
  const next = ledgerRig({ folder });
  next.time.s = plant.time.s + 60;
  next.play(14, mill);
  return next;
}

const times = (factor) => (t) => mill(t).map((value, channel) => (channel === 0 ? factor * value : value));
const APPROXIMATE = { fatigue: 0.75, 'rainflow|endurance': 0.3, 'marks.speed': 0.1 };

test("format 1's past is struck by the hour, and comes back exactly", async () => {
  const [faulty, gapped] = [await upgraded((t) => times(t - HOUR_S < 7 ? 3 : 1)(t)), await upgraded(() => Number.NaN)];
  const measured = faulty.top.summary();
  await faulty.undo((await faulty.strike(2 * HOUR_S + 90, 2 * HOUR_S + 91)).id);
  expectSameFigures(faulty.top.summary(), measured);

  const { id, from, to, remarks } = await faulty.strike(HOUR_S + 5, HOUR_S + 6);
  expect([from, to]).toEqual([at(HOUR_S), at(2 * HOUR_S)]);
  expect(remarks.join(' ')).toContain('from before this store had slices');
  expectSameFigures(faulty.top.summary(), gapped.top.summary(), {
    ...APPROXIMATE,
    'torque.m(in|ax)|peak|maxRange': 1e-6,
  });
  expect(faulty.top.part('spindle').fatigue.consumed).toBeGreaterThan(gapped.top.part('spindle').fatigue.consumed);
  await faulty.undo(id);
  expectSameFigures(faulty.top.summary(), measured);
});

test("format 1's past is rescaled for the bearings that are fitted", async () => {
  const replace = ({ top }) => top.replace('spindle', { what: 'bearings', user: 'fitter' });
  const [wrong, right] = [await upgraded(times(0.8), replace), await upgraded(mill, replace)];
  const { after } = await wrong.rescale(HOUR_S, HOUR_S + 1, 1.25);
  expectSameFigures(after, right.top.summary(), {
    'fatigue|rainflow|endurance': 0.3,
    'marks.speed': 0.1,
    'torque.m(in|ax)|peak': 1e-6,
  });
});
