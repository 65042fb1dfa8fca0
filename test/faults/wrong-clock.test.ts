/** A wall clock that was wrong for a time does no lasting harm. The clocks are turned by hand. */

import { describe, expect, test } from 'vitest';
import { tallyAlarms } from '../../src/report/journal-digest.js';
import { readPeriod } from '../../src/store/history/period-figures.js';
import { book, readPeriods } from '../../src/store/tables/periods.js';
import { HOUR_MS, rig, START_MS } from '../drive/history/rig.js';
import { heat, testAlarms } from '../support/alarms.js';
import { driveOnBench } from '../support/bench-drive.js';
import { driveSamples } from '../support/signals.js';

const DAY_S = 86_400;
const TEN_YEARS_S = 3652 * DAY_S;
const TO_1970_S = -START_MS / 1000;

describe('gaps', () => {
  const start = (errorS, downS = 0) => ({ errorS, downS, restarts: true });
  const step = (errorS) => ({ errorS, downS: 0 });

  test.each([
    ['ahead, corrected while running', [start(0), start(TEN_YEARS_S), step(0)], 0],
    ['ahead, corrected while stopped', [start(0), start(TEN_YEARS_S), start(0)], 0],
    [
      'ahead over several starts',
      [start(0), start(TEN_YEARS_S, 100), start(TEN_YEARS_S, DAY_S), start(0, 200)],
      DAY_S + 300,
    ],
    ['two days ahead after five days down', [start(0), start(2 * DAY_S, 5 * DAY_S), step(0)], 5 * DAY_S],
    [
      'stepped ahead, and right at the next start',
      [start(0), start(0, DAY_S), step(TEN_YEARS_S), start(0, 500)],
      DAY_S + 500,
    ],
    ['first run in 1970', [start(TO_1970_S), start(0)], 0],
    ['first runs in 1970', [start(TO_1970_S), start(TO_1970_S - 7200), start(0), start(0, DAY_S)], DAY_S],
    ['first run ahead', [start(TEN_YEARS_S), start(0), start(0, DAY_S)], DAY_S],
    ['first run two days ahead', [start(2 * DAY_S), start(0), start(0, DAY_S)], DAY_S],
    ['a day down, 1970, then set', [start(0), start(TO_1970_S, DAY_S), step(0)], DAY_S],
    ['a day down, 1970, then a right start', [start(0), start(TO_1970_S, DAY_S), start(0, 100)], DAY_S + 100],
    ['a real day before a false decade', [start(0), start(0, DAY_S), start(TEN_YEARS_S), step(0)], DAY_S],
    ['a real day before a start in 1970', [start(0), start(0, DAY_S), start(TO_1970_S), step(0)], DAY_S],
    ['a real year', [start(0), start(0, 365 * DAY_S), start(0)], 365 * DAY_S],
  ])('%s', (_, story, gapS) => {
    let bench = null;
    let trueMs = START_MS;
    for (const { errorS, downS, restarts } of story) {
      trueMs += 1000 * downS;
      const wallMs = trueMs + 1000 * errorS;
      if (restarts) {
        bench?.live.save();
        bench?.store.close();
        bench = driveOnBench({}, { folder: bench?.folder, wallMs });
      } else bench.time.wallMs = wallMs;
      bench.run(1, () => [40_000, 60]);
      trueMs += 1000;
    }
    const { gapS: found, coveredS, parts } = bench.live.summary();
    expect([found, coveredS]).toEqual([expect.closeTo(gapS, 0), expect.closeTo(story.length, 6)]);
    const { unmeasuredShare } = parts[0].bearingLife;
    expect(unmeasuredShare).toBeCloseTo(gapS / (gapS + coveredS), 3);
    // A date takes a day of running.
    bench.live.monitor.add(driveSamples({ torque: Array(24).fill(40_000), speed: 60, rateHz: 1 / 3600 }));
    const { dueDate, remainingDays } = bench.live.summary().parts[0].bearingLife;
    expect(dueDate).toBe(new Date(trueMs + 1000 * DAY_S * remainingDays).toISOString().slice(0, 10));
  });
});

test.each([TEN_YEARS_S, 2 * DAY_S, TO_1970_S])(
  'after 30 h with the clock off by %i s, new samples show by the second',
  async (errorS) => {
    const settings = { rateHz: 1, history: { seconds: '10 min', minutes: '1 d' } };
    const before = rig({ ...settings, wallMs: START_MS + 1000 * errorS });
    for (let hour = 0; hour < 30; hour++) {
      before.run(20, () => 1000, 20);
      before.wait(3580);
    }
    before.time.offsetMs -= 1000 * errorS;
    before.run(130, (t) => 2000 + t, 10);
    const view = { from: START_MS + 30 * HOUR_MS + 5000, to: START_MS + 30 * HOUR_MS + 8000 };
    const seconds = { stepS: 1, maxNm: [2005, 2006, 2007] };
    expect(await before.get('trend', view)).toMatchObject(seconds);
    before.history.flush();
    before.store.close();
    expect(await rig({ ...settings, folder: before.folder }).get('trend', view)).toMatchObject(seconds);
  },
);

