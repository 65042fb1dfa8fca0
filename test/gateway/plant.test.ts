/** A reload, with the disk and the clock in the test's hand. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { Drives } from '../../src/drive/drives.js';
import { Plant } from '../../src/gateway/plant.js';
import { tallyAlarms } from '../../src/report/journal-digest.js';
import { testDrives } from '../support/drives.js';
import { noFaults } from '../support/store.js';

const spindle = { model: 'voith R 390.8', angle: '4 deg' };
const mill = { torque: { from: 'stator.torque', unit: 'Nm' }, speed: '60 rpm', parts: { spindle } };
const stator = { type: 'tcp', host: '127.0.0.1', port: 1, format: 'lines', fields: ['torque'], rate: '100 Hz' };
const configOf = (drives) => parseConfig({ gateway: 'plant', sources: { stator }, drives });

/** The source is never started. */
async function running(first) {
  const config = configOf(first);
  const uses = testDrives({ ...config, drives: {} }, { drives: config.drives });
  const drives = new Drives({ ...uses, faults: noFaults });
  for (const [id, drive] of Object.entries(config.drives)) await drives.start(id, drive);
  const plant = new Plant(config, { ...uses, drives });
  function second(torqueNm) {
    uses.clock.advance(1);
    const columns = { values: [new Float64Array(100).fill(torqueNm)], quality: [new Uint8Array(100)] };
    const timing = { count: 100, intervalS: 0.01, timeS: null, lostS: 0, clockRestarted: false };
    drives.receive(uses.sources.get('stator'), { ...timing, ...columns });
  }
  return { ...uses, drives, second, reload: (next) => plant.change(configOf(next)) };
}

test.each([
  ['drive', 'top', 'spindle', [{ top: { ...mill, formerly: 'f1' } }]],
  ['drive, after a false start,', 'top', 'spindle', [{ top: mill }, { top: { ...mill, formerly: 'f1' } }]],
  ['part', 'f1', 'shaft', [{ f1: { ...mill, parts: { shaft: { ...spindle, formerly: 'spindle' } } } }]],
])('the overload alarm of a renamed %s stands in later reports', async (_, drive, part, edits) => {
  const { second, reload, clock, writer } = await running({ f1: mill });
  second(400_000);
  for (const drives of edits) await reload(drives);
  clock.advance(3600);
  const nowMs = clock.wallMs();
  expect(tallyAlarms(writer, drive, { fromMs: nowMs - 60_000, toMs: nowMs }, nowMs)).toContainEqual(
    expect.objectContaining({ alarm: `${part}.peak-torque`, stateAtEnd: 'unacknowledged' }),
  );
});

test('an alarm stays out of service when its drive is renamed on a slow disk, and ends when the drive leaves', async () => {
  const { second, reload, alarms, store, stall } = await running({ f1: mill });
  second(400_000);
  alarms.takeOutOfService('f1', 'spindle.peak-torque', { user: 'a' });
  const { stored } = store;
  let answer = null;
  store.stored = () => {
    answer ??= stall();
    return stored.call(store);
  };
  const reloaded = reload({ top: { ...mill, formerly: 'f1' } });
  await nextTurn();
  alarms.tick();
  answer();
  await reloaded;
  const overloads = () => alarms.list().filter(({ alarm }) => alarm === 'spindle.peak-torque');
  expect(overloads()).toMatchObject([{ drive: 'top', state: 'out-of-service', active: true }]);
  await reload({ other: mill });
  alarms.tick();
  expect(overloads()).toMatchObject([{ drive: 'top', active: false }]);
});

test('a drive with no torque takes its alarms to its new name', async () => {
  const fan = { thresholds: { high: { from: 'stator.torque', above: 80 } } };
  const { second, reload, drives, alarms } = await running({ fan });
  second(90);
  drives.get('fan').publishTelemetry();
  alarms.shelve('fan', 'threshold.high', 3600, { user: 'a' });
  await reload({ blower: { ...fan, formerly: 'fan' } });
  alarms.tick();
  expect(alarms.list()).toMatchObject([{ drive: 'blower', alarm: 'threshold.high', state: 'shelved' }]);
});

test('a tick that a reload has cut in two leaves no alarm of a removed drive standing', async () => {
  const { second, reload, drives, alarms, clock } = await running({ f1: mill, f2: mill });
  second(1000);
  const removed = drives.get('f1');
  const isLost = () => alarms.list().some(({ alarm, active }) => alarm === 'signal.lost' && active);
  for (let tenths = 0; tenths < 100; tenths++) {
    clock.advance(0.1);
    removed.watchSilence();
  }
  expect(isLost()).toBe(true);
  await reload({ f2: mill });
  removed.watchSilence();
  removed.judge();
  alarms.tick();
  expect(isLost()).toBe(false);
});

test('a zero that a reload overtakes is refused, and not entered as done', async () => {
  const { second, reload, drives, now } = await running({ f1: mill });
  const zero = drives.get('f1').zero({ user: 'a', note: '', confirm: true });
  second(500);
  second(500);
  await reload({ f1: { ...mill, label: 'Stand 1' } });
  await expect(zero).rejects.toThrow('a reload came between');
  expect(now('journal', { action: 'zeroed' }, 1)).toEqual([]);
});
