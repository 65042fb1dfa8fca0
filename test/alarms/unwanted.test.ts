import { describe, expect, test } from 'vitest';
import { stepResponse } from '../analysis/transients/bites.js';
import { monitorOf, signal, sine, TOK, verdictOf } from '../analysis/validity/rig.js';
import { driveOnBench } from '../support/bench-drive.js';
import { splitBlock } from '../support/signals.js';

/** The alarms that a signal raises, when they are looked at once a second. */
function raisedBy(part, samples) {
  const monitor = monitorOf(part);
  const seconds = Array.from({ length: samples.count * samples.intervalS }, (_, i) =>
    Math.round(i / samples.intervalS),
  );
  const raised = splitBlock(samples, seconds).flatMap((block) => {
    monitor.add(block);
    return monitor.conditions().flatMap(({ alarm, active }) => (active ? alarm : []));
  });
  return { alarms: [...new Set(raised)], status: verdictOf(monitor).status };
}

describe('a diesel set with its resonance at 400 rpm', () => {
  function runOf(seconds, rpmAt) {
    let turns = 0;
    const torque = (t) => {
      const ratio = rpmAt(t) / 400;
      turns += rpmAt(t) / 60 / 500;
      return 500 + (500 * Math.min(1, 2 * ratio) * sine(3, turns)) / Math.hypot(1 - ratio ** 2, 0.12 * ratio);
    };
    return signal(seconds, 500, torque, rpmAt);
  }
  const ramp = (t, seconds) => Math.max(0, Math.min(1, t / seconds));

  test.each([{}, { naturalFrequency: '20 Hz', orders: [3] }])(
    'starts and stops through it in silence, with %j',
    (more) => {
      const { alarms, status } = raisedBy(
        { ...TOK, ...more },
        runOf(55, (t) => 1000 * (ramp(t - 2, 12) - ramp(t - 35, 12))),
      );
      expect([alarms, status['vibratory-torque']]).toEqual([[], 'ok']);
    },
  );

  test.each([
    ['sticks there', (t) => 400 * ramp(t - 2, 4)],
    ['creeps through it', (t) => 300 + 5 * t],
    ['hunts about it', (t) => 400 + 25 * sine(0.2, t)],
  ])('alarms when it %s', (_, rpmAt) => {
    expect(raisedBy(TOK, runOf(30, rpmAt)).alarms).toContain('part.vibratory-torque');
  });
});

describe('a SafeSet of 200 kN·m', () => {
  const SAFESET = { model: 'voith SafeSet', ratings: { slipTorque: '200 kNm' } };
  const releases = (load) =>
    raisedBy(
      SAFESET,
      signal(8, 500, (t, noise) => load(Math.min(t, 5)) * (1 - stepResponse(t - 5, { zeta: 0.2 })) + 1e3 * noise()),
    ).alarms.includes('part.release');
  const rise = (t, from, seconds) => Math.max(0, Math.min(1, (t - from) / seconds));

  test.each([
    ['a pass at 92 %', (t) => 184e3 * rise(t, 1, 0.2), false],
    ['a pass at 97 %', (t) => 194e3 * rise(t, 1, 0.2), false],
    ['a pass at 88 % with ripple', (t) => 176e3 * rise(t, 1, 0.2) + 8e3 * sine(2, t + 0.2), false],
    ['a jam that rises to 96 % out of a pass', (t) => 170e3 * rise(t, 1, 0.2) + 22e3 * rise(t, 4.9, 0.1), true],
    ['a load that creeps up to the setting', (t) => 190e3 * rise(t, 1, 0.2) + 11e3 * rise(t, 2, 3), true],
  ])('takes the end of %s for a release, or not', (_, load, expected) => expect(releases(load)).toBe(expected));
});

describe('one overload', () => {
  const operator = { user: 'ann' };
  /** A bite with a TAF of 2.7 that breaks the peak and the endurance rating. */
  const bite = (i) => {
    const t = i / 100 - 2;
    return [
      t < 0 || t > 4
        ? 0
        : 130e3 * (1 - 1.7 * Math.exp(-1.5 * t) * Math.cos(2 * Math.PI * 6 * t) * Math.min(1, 12 * t + 0.6) * 1.15),
      60,
    ];
  };
  const waiting = ({ alarms }) => alarms.list().filter(({ state }) => state.endsWith('unacknowledged'));
  const namesOf = (messages) => messages.map(({ alarm }) => alarm);

  test('raises each alarm under its own name, and one acknowledgement answers them all, after a restart too', () => {
    const before = driveOnBench();
    before.run(20, bite);
    const raised = waiting(before);
    expect(namesOf(raised).slice(0, 3)).toEqual(['spindle.peak-torque', 'spindle.endurance', 'passes.taf']);
    expect(new Set(raised.map(({ overload }) => overload))).toEqual(new Set([raised[0].raisedAt]));
    before.store.close();

    const bench = driveOnBench({}, { folder: before.folder });
    bench.alarms.acknowledge('f1', 'spindle.peak-torque', { ...operator, seq: raised[0].seq });
    expect(waiting(bench)).toEqual([]);
    expect(bench.outbox.latestOf('f1', 'passes.taf')).toMatchObject({ action: 'acknowledged', user: 'ann' });
  });

  test('that is acknowledged at once asks no second time for its lesser alarms', () => {
    const bench = driveOnBench();
    bench.run(2.3, bite);
    bench.alarms.acknowledge('f1', 'spindle.peak-torque', operator);
    bench.run(15, (i) => bite(i + 230));
    const ofTaf = bench.heard.filter(({ alarm }) => alarm === 'passes.taf').map(({ action, user }) => [action, user]);
    expect(ofTaf.slice(0, 2)).toEqual([
      ['raised', null],
      ['acknowledged', 'ann'],
    ]);
    expect(waiting(bench)).toEqual([]);
  });

  test('is not answered through a lesser alarm, and does not answer for the next one', () => {
    const bench = driveOnBench();
    bench.run(7, bite);
    bench.alarms.acknowledge('f1', 'passes.taf', operator);
    expect(namesOf(waiting(bench))).toEqual(expect.arrayContaining(['spindle.peak-torque', 'spindle.endurance']));
    bench.alarms.acknowledge('f1', 'spindle.peak-torque', operator);
    bench.run(7, bite);
    expect(namesOf(waiting(bench)).slice(0, 3)).toEqual(['spindle.peak-torque', 'spindle.endurance', 'passes.taf']);
  });

  test('does not answer for an alarm that an earlier one raised', () => {
    const bench = driveOnBench();
    bench.run(30, (i) => [bite(i)[0] / 3, 60]);
    bench.run(3, (i) => [i === 100 ? 330e3 : 0, 60]);
    bench.alarms.acknowledge('f1', 'spindle.peak-torque', operator);
    expect(namesOf(waiting(bench))).toEqual(['passes.taf']);
  });
});

test('a minute of heavy rolling orders no spare', () => {
  const samples = signal(90, 100, (_, noise) => 150e3 + 1e3 * noise());
  expect(raisedBy({ model: 'voith R 390.8', angle: '4 deg' }, samples).alarms).toEqual([]);
});
