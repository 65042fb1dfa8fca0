import { describe, expect, test } from 'vitest';
import { Quality } from '../../../src/signal/block.js';
import { driveOnBench } from '../../support/bench-drive.js';

const steady = (n) => [40_000 + (n % 2), 60];
const burst = (count) => Array.from({ length: count }, (_, n) => steady(n));
const stamps = (fromS, count, stepS = 0.01) => Float64Array.from({ length: count }, (_, n) => fromS + n * stepS);
const unreadable = [Number.NaN, 60, Quality.malformed];
const near = (value) => expect.closeTo(value, 6);

describe('time and gaps', () => {
  test('a burst after a stall counts exactly as a steady stream', () => {
    const [stalled, even] = [driveOnBench(), driveOnBench()];
    stalled.run(1, steady);
    stalled.run(5);
    for (let i = 0; i < 5; i++) stalled.send('fast', burst(100));
    stalled.run(3, steady);
    even.run(9, steady);
    expect(stalled.live.monitor.summary()).toEqual(even.live.monitor.summary());
    expect(stalled.live.summary()).toMatchObject({ coveredS: near(9), gapS: 0 });
  });

  test('a silence that no burst makes up for is a gap, and raises signal.lost until samples return', () => {
    const { live, run, send, active } = driveOnBench();
    run(1, steady);
    run(10);
    expect([active(), live.health().ok, live.entry().telemetry]).toEqual([['signal.lost'], false, null]);
    send('fast', burst(300));
    run(5, steady);
    expect(live.summary()).toMatchObject({ coveredS: near(9), gapS: near(7) });
    expect([active(), live.health().ok]).toEqual([[], true]);
  });

  test.each([
    ['stamps', (fromS) => ({ timeS: stamps(fromS, 10) })],
    ['sequence numbers', () => ({ numbered: true })],
  ])('a backlog that drains slowly is no gap where %s prove it whole', (_, timing) => {
    const { live, run, send } = driveOnBench();
    let sent = 0;
    const next = () => send('fast', burst(10), timing(sent++ / 10));
    run(1, null, next);
    run(5);
    run(3, null, next);
    run(1);
    expect(live.summary()).toMatchObject({ coveredS: near(4), gapS: 0 });
  });

  test('the time that a stamping device takes to restart is a gap, also after a cut line', () => {
    const { live, run, send } = driveOnBench();
    send('fast', burst(100), { timeS: stamps(50, 100) });
    run(5);
    send('fast', [unreadable], { timeS: stamps(50.99, 1) });
    send('fast', burst(1), { timeS: stamps(0, 1), clockRestarted: true });
    run(1);
    expect(live.summary().gapS).toBeCloseTo(5, 1);
  });

  test('a silence of a slow stream is a gap, and its jitter is none', () => {
    const { live, run, send } = driveOnBench({ torque: { from: 'crawl.torque' }, speed: '60 rpm' });
    for (const pauseS of [1, 1.7, 0.3, 1, 13, 1, 1]) {
      send('crawl', burst(1));
      run(pauseS);
    }
    expect(live.summary()).toMatchObject({ coveredS: near(7), gapS: near(12) });
  });

  test('a trickle of error messages in place of samples is a gap of its whole length', () => {
    const { live, run, send } = driveOnBench();
    run(1, steady);
    run(100, null, () => send('fast', [unreadable]));
    expect(live.summary().gapS).toEqual(near(100));
    run(2, steady);
    expect(live.summary()).toMatchObject({ coveredS: near(3), gapS: near(100) });
  });

  test('a long outage shows while it lasts, and is not counted twice', () => {
    const { live, run } = driveOnBench();
    run(1, steady);
    run(100);
    expect(live.summary().gapS).toEqual(near(100));
    run(2, steady);
    expect(live.summary().gapS).toEqual(near(100));
  });

  test('a step of the wall clock changes no total', () => {
    const { live, run, time } = driveOnBench();
    for (const stepMs of [0, 3.6e6, -9e9]) {
      time.wallMs += stepMs;
      run(2, steady);
    }
    expect(live.summary()).toMatchObject({ coveredS: near(6), gapS: 0, load: { revolutions: near(6) } });
  });

  test('downtime is a gap, from the last sample before it to the first one after', () => {
    const before = driveOnBench();
    before.run(2, steady);
    before.run(3);
    before.live.save();
    before.store.close();
    const after = driveOnBench({}, { folder: before.folder, wallMs: before.time.wallMs + 3.6e6 });
    after.run(4);
    after.run(2, steady);
    expect(after.live.summary()).toMatchObject({ coveredS: near(4), gapS: expect.closeTo(3607, 1) });
  });

  test('the trace shows a peak of one sample, and a silence as a gap', () => {
    const { live, run } = driveOnBench();
    run(1, (n) => [n === 55 ? 99_999 : 5, 60]);
    run(3);
    run(1, steady);
    live.publishTrace();
    const { timeMs, maxNm } = live.recentTrace();
    expect(maxNm.filter((value) => value === 99_999 || value === null)).toEqual([99_999, null]);
    expect(timeMs).toEqual([...new Set(timeMs)].sort((a, b) => a - b));
    expect(timeMs.at(-1) - timeMs[0]).toBeCloseTo(5000, -2);
  });
});

