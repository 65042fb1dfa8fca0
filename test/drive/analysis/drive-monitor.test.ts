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
