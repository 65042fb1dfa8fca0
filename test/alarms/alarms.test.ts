import { cpSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Alarm } from '../../src/alarms/alarm.js';
import { alarmMessageSchema } from '../../src/messages/alarm.js';
import { heat, peak, testAlarms } from '../support/alarms.js';
import { scratchFolder } from '../support/processes.js';
import { handClock } from '../support/store.js';

const HEAT = 'coupling.temperature';
const PEAK = 'spindle.peak-torque';
const operator = { user: 'night shift' };
const story = (heard) => heard.map(({ action, state, active }) => `${action} ${state} ${active ? 'on' : 'off'}`);

function mill(settings = {}, options = {}) {
  return withShorthand(testAlarms({ drives: { mill: { alarms: settings } }, ...options }));
}

function withShorthand(rig) {
  const report = (condition) => rig.alarms.report('mill', [condition]);
  return {
    ...rig,
    report,
    hold: (condition, seconds) => rig.wait(seconds, () => report(condition)),
    overload(value) {
      report(peak(value));
      report(peak(0));
    },
    restart: (changes) => withShorthand(rig.restart(changes)),
  };
}

describe('states', () => {
  test('raised, acknowledged, returned', () => {
    const { alarms, heard, hold } = mill();
    hold(heat(70), 2);
    expect(heard).toEqual([]);
    hold(heat(85), 30);
    alarms.acknowledge('mill', HEAT, { ...operator, note: 'fan restarted' });
    hold(heat(70), 2);
    expect(story(heard)).toEqual(['raised unacknowledged on', 'acknowledged acknowledged on', 'returned normal off']);
    expect(heard.map((message) => alarmMessageSchema.strict().parse(message).seq)).toEqual([1, 2, 3]);
    expect(heard[0]).toMatchObject({ time: '2026-03-01T06:00:03.000Z', value: 85, limit: 80, message: '85 °C' });
    expect(heard[1]).toMatchObject({ user: 'night shift', note: 'fan restarted' });
    expect(alarms.list()).toEqual([]);
  });

  test('an alarm that returns unseen stays on the list, and can be raised again', () => {
    const { alarms, heard, hold } = mill();
    hold(heat(85), 1);
    hold(heat(70), 2);
    expect(alarms.list()).toMatchObject([{ state: 'returned-unacknowledged' }]);
    hold(heat(82), 1);
    hold(heat(70), 2);
    alarms.acknowledge('mill', HEAT, operator);
    expect(story(heard).slice(2)).toEqual([
      'raised unacknowledged on',
      'returned returned-unacknowledged off',
      'acknowledged normal off',
    ]);
    expect(heard[2]).toMatchObject({ value: 82, occurrences: 2 });
  });

  test('a repeated acknowledgement sends nothing', () => {
    const { alarms, heard, hold } = mill();
    hold(heat(85), 1);
    const first = alarms.acknowledge('mill', HEAT, operator);
    expect(alarms.acknowledge('mill', HEAT, { user: 'day shift' })).toEqual(first);
    expect(heard).toHaveLength(2);
  });

  test('a rise in priority asks for attention again', () => {
    const { alarms, heard, hold } = mill();
    hold(heat(85), 1);
    alarms.acknowledge('mill', HEAT, operator);
    hold(heat(86, { priority: 'high' }), 3);
    expect(heard.slice(2)).toMatchObject([{ action: 'worsened', state: 'unacknowledged', priority: 'high' }]);
  });

  test('the list puts unacknowledged first, then the higher priority', () => {
    const { alarms, report } = mill({ 'a.low': { priority: 'low' } });
    for (const alarm of ['a.seen', 'a.low', 'a.medium']) report(heat(90, { alarm }));
    report(peak(2000));
    alarms.acknowledge('mill', 'a.seen', operator);
    expect(alarms.list().map(({ alarm }) => alarm)).toEqual([PEAK, 'a.medium', 'a.low', 'a.seen']);
  });

  test('a figure that is not finite is sent as null', () => {
    const { heard, report } = mill();
    report(heat(Number.POSITIVE_INFINITY, { limit: Number.NaN }));
    expect(heard).toMatchObject([{ value: null, limit: null }]);
  });
});

