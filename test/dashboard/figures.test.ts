import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hours, percent, sentence, torque } from '../../dashboards/web/format.js';
import { csvOf } from '../../dashboards/web/sheet.js';
import { RecentLoad } from '../../dashboards/web/state/recent-load.js';
import { joinTraces, NO_TRACE } from '../../dashboards/web/state/slices.js';
import { inLikeClasses } from '../../dashboards/web/torque-classes.js';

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

test("a plot's file keeps names as text, numbers as numbers and gaps empty", () => {
  expect(csvOf({ 'torque [Nm]': [-1.5, null], '=cmd|x: "a", b': [2] })).toBe(
    '\ufefftorque [Nm],"\'=cmd|x: ""a"", b"\n-1.5,2\n,\n',
  );
});

test('two load spectra are compared in classes of one width, and lose no time by it', () => {
  const classes = (first, width, times) =>
    times.map((timeS, i) => ({ fromNm: (first + i) * width, toNm: (first + i + 1) * width, timeS, revolutions: 0 }));
  const times = fc.array(fc.nat(1000), { minLength: 1, maxLength: 40 });
  fc.assert(
    fc.property(fc.integer({ min: -30, max: 30 }), fc.nat(5), times, (first, doublings, timesS) => {
      const width = 125 * 2 ** doublings;
      const fine = classes(first, 125, timesS);
      const [merged] = inLikeClasses([fine, classes(0, width, [1])]);
      const within = (from) =>
        fine.reduce((sum, each) => sum + (each.fromNm >= from && each.fromNm < from + width ? each.timeS : 0), 0);
      expect(merged.map(({ fromNm, toNm, timeS }) => [toNm - fromNm, timeS])).toEqual(
        merged.map(({ fromNm }) => [width, within(fromNm)]),
      );
      expect(merged.reduce((sum, { timeS }) => sum + timeS, 0)).toBe(timesS.reduce((sum, timeS) => sum + timeS));
    }),
  );
});

/** Björn Ottosson's Oklab, in which like distances look alike. About 0.02 is the least that the eye can tell. */
function oklab(hex) {
  const linear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
  const times = (matrix, vector) => matrix.map((row) => row.reduce((sum, weight, i) => sum + weight * vector[i], 0));
  const rgb = hex.match(/\w\w/g).map((pair) => linear(Number.parseInt(pair, 16) / 255));
  const cones = times(
    [
      [0.4122, 0.5363, 0.0514],
      [0.2119, 0.6807, 0.1074],
      [0.0883, 0.2817, 0.63],
    ],
    rgb,
  );
  return times(
    [
      [0.2105, 0.7936, -0.0041],
      [1.978, -2.4286, 0.4506],
      [0.0259, 0.7828, -0.8087],
    ],
    cones.map(Math.cbrt),
  );
}

test('the four priorities and a passed limit have five colours that are easy to tell apart, in both themes', () => {
  const style = readFileSync(new URL('../../dashboards/web/styles/base.css', import.meta.url), 'utf8');
  const colours = [...style.matchAll(/--(?:critical|high|medium|low|limit): #(\w{6});/g)].map(([, hex]) => oklab(hex));
  expect(colours).toHaveLength(10);
  for (const theme of [colours.slice(0, 5), colours.slice(5)]) {
    const distances = theme.flatMap((a, i) =>
      theme.slice(0, i).map((b) => Math.hypot(...a.map((value, k) => value - b[k]))),
    );
    expect(Math.min(...distances)).toBeGreaterThan(0.14);
  }
});