describe('channels', () => {
  test('sign and gear ratio: torque is multiplied and speed divided, so power stays', () => {
    const geared = { invert: true, ratio: 4 };
    const { live, run } = driveOnBench({
      torque: { unit: 'kNm', ...geared },
      speed: { from: 'fast.speed', unit: 'rpm', ...geared },
    });
    run(1, () => [-10, -240]);
    expect(live.entry().telemetry).toMatchObject({
      meanNm: near(40_000),
      speedRpm: near(60),
      powerKw: near(80 * Math.PI),
    });
    expect(live.summary().parts[0].bearingLife.lifeH).toBeCloseTo(350_554, 0);
  });

  test('a constant speed', () => {
    const { live, run } = driveOnBench({ speed: '120 rpm' });
    run(3, steady);
    expect(live.summary().load.revolutions).toEqual(near(6));
  });

  test('noise at rest is no running time', () => {
    const { live, run } = driveOnBench({ speed: { from: 'fast.speed', unit: 'rpm', standstill: '0.5 rpm' } });
    run(1, (n) => [0, n % 2 ? 0.4 : -0.4]);
    run(2, steady);
    expect(live.summary().load).toMatchObject({ runningS: near(2), equivalentSpeedRpm: near(60) });
  });

  test('speed and angle from a slower source are held, but not for ever', () => {
    const { live, run, send, active } = driveOnBench({
      speed: { from: 'slow.speed', unit: 'rpm', staleAfter: '1.05 s' },
      parts: { spindle: { model: 'voith R 390.8', angle: { from: 'slow.angle', unit: 'deg', staleAfter: '1.05 s' } } },
    });
    run(
      2,
      () => [40_000, 0],
      () => send('slow', [[60, 8]]),
    );
    expect(live.summary().parts[0].bearingLife.lifeH).toBeCloseTo(350_554 / 2, 0);
    run(5, steady);
    expect(live.summary()).toMatchObject({ coveredS: near(7), load: { revolutions: near(3), noSpeedS: near(4) } });
    expect(active()).toEqual(['signal.input-lost', 'signal.speed-lost']);
  });
});