describe('deadband and delays', () => {
  test.each([
    ['2 % by default', {}, {}, 78.5, 78.3],
    ['a share', { deadband: { share: 0.1 } }, {}, 72.1, 71.9],
    ['an amount, below a limit', { deadband: { amount: 5 } }, { below: true, active: false }, 84.9, 85.1],
  ])('the value must come back through the deadband: %s', (_, settings, more, inside, outside) => {
    const { heard, hold } = mill({ [HEAT]: settings });
    hold(heat(inside, more), 3);
    expect(heard).toEqual([]);
    hold(heat(80, { ...more, active: true }), 1);
    hold(heat(inside, more), 100);
    expect(heard).toHaveLength(1);
    hold(heat(outside, more), 2);
    expect(heard[1].active).toBe(false);
  });

  test('a signal alarm returns although its value is at its limit', () => {
    const { heard, hold } = mill();
    hold(heat(1100, { alarm: 'signal.rate', limit: 1000 }), 1);
    hold(heat(999, { alarm: 'signal.rate', limit: 1000, active: false }), 2);
    expect(heard.at(-1).active).toBe(false);
  });

  test('the condition must hold for the whole on delay, and be gone for the whole off delay', () => {
    const { heard, hold } = mill({ [HEAT]: { onDelay: 5, offDelay: 10 } });
    hold(heat(85), 5);
    hold(heat(70), 1);
    hold(heat(85), 5);
    expect(heard).toEqual([]);
    hold(heat(85), 1);
    hold(heat(70), 10);
    hold(heat(85), 1);
    hold(heat(70), 10);
    expect(heard).toHaveLength(1);
    hold(heat(70), 1);
    expect(heard).toHaveLength(2);
  });

  test('an on delay does not hide a one-sample overload', () => {
    const { heard, overload } = mill({ [PEAK]: { onDelay: 60 } });
    overload(1001);
    expect(story(heard)).toEqual(['raised unacknowledged on']);
  });

  test.each(['during', 'after'])('an off delay does not hide the next overload, acknowledged %s the first', (when) => {
    const { alarms, heard, report, overload } = mill({ [PEAK]: { offDelay: 600 } });
    report(peak(1500));
    if (when === 'after') report(peak(0));
    alarms.acknowledge('mill', PEAK, operator);
    report(peak(0));
    overload(1100);
    expect(heard.at(-1)).toMatchObject({ action: 'raised', state: 'unacknowledged', value: 1100 });
  });
});

describe('latching', () => {
  test('an overload stays raised until it is acknowledged, and keeps its worst value', () => {
    const { alarms, heard, wait, overload } = mill();
    overload(1500);
    wait(3600);
    overload(1200);
    wait(2);
    expect(alarms.list()).toMatchObject([{ state: 'unacknowledged', active: false, value: 1500, occurrences: 2 }]);
    alarms.acknowledge('mill', PEAK, operator);
    expect(heard.map(({ action }) => action)).toEqual(['raised', 'returned', 'repeated', 'returned', 'acknowledged']);
    expect(heard.at(-1)).toMatchObject({ state: 'normal', latched: false });
  });

  test('a new, higher overload is told at once, in either direction', () => {
    const { heard, wait, overload } = mill();
    overload(1500);
    overload(-1501);
    wait(2);
    overload(1502);
    expect(heard.filter(({ active }) => active).map(({ value }) => value)).toEqual([1500, -1501, 1502]);
  });

  test('an acknowledgement of what is no longer the worst is refused', () => {
    const { alarms, wait, overload } = mill();
    overload(1500);
    overload(1900);
    wait(2);
    expect(() => alarms.acknowledge('mill', PEAK, { ...operator, seq: 1 })).toThrow('1900 N·m');
    expect(alarms.acknowledge('mill', PEAK, { ...operator, seq: 2 }).state).toBe('normal');
  });

  test('latching can be set for any alarm', () => {
    const { alarms, hold } = mill({ [HEAT]: { latching: true } });
    hold(heat(85), 1);
    hold(heat(20), 5);
    expect(alarms.list()).toMatchObject([{ state: 'unacknowledged', active: false, latched: true }]);
  });
});