test('events and waveforms that a clock dated ahead do not head their lists once newer ones have come', async () => {
  const plant = rig();
  for (const [peakNm, errorS] of [
    [400_000, 0],
    [410_000, TEN_YEARS_S],
    [420_000, 0],
  ]) {
    plant.time.offsetMs = START_MS + 1000 * errorS;
    plant.run(30, (t) => (t === 15 ? peakNm : 1000));
  }
  const { events } = await plant.get('events', { kind: 'overload' });
  expect(events.map(({ peakNm }) => peakNm)).toEqual([420_000, 400_000, 410_000]);
  expect((await plant.get('waveforms', { limit: 1 }))[0].maxNm).toBe(420_000);
});

test('after months with the clock ahead, a report still has the figures of one hour', () => {
  const plant = rig();
  const filler = { name: 'load', hours: 5, days: 5, encode: () => Uint8Array.of(0), decode: () => 0, sum: () => 0 };
  plant.writer.write(() => {
    for (let hour = 0; hour < 200; hour += 3)
      book(
        plant.writer,
        filler,
        { drive: 'top', timeMs: START_MS + 1000 * TEN_YEARS_S + hour * HOUR_MS, retentionS: 1e9 },
        0,
      );
  });
  for (const torqueNm of [1000, 2000]) {
    plant.run(5, () => torqueNm);
    plant.wait(1);
    plant.wait(3594);
  }
  const hour = { fromMs: START_MS, toMs: START_MS + HOUR_MS };
  expect(readPeriod(plant.writer, 'top', hour)).toMatchObject({ ...hour, samples: { used: 500 } });
  // Where the false hours fill all that is kept, a new one pushes one of them out, and not itself.
  plant.writer.write(() =>
    book(plant.writer, filler, { drive: 'top', timeMs: START_MS + 30 * HOUR_MS, retentionS: 1e9 }, 0),
  );
  const later = { fromMs: START_MS + 30 * HOUR_MS, toMs: START_MS + 31 * HOUR_MS };
  expect(readPeriods(plant.writer, filler, 'top', later)).toEqual({ ...later, entries: [0] });
});

describe('shelving', () => {
  const NAME = 'coupling.temperature';
  function shelved(errorS) {
    const rig = testAlarms();
    rig.clock.stepWall(errorS);
    rig.alarms.report('mill', [heat(85)]);
    rig.alarms.shelve('mill', NAME, 3600, { user: 'a' });
    rig.clock.stepWall(-errorS);
    return rig;
  }
  const stateAfter = ({ wait, alarms }, seconds) => {
    wait(seconds, () => alarms.report('mill', [heat(85)]));
    return alarms.list()[0].state;
  };

  test.each([TO_1970_S, -DAY_S])('ends at shelvedUntil after a start with the clock off by %i s', (errorS) => {
    const before = shelved(0);
    before.clock.stepWall(errorS);
    const rig = before.restart();
    expect(stateAfter(rig, 2)).toBe('shelved');
    rig.clock.stepWall(3593 - errorS);
    expect([stateAfter(rig, 4), stateAfter(rig, 1)]).toEqual(['shelved', 'unacknowledged']);
  });

  test('that a clock ten years ahead has dated does not begin again at every start', () => {
    const first = shelved(TEN_YEARS_S).restart();
    expect(stateAfter(first, 2)).toBe('shelved');
    first.clock.stepWall(3600);
    expect(stateAfter(first.restart(), 1)).toBe('unacknowledged');
  });
});

test('an alarm that was cleared while the clock ran ahead does not stand in later reports', () => {
  const { alarms, clock, wait, writer } = testAlarms();
  alarms.report('mill', [heat(85)]);
  const day = () =>
    tallyAlarms(writer, 'mill', { fromMs: clock.wallMs() - 1000, toMs: clock.wallMs() }, clock.wallMs());
  clock.advance(DAY_S);
  expect(day()).toMatchObject([{ raised: 0, stateAtEnd: 'unacknowledged' }]);
  clock.stepWall(TEN_YEARS_S);
  wait(3, () => alarms.report('mill', [heat(20)]));
  clock.stepWall(DAY_S - TEN_YEARS_S);
  expect(day()).toEqual([]);
});
