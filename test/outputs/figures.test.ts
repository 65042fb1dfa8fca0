import { expect, test } from 'vitest';
import { Figures } from '../../src/outputs/figures.js';
import { rig } from './rig.js';

const life = (remainingH) => ({ remainingH });
const SUMMARY = {
  parts: [
    { bearingLife: life(9000), fatigue: life(null) },
    { bearingLife: null, fatigue: life(700) },
  ],
};

function followed() {
  const plant = rig();
  const signal = { ok: true, hasTorque: true };
  const telemetry = { meanNm: -120, minNm: -300, maxNm: 250, speedRpm: 60 };
  const drive = { id: 'top', telemetry, product: () => null, signal: () => signal, summary: () => SUMMARY };
  const seen = [];
  const end = new Figures({ ...plant.deps, drives: { all: () => [drive] } }).follow((snapshot) => seen.push(snapshot));
  const next = () => plant.readings.emit('second') && seen.at(-1).drives.get('top');
  return { ...plant, signal, seen, end, next };
}

test('the figures are the means, the peak without its sign, and the lowest known life', () => {
  const { next, readings } = followed();
  expect(next()).toMatchObject({ signalGood: true, torqueNm: -120, peakNm: 300, speedRpm: 60, remainingLifeH: 700 });
  readings.emit('life', 'top', { parts: [{ bearingLife: life(0), fatigue: null }] });
  expect(next().remainingLifeH).toBe(0);
});

test('a lost signal leaves no last value, and its alarm still shows', () => {
  const { next, signal, overload } = followed();
  overload();
  signal.ok = false;
  const unknown = { torqueNm: null, peakNm: null, speedRpm: null, remainingLifeH: null };
  expect(next()).toMatchObject({ signalGood: false, alarmPriority: 4, ...unknown });
});

test('an acknowledged alarm counts while it stands, and a shelved one does not', () => {
  const { next, overload, alarms } = followed();
  expect(next().alarmPriority).toBe(0);
  overload('a.peak-torque');
  alarms.acknowledge('top', 'a.peak-torque', { user: 'shift' });
  expect(next().alarmPriority).toBe(4);
  alarms.shelve('top', 'a.peak-torque', 60, { user: 'shift' });
  expect(next().alarmPriority).toBe(0);
});

test('the heartbeat rises with each renewal and wraps, and nothing is left listening after the last follower', () => {
  const { seen, end, readings } = followed();
  for (let i = 0; i < 65_537; i++) readings.emit('second');
  expect([0, 1, 65_535, 65_536, 65_537].map((i) => seen[i].heartbeat)).toEqual([0, 1, 65_535, 0, 1]);
  end();
  expect(readings.eventNames()).toEqual([]);
});