describe('floods', () => {
  test.each([2, 6, 30, 100])('a value that crosses its limit every %i s for an hour sends few messages', (period) => {
    const { alarms, heard, wait, report, hold } = mill();
    wait(3600, (second) => report(heat(second % period < period / 2 ? 85 : 70)));
    expect(heard.length).toBeLessThanOrEqual(16);
    hold(heat(70), 61);
    expect(alarms.list()).toMatchObject([{ active: false }]);
  });

  test('after a calm minute an alarm returns promptly again', () => {
    const { heard, wait, report, hold } = mill();
    wait(120, (second) => report(heat(second % 6 < 3 ? 85 : 70)));
    hold(heat(70), 61);
    hold(heat(85), 1);
    hold(heat(70), 2);
    expect(story(heard).slice(-2)).toEqual(['raised unacknowledged on', 'returned returned-unacknowledged off']);
  });

  test('one overload that grows over 500 blocks is told twice: its start and its peak', () => {
    const { heard, clock, report, wait } = mill();
    for (let block = 1; block <= 500; block++) {
      clock.advance(0.001);
      report(peak(1000 + block));
    }
    wait(1);
    expect(heard.map(({ value }) => value)).toEqual([1001, 1500]);
  });

  test('ringing that grows with every cycle is told in few messages, the last with its peak', () => {
    const { heard, clock, overload, wait } = mill();
    for (let cycle = 1; cycle <= 300; cycle++) {
      clock.advance(0.01);
      overload(1000 + cycle);
    }
    wait(2);
    expect(heard.length).toBeLessThanOrEqual(16);
    expect(heard.findLast(({ action }) => action === 'worsened').value).toBe(1300);
  });

  test('consumed life, which only grows, is told again for each further tenth', () => {
    const { heard, wait, report } = mill();
    wait(250, (second) => report(heat(1.001 + second / 1000, { limit: 1, active: true, latching: true })));
    expect(heard.map(({ value }) => value.toFixed(1))).toEqual(['1.0', '1.1', '1.2']);
  });
});

describe('shelving and out of service', () => {
  test('a shelved alarm is silent, and comes back when its time is up', () => {
    const { alarms, heard, hold, clock } = mill();
    hold(heat(85), 1);
    expect(alarms.shelve('mill', HEAT, 60, operator).shelvedUntil).toBe('2026-03-01T06:01:01.000Z');
    clock.stepWall(86_400);
    hold(heat(70), 20);
    expect(alarms.list()).toMatchObject([{ state: 'shelved', active: false }]);
    hold(heat(90), 39);
    expect(heard).toHaveLength(2);
    hold(heat(90), 1);
    expect(heard.slice(2)).toMatchObject([{ action: 'unshelved', state: 'unacknowledged', value: 90, user: null }]);
  });

  test('an overload while shelved is on record, and asks for attention afterwards', () => {
    const { alarms, heard, report, overload, wait } = mill();
    report(peak(0));
    alarms.shelve('mill', PEAK, 10, operator);
    overload(1800);
    wait(10);
    expect(story(heard)).toEqual([
      'shelved shelved off',
      'raised shelved on',
      'returned shelved off',
      'unshelved unacknowledged off',
    ]);
    expect(heard.at(-1).value).toBe(1800);
  });

  test('out of service lasts until someone ends it', () => {
    const { alarms, heard, hold } = mill();
    hold(heat(85), 1);
    alarms.takeOutOfService('mill', HEAT, operator);
    expect(() => alarms.shelve('mill', HEAT, 5, operator)).toThrow('is out-of-service, so it cannot be shelved');
    hold(heat(70), 1000);
    alarms.returnToService('mill', HEAT, operator);
    expect(story(heard).slice(1)).toEqual(['out-of-service out-of-service on', 'in-service normal off']);
  });
});

