import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readPart } from '../../../src/config/duty.js';
import { DriveMonitor } from '../../../src/drive/analysis/drive-monitor.js';
import { driveSamples, feedWithRestarts, sampled, seededNoise, splitBlock } from '../../support/signals.js';

const RATE_HZ = 500;
const parts = {
  spindle: readPart({ model: 'voith S 180.5', angle: '4 deg' }),
  coupling: readPart({ model: 'reich TOK 410 F2.14', temperature: '40 °C' }),
};

/** Passes in both directions with ringing and noise, some rejected samples, and a spell with no speed. */
function signal(seed, stamped) {
  const noise = seededNoise(seed);
  const pass = (t) => (t % 3 < 1 ? 0 : 4000 * (1 - Math.exp(-4 * ((t % 3) - 1)) * Math.cos(90 * ((t % 3) - 1))));
  const torque = sampled(12, RATE_HZ, (t) =>
    noise() > 3.3 ? Number.NaN : (t % 6 < 3 ? 1 : -1) * pass(t) + 30 * noise(),
  );
  const speed = sampled(12, RATE_HZ, (t) => (t > 7 && t < 8 ? Number.NaN : 300 + 20 * t));
  const time = stamped && sampled(12, RATE_HZ, (t) => t + (t > 5 ? 2 : 0) + noise() / RATE_HZ / 50);
  return driveSamples({ torque, speed, time, rateHz: RATE_HZ });
}

function figures(monitor) {
  monitor.settle();
  return [monitor.summary(), monitor.loadSpectrum(), monitor.rainflowMatrix()];
}

function fed(pieces, settings) {
  const monitor = new DriveMonitor({ parts, ...settings });
  for (const piece of pieces) monitor.add(piece);
  return monitor;
}

const anySplit = (check) =>
  fc.assert(
    fc.property(fc.nat(), fc.boolean(), fc.array(fc.nat(), { maxLength: 40 }), (seed, stamped, cuts) => {
      const whole = signal(seed, stamped);
      check(splitBlock(whole, cuts), fed([whole]));
    }),
    { numRuns: 20 },
  );

test('any split into blocks, with a save and restore after each, gives the same figures to the last bit', () => {
  anySplit((pieces, whole) => {
    expect(figures(feedWithRestarts(() => new DriveMonitor({ parts }), pieces))).toEqual(figures(whole));
  });
});

test('gathering small blocks changes no figure and no event', () => {
  anySplit((pieces, whole) => {
    const gathering = fed(pieces, { gatherS: 1 });
    expect(gathering.summary()).toEqual(whole.summary());
    for (const monitor of [gathering, whole]) monitor.finish();
    expect(figures(gathering)).toEqual(figures(whole));
    expect(gathering.transients.events()).toEqual(whole.transients.events());
    expect(whole.transients.events()).not.toEqual([]);
  });
});

test('an overload is reported while its block is still being gathered', () => {
  const blocks = [];
  const monitor = new DriveMonitor({ parts, gatherS: 1 }, { onLoad: ({ count }) => blocks.push(count) });
  for (const torque of [[100], [100, 1e6, 100]]) monitor.add(driveSamples({ torque, speed: 60 }));
  expect(blocks).toEqual([1]);
  expect(monitor.parts.urgentConditions()).toContainEqual(
    expect.objectContaining({ alarm: 'spindle.peak-torque', active: true, value: 1e6 }),
  );
});

test('an open overload is the event that the end of the signal would give, and looking changes nothing', () => {
  const ratingNm = new DriveMonitor({ parts }).parts.peakRatingNm;
  const levels = fc.array(fc.constantFrom(0.1, -0.5, 1.2, -1.4, 1.7), { minLength: 1, maxLength: 40 });
  fc.assert(
    fc.property(levels, fc.boolean(), fc.array(fc.nat(), { maxLength: 5 }), (shares, stamped, cuts) => {
      const torque = shares.map((share) => share * ratingNm);
      const time = stamped && torque.map((_, i) => i / RATE_HZ);
      const pieces = splitBlock(driveSamples({ torque, speed: 60, time, rateHz: RATE_HZ }), cuts);
      const [looked, untouched] = [new DriveMonitor({ parts, gatherS: 1 }), fed(pieces)];
      let open = null;
      for (const piece of pieces) {
        looked.add(piece);
        open = looked.openOverload();
      }
      for (const monitor of [looked, untouched]) monitor.finish();
      const ended = untouched.transients.events().find(({ kind }) => kind === 'overload');
      expect(open).toEqual(ended ? { ...ended, complete: false } : null);
      expect(open === null).toBe(shares.every((share) => Math.abs(share) < 1));
      expect([figures(looked), looked.transients.events()]).toEqual([
        figures(untouched),
        untouched.transients.events(),
      ]);
      expect(looked.openOverload()).toBeNull();
    }),
  );
});

test.each([
  ['before the next sample', 0],
  ['after further samples', 20],
])('a gap that is retracted %s counts as that much shorter', (_, betweenS) => {
  const TEN_YEARS_S = 315_360_000;
  const run = (monitor, seconds) =>
    monitor.add(driveSamples({ torque: sampled(seconds, 100, () => 500), speed: 60, rateHz: 100 }));
  const unmeasured = (monitor) => monitor.summary().parts.map(({ bearingLife }) => bearingLife.unmeasuredShare);
  const joints = { parts: { old: parts.spindle, renewed: parts.spindle } };
  const monitor = new DriveMonitor(joints);
  run(monitor, 40);
  const beforeS = monitor.clockS;
  monitor.addGap(TEN_YEARS_S + 30);
  monitor.parts.replace('renewed', {
    what: 'part',
    fitting: { date: '2026-01-01T00:00:00Z', serial: null, note: null },
  });
  run(monitor, betweenS);
  const { clockS } = monitor;
  monitor.retractGap(TEN_YEARS_S - 5, beforeS);
  monitor.retractGap(5, beforeS);
  expect(monitor.clockS).toBe(clockS);
  expect(monitor.summary().gapS).toBe(30);
  expect(unmeasured(monitor)[0]).toBeCloseTo(betweenS > 0 ? 30 / 90 : 0, 6);

  const restarted = new DriveMonitor(joints);
  restarted.restore(JSON.parse(JSON.stringify(monitor.save())));
  restarted.addGap(10);
  run(restarted, 40 - betweenS);
  expect(restarted.summary().gapS).toBe(40);
  expect(unmeasured(restarted)).toEqual([expect.closeTo(40 / 120, 6), expect.closeTo(betweenS > 0 ? 10 / 50 : 0, 6)]);
});
