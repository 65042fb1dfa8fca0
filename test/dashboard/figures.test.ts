import { expect, test } from 'vitest';
import { hours, percent, sentence, torque } from '../../dashboards/web/format.js';
import { RecentLoad } from '../../dashboards/web/state/recent-load.js';
import { joinTraces, NO_TRACE } from '../../dashboards/web/state/slices.js';

const plain = (text) => text.replace(/\s/g, ' ');

test('a figure is never rounded across its limit, and claims no more digits than it has', () => {
  expect([0.9996, 1, 1.0004, 0.425, null].map((share) => plain(percent(share)))).toEqual([
    '99.9 %',
    '100 %',
    '100.1 %',
    '43 %',
    '–',
  ]);
  expect([128_645, 17.94, 2e6].map((valueH) => plain(hours(valueH)))).toEqual(['129 000 h', '17.9 h', '> 1 000 000 h']);
  expect([-98_770, 486.6].map((valueNm) => plain(torque(valueNm)))).toEqual(['−98.77 kN·m', '486.6 N·m']);
  expect(sentence('f1-2 from -3 kN·m, 5 shocks')).toBe('f1-2 from −3\u00a0kN·m, 5 shocks');
});

const slices = (fromMs, count) => {
  const timeMs = Array.from({ length: count }, (_, i) => fromMs + 20 * i);
  return { timeMs, minNm: timeMs, maxNm: timeMs, speedRpm: timeMs };
};

test('the live trace holds about a minute, however long it runs', () => {
  let trace = NO_TRACE;
  for (let message = 0; message < 2000; message++) trace = joinTraces(trace, slices(200 * message, 10));
  expect(trace.timeMs.length).toBeGreaterThanOrEqual(3000);
  expect(trace.timeMs.length).toBeLessThan(3200);
  expect(trace.maxNm).toEqual(trace.timeMs);
});

test('a missing trace message is a gap, and an overlap is not drawn twice', () => {
  expect(joinTraces(slices(0, 2), slices(240, 1)).maxNm).toEqual([0, 20, null, 240]);
  expect(joinTraces(slices(0, 3), slices(20, 3)).maxNm).toEqual([0, 20, 40, 60]);
});

test('a sparkline joins history to telemetry, breaks at a gap, and holds three minutes', () => {
  const recent = new RecentLoad();
  const hear = (second) =>
    recent.add({ time: new Date(1000 * second).toISOString(), intervalS: 1, minNm: 0, maxNm: second });
  const peaks = () => recent.stretches().map((steps) => steps.map(({ maxNm }) => maxNm));
  for (const second of [4, 5, 9]) hear(second);
  recent.fillFrom({ stepS: 1, timeMs: [0, 1000, 2000, 3000], minNm: [0, null, 0, 0], maxNm: [1, null, 3, 99] });
  expect(peaks()).toEqual([[1], [3, 4, 5], [9]]);
  for (let second = 10; second < 1000; second++) hear(second);
  expect(peaks().map(({ length }) => length)).toEqual([180]);
});