describe('across a restart', () => {
  test('states and seq go on, and nothing is raised twice', () => {
    const before = mill();
    before.overload(1500);
    before.hold(heat(85), 2);
    before.alarms.acknowledge('mill', HEAT, operator);
    const list = before.alarms.list();
    const { alarms, heard, hold, overload } = before.restart();
    // A rule whose window is still filling finds nothing wrong at first.
    hold(heat(0), 3);
    hold(heat(85), 30);
    expect(alarms.list()).toEqual(list);
    overload(1600);
    expect(heard).toMatchObject([{ seq: before.heard.length + 1, action: 'worsened', value: 1600 }]);
  });

  test('a higher overload is told at once although the gateway stopped in the last one', () => {
    const before = mill();
    before.report(peak(1500));
    const { heard, report } = before.restart();
    report(peak(1600));
    expect(heard).toMatchObject([{ value: 1600 }]);
  });

  test('a peak that is in the saved totals is told, once, although the gateway died while it was still rising', () => {
    const before = mill();
    before.report(peak(1500));
    before.report(peak(1900));
    before.save('totals', { maxNm: 1900 });
    expect(before.heard).toMatchObject([{ value: 1500 }]);
    const folder = scratchFolder();
    cpSync(before.folder, folder, { recursive: true });
    const after = mill({}, { folder });
    expect(after.now('outboxAlarms', 1, 9, 9).map(({ message }) => message)).toMatchObject([
      { action: 'worsened', value: 1900, message: '1900 N·m' },
    ]);
    expect(after.restart().outbox.lastSeq).toBe(2);
  });

  test.each([
    ['the time that is left', 40, 60],
    ['no longer than it was set for, on a clock that starts in the past', -1e9, 100],
  ])('a shelving lasts %s', (_, downS, leftS) => {
    const before = mill();
    before.report(heat(85));
    before.alarms.shelve('mill', HEAT, 100, operator);
    before.clock.stepWall(downS);
    const { heard, hold } = before.restart();
    hold(heat(85), leftS - 1);
    expect(heard).toEqual([]);
    hold(heat(85), 1);
    expect(story(heard)).toEqual(['unshelved unacknowledged on']);
  });

  test('the alarms of a drive that has gone are retired, and an unseen overload still waits', () => {
    const before = mill();
    before.report(peak(1500));
    before.report(heat(85));
    before.alarms.takeOutOfService('mill', HEAT, operator);
    const { alarms, heard, wait } = before.restart({ drives: { bench: {} } });
    wait(5);
    expect(story(heard)).toEqual(['retired unacknowledged off', 'retired normal off']);
    alarms.acknowledge('mill', PEAK, operator);
    expect(alarms.list()).toEqual([]);
  });

  test('the alarm of a part that has gone is retired, but not for want of a signal', () => {
    const before = mill();
    before.report(heat(85));
    before.alarms.acknowledge('mill', HEAT, operator);
    const { alarms, hold } = before.restart();
    const states = () => alarms.list({ withNormal: true }).find(({ alarm }) => alarm === HEAT);
    hold(heat(90, { alarm: 'signal.lost' }), 600);
    expect(states().state).toBe('acknowledged');
    hold(heat(0, { alarm: 'signal.lost' }), 62);
    expect(states()).toMatchObject({ state: 'normal', action: 'retired' });
  });
});

test('whatever the settings and whatever operators do, the highest overload is told and has to be acknowledged', () => {
  const step = fc.oneof(
    { weight: 4, arbitrary: fc.record({ torque: fc.integer({ min: 0, max: 3000 }) }) },
    { weight: 3, arbitrary: fc.record({ waitS: fc.constantFrom(0.01, 0.3, 1, 7, 100) }) },
    fc.record({ act: fc.constantFrom('acknowledge', 'shelve', 'takeOutOfService', 'release') }),
  );
  const settings = fc.record({ onDelay: fc.nat(100), offDelay: fc.nat(100) });
  fc.assert(
    fc.property(settings, fc.array(step, { maxLength: 60, size: 'max' }), (settings, steps) => {
      const clock = handClock();
      const told = [];
      const alarm = new Alarm(settings, clock, (change) => told.push(change));
      let [highest, unseen, overloaded] = [0, false, false];
      const pass = (seconds) => {
        clock.advance(seconds);
        alarm.tick(clock.monotonicS());
      };
      for (const { torque, waitS, act } of [...steps, { torque: 0 }, { waitS: 200 }, { act: 'release' }]) {
        if (torque !== undefined) {
          alarm.report(peak(torque), clock.monotonicS());
          if (torque > 1000) unseen ||= !overloaded || torque > highest;
          overloaded = torque > 1000;
          highest = Math.max(highest, torque);
        } else if (waitS) pass(waitS);
        else if (act === 'shelve') alarm.shelve(20, operator);
        else if (act === 'release') alarm.suppressed && alarm.release('in-service', operator);
        else {
          alarm[act](operator);
          unseen &&= act !== 'acknowledge';
        }
      }
      fc.pre(highest > 1000);
      expect(told.some(({ value, action }) => value === highest && /raised|worsened/.test(action))).toBe(true);
      expect(told.at(-1).active).toBe(false);
      if (unseen) expect(told.at(-1).state).toBe('unacknowledged');
    }),
    { numRuns: 2000 },
  );
});

