import { expect, test } from 'vitest';
import { maintenanceList } from '../../src/report/maintenance.js';
import { driveOnBench } from '../support/bench-drive.js';
import { driveSamples } from '../support/signals.js';

const NOW_MS = Date.UTC(2026, 0, 1);
/** Of an R 390.8 at 40 kN·m, 60 rpm and 4°, by its maker's formula. */
const LIFE_H = (1.5e7 / (60 * 4)) * (67.1 / 40) ** (10 / 3);
const spindle = (used, more) => ({ model: 'voith R 390.8', angle: '4 deg', bearingLifeConsumed: `${used} %`, ...more });
const dateIn = (hours) => new Date(NOW_MS + 3_600_000 * hours).toISOString().slice(0, 10);

function driveAfter(id, hours, parts, { speed = 60, peakNm = 40_000, ...drive } = {}) {
  const { live } = driveOnBench({ parts, dynamics: 'steady', ...drive }, { wallMs: NOW_MS });
  const torque = Array.from({ length: hours }, (_, i) => (i === 1 ? peakNm : 40_000 + (i % 2) / 1000));
  live.monitor.add(driveSamples({ torque, speed, rateHz: 1 / 3600 }));
  return { id, label: undefined, parts: live.summary().parts, configs: live.config.parts };
}

test('ranks the parts of all drives by their dates, and what is not known is not in order', () => {
  const list = maintenanceList(
    [
      driveAfter('long', 30, {
        far: spindle(50),
        soon: spindle(99.9),
        spent: spindle(100),
        oldham: { model: 'ringspann L 110', torqueShare: '1 %' },
      }),
      driveAfter('young', 3, { short: spindle(99) }),
      driveAfter('blind', 30, { unturned: spindle(0) }, { speed: Number.NaN }),
      driveAfter('struck', 30, { bent: spindle(0) }, { peakNm: 400_000 }),
    ],
    NOW_MS,
  );
  expect(list.map(({ part, state }) => `${part} ${state}`)).toEqual([
    'bent inspect',
    'spent used-up',
    'soon order',
    'short provisional',
    'far planned',
    'unturned not-rated',
    'oldham not-rated',
  ]);
  const entry = (name) => list.find(({ part }) => part === name);
  expect(entry('bent').notes[0]).toContain('Limit exceeded: peak torque');
  expect(entry('short')).toMatchObject({
    dueDate: null,
    earliestDate: null,
    remainingH: expect.closeTo(0.01 * LIFE_H - 3, -1),
  });
  expect(entry('unturned').notes.join()).toContain('Its rated bearing life is not known');
  expect(entry('unturned').notes.join()).not.toContain('not measured');
  expect(entry('oldham').notes.join()).toContain('No life is rated');

  const far = entry('far');
  const leftH = 0.5 * LIFE_H - 30;
  expect([far.dueDate, far.orderDate]).toEqual([dateIn(leftH), dateIn(leftH - 90 * 24)]);
  // The torque is known to 2 %, and life goes with its power of 10/3.
  expect(far.leastH).toBeLessThanOrEqual(leftH / 1.02 ** (10 / 3));
  expect(far.mostH).toBeGreaterThanOrEqual(leftH / 0.98 ** (10 / 3));
  expect([far.earliestDate, far.latestDate]).toEqual([dateIn(far.leastH), dateIn(far.mostH)]);
});

test('a life that the signal cannot support keeps its place, and is not rated', () => {
  const [entry] = maintenanceList([driveAfter('slow', 30, { shaft: spindle(50) }, { dynamics: undefined })], NOW_MS);
  expect(entry).toMatchObject({ state: 'not-rated', dueDate: dateIn(0.5 * LIFE_H - 30) });
  expect(entry.notes.join()).toContain('cannot support its estimated fatigue life: slow sampling');
});

test('a fault in its vibration puts a part at the top, however long its rated life', () => {
  const drive = driveAfter('fan', 30, { soon: spindle(99.9), deaf: spindle(10), pitted: spindle(0) });
  const diagnoses = [
    { part: 'pitted', verdict: 'fault', reason: null, findings: [{ fault: 'inner-race' }, { fault: 'cage' }] },
    { part: 'deaf', verdict: 'not-rated', reason: 'The signal is clipped', findings: [] },
  ];
  const list = maintenanceList([{ ...drive, diagnoses }], NOW_MS);
  expect(list.map(({ part, state, notes }) => [part, state, notes.find((note) => note.includes('vibr'))])).toEqual([
    ['pitted', 'inspect', 'Found in its vibration: inner race, cage.'],
    ['soon', 'order', undefined],
    ['deaf', 'planned', 'Its vibration is not rated. The signal is clipped.'],
  ]);
});
