import { expect, test } from 'vitest';
import { ReversingMill } from '../../../src/simulator/mill.js';
import { record } from '../../../src/simulator/plant.js';
import { loadBlock } from '../../support/signals.js';
import { newTransients, passes } from './bites.js';

const activeIn = (transients) => transients.conditions().flatMap(({ alarm, active }) => (active ? alarm : []));

/** Twenty minutes of rolling, with a restart every five. */
function rolled(settings) {
  const raised = new Set();
  const counts = { rolled: 0, found: 0 };
  const mill = new ReversingMill({ rateHz: 250, onBite: () => counts.rolled++, ...settings });
  const start = () =>
    newTransients(undefined, { onEvent: ({ steadyNm }) => Math.abs(steadyNm) > 10_000 && counts.found++ });
  let transients = start();
  for (let startS = 0; startS < 1200; startS += 10) {
    const [torque, speed] = record(mill, 10);
    transients.add(loadBlock({ torque, speed, rateHz: 250, startS }));
    for (const alarm of activeIn(transients)) raised.add(alarm);
    if (startS % 300 !== 290) continue;
    transients.finish();
    const state = JSON.parse(JSON.stringify(transients.save()));
    transients = start();
    transients.restore(state);
  }
  return { raised: [...raised], ...counts };
}

test.each([1, 2, 3])('growing backlash raises the drift alarm, and a healthy run of seed %i raises none', (seed) => {
  const healthy = rolled({ seed });
  expect(healthy.raised).toEqual([]);
  // A restart may fall into a bite.
  expect(healthy.rolled - healthy.found).toBeOneOf([0, 1, 2]);
  expect(rolled({ seed, backlashDegPerHour: 3 }).raised).toContain('passes.taf-drift');
});

test('a ringing frequency that falls by 8 % raises its drift alarm, until the baseline is forgotten', () => {
  const transients = newTransients();
  const activeAfter = (hz, firstS) => {
    const torque = passes([[2, 4, 1000]], { seconds: 6, rateHz: 500, noise: 5, hz });
    for (let i = 0; i < 24; i++) transients.add(loadBlock({ torque, rateHz: 500, startS: firstS + 6 * i }));
    return activeIn(transients);
  };
  expect([activeAfter(15, 0), activeAfter(14.6, 144), activeAfter(13.8, 288)]).toEqual([
    [],
    [],
    ['passes.ringing-drift'],
  ]);
  transients.rules.forgetBaseline();
  expect(activeIn(transients)).toEqual([]);
});