test('the journal keeps the note of whoever was second, and a repeated request once', () => {
  const { alarms, overload, heard, wait, now } = mill();
  overload(1500);
  for (const user of ['Early', 'Early', 'Late', 'Late'])
    alarms.acknowledge('mill', PEAK, { user, note: `${user} shift` });
  for (const user of ['Early', 'Late']) alarms.takeOutOfService('mill', PEAK, { user, note: 'Gauge is off' });
  wait(1);
  expect(heard.map(({ action }) => action)).toEqual(['raised', 'acknowledged', 'out-of-service']);
  const notes = (action) => now('journal', { alarm: PEAK, action }, 9).map(({ user, note }) => `${user}: ${note}`);
  expect(notes('acknowledged')).toEqual(['Late: Late shift', 'Early: Early shift']);
  expect(notes('out-of-service')).toEqual(['Late: Gauge is off', 'Early: Gauge is off']);
});

describe('an acknowledgement of an older message', () => {
  test('is refused while a higher peak is still held back', () => {
    const { alarms, heard, report } = mill();
    report(peak(1500));
    report(peak(1900));
    expect(() => alarms.acknowledge('mill', PEAK, { ...operator, seq: 1 })).toThrow('1900 N·m');
    expect(heard.at(-1)).toMatchObject({ seq: 2, value: 1900, state: 'unacknowledged' });
    expect(alarms.acknowledge('mill', PEAK, { ...operator, seq: 2 }).state).toBe('acknowledged');
  });

  test('is refused after a restart too', () => {
    const before = mill();
    before.overload(1500);
    before.overload(1900);
    before.wait(2);
    const { alarms } = before.restart();
    expect(() => alarms.acknowledge('mill', PEAK, { ...operator, seq: 1 })).toThrow('1900 N·m');
    expect(alarms.acknowledge('mill', PEAK, { ...operator, seq: 2 }).state).toBe('normal');
  });
});

describe('a slow value that is set to latch', () => {
  test('keeps its worst value, however small the rise', () => {
    const { heard, hold } = mill({ [HEAT]: { latching: true } });
    for (const value of [85, 92, 88]) hold(heat(value), 1);
    hold(heat(20), 2);
    expect(heard).toMatchObject([{ value: 85 }, { action: 'returned', value: 92, message: '92 °C' }]);
  });

  test('is told again when it comes back higher within the off delay', () => {
    const { heard, hold } = mill({ [HEAT]: { latching: true, offDelay: 600 } });
    for (const value of [85, 20, 86]) hold(heat(value), 1);
    expect(heard).toMatchObject([{ value: 85 }, { action: 'worsened', value: 86 }]);
  });

  test('latches again when it comes back within the off delay after its acknowledgement', () => {
    const { alarms, heard, hold } = mill({ [HEAT]: { latching: true, offDelay: 600 } });
    for (const value of [90, 20]) hold(heat(value), 1);
    alarms.acknowledge('mill', HEAT, operator);
    hold(heat(85), 1);
    expect(heard.at(-1)).toMatchObject({ action: 'raised', state: 'unacknowledged', value: 85, latched: true });
  });

  test('a silence that only gets longer asks for one acknowledgement', () => {
    const { heard, wait, report } = mill({ 'signal.lost': { latching: true } });
    wait(600, (second) => report(heat(2 + second, { alarm: 'signal.lost', limit: 2, active: true })));
    expect(heard).toHaveLength(1);
  });
});

test('a peak that is judged once a second, and rises for a minute, is told every 5 s and at its top', () => {
  const { alarms, heard, clock, report, wait } = mill();
  for (let second = 1; second <= 60; second++) {
    report(peak(1000 + second));
    clock.advance(0.6);
    alarms.tick();
    clock.advance(0.4);
  }
  wait(2);
  expect(heard.length).toBeLessThanOrEqual(3 + 60 / 5);
  expect(heard.at(-1).value).toBe(1060);
});

describe('a threshold whose value is unknown', () => {
  const drives = { mill: { thresholds: { oil: {} } } };

  test('stays raised after a restart', () => {
    const before = mill({}, { drives });
    before.report(heat(85, { alarm: 'threshold.oil' }));
    const { heard, wait } = before.restart();
    wait(120);
    expect(heard).toEqual([]);
  });

  test('can be shelved', () => {
    expect(mill({}, { drives }).alarms.shelve('mill', 'threshold.oil', 60, operator).state).toBe('shelved');
  });
});