describe('signal health', () => {
  test.each([
    ['signal.error-code', [900_000, 60, Quality.errorCode]],
    ['signal.shunt', [900_000, 60, Quality.shunt]],
    ['signal.test-value', [900_000, 60, Quality.testValue]],
    ['signal.out-of-range', [-500_001, 60]],
  ])('%s is raised by one sample, which adds no load', (name, bad) => {
    const { live, run, send, active, alarm } = driveOnBench({ torque: { range: '500 kNm' } });
    send('fast', [steady(0), bad, steady(1)]);
    expect(active()).toEqual([name]);
    expect(live.summary()).toMatchObject({
      samples: { used: 2, rejected: 1 },
      gapS: 0.01,
      torque: { minNm: 40_000, maxNm: 40_001 },
    });
    run(10, steady);
    expect([active(), alarm('spindle.peak-torque')]).toEqual([[], undefined]);
  });

  test.each([
    ['by its value', [200_000, 60]],
    ['by its instrument', [150_000, 60, Quality.saturated]],
  ])('a sample that is saturated %s counts, and the alarm says that the peak was higher', (_, sample) => {
    const { live, send, alarm } = driveOnBench({ torque: { fullScale: '200 kNm', range: '200 kNm' } });
    send('fast', [steady(0), sample, steady(0)]);
    expect(live.summary().torque.maxNm).toBe(sample[0]);
    expect(alarm('signal.saturated').message).toContain('true peak was higher');
  });

  test('a lone spike is an overload and is never discarded', () => {
    const { send, alarm } = driveOnBench();
    send('fast', [steady(0), [-5e6, 60], steady(0)]);
    expect(alarm('spindle.peak-torque')).toMatchObject({ value: 5e6, limit: 325_000 });
  });

  test('a frozen value warns while the shaft turns, and still counts', () => {
    const { live, run, active } = driveOnBench();
    run(60, () => [7, 0]);
    run(29, () => [7, 60]);
    expect(active()).toEqual([]);
    run(2, () => [7, 60]);
    expect([active(), live.summary().samples.used]).toEqual([['signal.frozen'], 9100]);
  });

  test.each([
    ['frames that keep getting lost', () => ({ numbered: true, lostS: 0.05 })],
    ['stamps that keep leaving gaps', (step) => ({ timeS: stamps(step * 1.25, 5, 0.25) })],
  ])('%s are bad data', (_, timing) => {
    const { run, send, active } = driveOnBench();
    let step = 0;
    run(3, null, () => send('fast', burst(5), timing(step++)));
    expect(active()).toEqual(['signal.bad-data']);
  });

  test('a slow start of the gateway is no lost signal, and an absent instrument is', () => {
    const { run, time, active } = driveOnBench();
    time.tenths += 50;
    run(1.5);
    expect(active()).toEqual([]);
    run(1);
    expect(active()).toEqual(['signal.lost']);
  });

  test('one outage is no bad data', () => {
    const { run, send, active } = driveOnBench();
    run(1, steady);
    send('fast', burst(10), { numbered: true, lostS: 5 });
    run(2, steady);
    expect(active()).toEqual([]);
  });

  test.each([
    [{ unit: 'kNm' }, 'Nm', 'fast.torque comes in Nm'],
    [{ unit: 'Nm' }, 'mV/V', 'fast.torque comes in mV/V'],
    [{ unit: 'Nm', scale: 2 }, 'rpm', 'fast.torque comes in rpm'],
    [{ unit: undefined, bridge: { outerDiameter: '100 mm', gaugeFactor: 2 } }, 'Nm', 'fast.torque comes in Nm'],
  ])('torque read with %j adds no load while its frames state %s', (torque, unit, message) => {
    const { live, send, active, alarm } = driveOnBench({ torque });
    send('fast', [[40, 60]], { units: [unit, 'rpm'] });
    expect([active(), live.summary().samples, live.health().ok]).toEqual([
      ['signal.unit'],
      { used: 0, rejected: 1 },
      false,
    ]);
    expect(alarm('signal.unit').message).toContain(message);
  });

  test.each([
    [{ unit: 'N·m' }, 'Nm', 40],
    [{ unit: 'kNm' }, 'counts', 40_000],
    [{ unit: 'kNm', scale: 0.001 }, 'Nm', 40],
    [{ unit: 'kNm', scale: 2 }, 'mV/V', 80_000],
  ])('torque read with %j counts while its frames state %s', (torque, unit, maxNm) => {
    const { live, send } = driveOnBench({ torque });
    send('fast', [[40, 60]], { units: [unit, 'rpm'] });
    expect(live.summary().torque.maxNm).toEqual(near(maxNm));
  });

  test('a speed whose frames state another unit is not known, and its alarm says why', () => {
    const { live, run, send, alarm } = driveOnBench({ speed: { from: 'fast.speed', unit: 'rad/s' } });
    run(3, null, () => send('fast', burst(10), { units: ['Nm', 'rpm'] }));
    expect(live.summary().load).toMatchObject({ revolutions: null, noSpeedS: near(3) });
    expect(alarm('signal.speed-lost').message).toContain('fast.speed comes in rpm');
  });

  test('a link that brings only bad samples is lost, and a few of them are bad data', () => {
    const { run, active } = driveOnBench();
    run(20, (n) => (n % 200 === 0 ? unreadable : steady(n)));
    expect(active()).toEqual([]);
    run(20, (n) => (n % 50 === 0 ? unreadable : steady(n)));
    expect(active()).toEqual(['signal.bad-data']);
    run(10, () => unreadable);
    expect(active()).toEqual(['signal.bad-data', 'signal.lost']);
  });
});
