import { cpSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../support/processes.js';
import { START_MS } from '../history/rig.js';
import { at, expectSameFigures, ledgerRig, mill } from './rig.js';

const SPINDLE = { model: 'voith R 390.8', angle: '4 deg' };
const FATIGUE = 'fatigue|rainflow.(cycles|equivalentRangeNm)';
const NO_SAMPLE = () => Number.NaN;

const during = (fromS, toS, fault) => (t) => (t >= fromS && t < toS ? fault(t) : mill(t));
const loosePlug = (t) => [Math.round(100 * t) % 7 === 0 ? 9e8 : -4e6, 0, 9000];
const times = (factor) => (t) => mill(t).map((value, channel) => (channel === 0 ? factor * value : value));

function played(seconds, signal, settings) {
  const plant = ledgerRig(settings);
  plant.play(seconds, signal);
  return plant;
}

/** The store as a kill would leave it now, started again a minute later. */
function restarted(plant, settings) {
  const folder = scratchFolder();
  cpSync(plant.folder, folder, { recursive: true });
  const next = ledgerRig({ ...settings, folder });
  next.time.s = plant.time.s + 60;
  return next;
}

const totalOf = (amounts) => amounts.flat().reduce((sum, amount) => sum + amount, 0);

describe('a strike', () => {
  test('makes a history with a fault equal to the history with a gap there, also as both go on', async () => {
    const [faulty, gapped] = [loosePlug, NO_SAMPLE].map((fault) => played(130, during(56, 63, fault)));
    expect(faulty.top.summary().parts[0].fatigue.consumed).toBeGreaterThan(1);
    const answer = await faulty.strike(56, 63);
    expect(answer).toMatchObject({ id: 1, kind: 'strike', from: at(56), to: at(63), user: 'operator', preview: false });
    expectSameFigures(answer.after, gapped.top.summary());
    expect(faulty.top.summary().gapS).toBeCloseTo(7, 6);

    for (const plant of [faulty, gapped]) plant.play(30, times(1.3));
    expectSameFigures(faulty.top.summary(), gapped.top.summary());
    const [struck, whole] = [faulty, gapped].map(({ top }) => top.summary().parts[0].bearingLife);
    expect(struck.unmeasuredShare).toBeCloseTo(whole.unmeasuredShare, 9);
    expect(struck.recent.remainingH / whole.recent.remainingH).toBeCloseTo(1, 4);
  });

  test('takes the fault out of the spectra, the trend, the events and the report', async () => {
    const [faulty, gapped] = [loosePlug, NO_SAMPLE].map((fault) => played(130, during(56, 63, fault)));
    await faulty.strike(56, 63);
    const [spectrum, right] = [faulty, gapped].map(({ top }) => top.loadSpectrum());
    expect(spectrum.torqueClasses.map(({ fromNm }) => fromNm)).toEqual(right.torqueClasses.map(({ fromNm }) => fromNm));
    expect(totalOf(spectrum.timeS)).toBeCloseTo(123, 3);
    const [matrix, rightMatrix] = [faulty, gapped].map(({ top }) => top.rainflowMatrix());
    expect(matrix.rangeClasses.at(-1)).toEqual(rightMatrix.rangeClasses.at(-1));
    expect(totalOf(matrix.cycles)).toBeCloseTo(totalOf(rightMatrix.cycles), 3);

    await gapped.history.flush();
    for (const view of [{ to: at(130) }, { to: at(130), points: 3 }, { to: at(7200), points: 2 }]) {
      const [trend, rightTrend] = await Promise.all(
        [faulty, gapped].map(({ get }) => get('trend', { from: at(0), ...view })),
      );
      expect([trend.maxNm, trend.minNm]).toEqual([rightTrend.maxNm, rightTrend.minNm]);
    }
    const highest = Math.max(gapped.top.summary().torque.maxNm, -gapped.top.summary().torque.minNm);
    const { events, total } = await faulty.get('events', { sort: 'peak' });
    expect(total).toBe(events.length);
    for (const listed of [events, faulty.top.notableEvents()]) {
      expect(listed.length).toBeGreaterThan(5);
      expect(listed.filter(({ extremeNm }) => Math.abs(extremeNm) > highest)).toEqual([]);
    }
    faulty.play(20, mill);
    gapped.play(20, mill);
    const [report, rightReport] = await Promise.all([faulty, gapped].map((plant) => plant.report(0, 150)));
    expect(report.corrections).toMatchObject([{ id: 1, note: 'Test' }]);
    expect(report.counts.overload).toBe(0);
    expect(report.figures.torque.maxNm).toBeCloseTo(rightReport.figures.torque.maxNm, 0);
    for (const used of ['bearingLifeUsed', 'fatigueUsed'])
      expect(report.figures.parts[0][used] / rightReport.figures.parts[0][used]).toBeCloseTo(1, 6);
    const [peak, rightPeak] = [report, rightReport].map(({ figures }) => figures.parts[0].checks[0]);
    expect(peak).toEqual(rightPeak);
  });

  test('takes the fault out of the ten-second mean of the moments after it', async () => {
    const drive = {
      parts: { coupling: { model: 'custom', ratings: { nominalTorque: '300 kNm', peakTorque: '600 kNm' } } },
    };
    const [faulty, gapped] = [loosePlug, NO_SAMPLE].map((fault) => played(130, during(56, 63, fault), { drive }));
    await faulty.strike(56, 63);
    expectSameFigures(faulty.top.summary(), gapped.top.summary(), { 'marks.nominal': 0.02 });
  });

  test('of the last seconds keeps them out of the means that follow', async () => {
    const drive = { parts: { coupling: { model: 'custom', ratings: { nominalTorque: '300 kNm' } } } };
    const plant = played(30, during(28, 30, loosePlug), { drive });
    await plant.strike(28, 30);
    plant.play(15, mill);
    expect(plant.top.part('coupling').checks.find(({ rule }) => rule === 'nominal-torque').status).toBe('ok');
  });

  test('of everything starts again, and leaves what is measured later', async () => {
    const plant = played(20, times(1000));
    const answer = await plant.strike(-1e9, 1e9);
    expect(answer.to).toBe(at(20));
    expect(answer.after).toMatchObject({
      samples: { used: 0 },
      coveredS: 0,
      torque: { maxNm: null },
      rainflow: { cycles: 0 },
    });
    expect(plant.top.loadSpectrum().torqueClasses).toEqual([]);
    const fresh = played(20, NO_SAMPLE);
    for (const each of [plant, fresh]) each.play(40, mill);
    expectSameFigures(plant.top.summary(), fresh.top.summary());
    expect(plant.top.loadSpectrum().torqueClasses.length).toBe(fresh.top.loadSpectrum().torqueClasses.length);
  });

  test('of a spike clears its finding and its doubtful damage, and leaves those of another', async () => {
    const spikes = { 14.99: 900e3, 35.5: 500e3 };
    const plant = played(50, (t) => (spikes[t] ? [spikes[t], 0, 50] : mill(t)));
    const onlySecond = played(50, (t) => (t >= 14 && t < 15 ? Number.NaN : spikes[t] ? [spikes[t], 0, 50] : mill(t)));
    const measured = plant.top.summary();
    for (const [expected, fromS] of [
      [onlySecond.top.summary(), 14],
      [undefined, 35],
    ]) {
      const [{ code, time }] = plant.top.summary().validity.findings;
      const { from, after } = await plant.strike(
        (Date.parse(time) - START_MS) / 1000,
        (Date.parse(time) + 1 - START_MS) / 1000,
      );
      expect([code, from]).toEqual(['spike', at(fromS)]);
      if (expected) expectSameFigures(after, expected);
    }
    expect(plant.top.summary()).toMatchObject({ validity: { status: 'good' }, parts: [{ fatigue: { doubtful: 0 } }] });
    for (const id of [1, 2]) await plant.undo(id);
    expectSameFigures(plant.top.summary(), measured);
    expect(measured.parts[0].fatigue.doubtful).toBeGreaterThan(0);
  });

  test('keeps the nights in the forecast', async () => {
    const [faulty, gapped] = [loosePlug, NO_SAMPLE].map((fault) => played(20, during(8, 9, fault)));
    for (const plant of [faulty, gapped]) {
      plant.wait(12 * 3600);
      plant.play(20, mill);
    }
    await faulty.strike(8, 9);
    const [struck, right] = [faulty, gapped].map(({ top }) => top.part('spindle').bearingLife);
    expect(right.remainingDays * 24).toBeGreaterThan(500 * right.remainingH);
    expect(struck.remainingDays / right.remainingDays).toBeCloseTo(1, 4);
  });

  test('does not keep a later overload from raising its alarms', async () => {
    const plant = played(20, during(10, 11, loosePlug));
    await plant.strike(10, 11);
    for (const { alarm } of plant.alarms.list()) plant.alarms.acknowledge('top', alarm, { user: 'operator' });
    plant.play(20, mill);
    expect(plant.alarm('spindle.peak-torque')).toBeUndefined();
    plant.play(7, times(2));
    expect(plant.alarm('spindle.peak-torque')).toMatchObject({ state: 'unacknowledged' });
    expect(plant.top.summary().parts[0].status).toBe('failed');
  });
});

describe('a rescaling', () => {
  test.each([1000, 1.25, 0.001])('by %f makes a history equal to the one measured rightly', async (factor) => {
    const [wrong, right] = [during(21, 98, times(1 / factor)), mill].map((signal) => played(130, signal));
    await wrong.rescale(21, 98, factor);
    const approximate = { 'rainflow.cycles': 0.45, equivalentRangeNm: 0.15, fatigue: 0.001 };
    expectSameFigures(wrong.top.summary(), right.top.summary(), approximate);
    const [trend, rightTrend] = await Promise.all(
      [wrong, right].map(({ get }) => get('trend', { from: at(0), to: at(130), points: 3 })),
    );
    for (const [i, rmsNm] of rightTrend.rmsNm.entries()) expect(trend.rmsNm[i] / rmsNm).toBeCloseTo(1, 5);
    expect(totalOf(wrong.top.loadSpectrum().timeS)).toBeCloseTo(130, 3);
    expect((await wrong.get('events', { kind: 'overload' })).total).toBe(0);
  });

  test('rescales the events and their wear, and sorts them by that', async () => {
    const [wrong, right] = [during(21, 98, times(1.25)), mill].map((signal) => played(130, signal));
    await wrong.rescale(21, 98, 0.8);
    right.top.monitor.finish();
    await right.history.flush();
    const [found, wanted] = await Promise.all(
      [wrong, right].map(({ get }) => get('events', { sort: 'peak', offset: 2, limit: 6 })),
    );
    expect(found.total).toBe(wanted.total);
    expect(found.events.map(({ time }) => time)).toEqual(wanted.events.map(({ time }) => time));
    for (const [i, { extremeNm, wear }] of wanted.events.entries()) {
      expect(found.events[i].extremeNm / extremeNm).toBeCloseTo(1, 6);
      for (const life of ['bearingLife', 'fatigue'])
        expect(found.events[i].wear[0][life] / wear[0][life]).toBeCloseTo(1, 1);
    }
  });

  test('multiplies with one that it overlaps, and is refused where the torque would be absurd', async () => {
    const plant = played(20, () => 1000);
    await plant.rescale(0, 15, 2);
    const { after } = await plant.rescale(10, 20, 3);
    expect(after.torque).toMatchObject({ minNm: 2000, maxNm: 6000 });
    expect(after.torque.meanNm).toBeCloseTo((10 * 2000 + 5 * 6000 + 5 * 3000) / 20, 6);
    await expect(plant.rescale(0, 20, 1e6)).rejects.toThrow('Check the factor');
    expect(await plant.corrections()).toHaveLength(2);
  });
});

describe('any correction', () => {
  test('has a preview that stores nothing, and an undo that brings every figure back', async () => {
    const plant = played(130, during(56, 58, times(3)));
    const measured = plant.top.summary();
    const preview = await plant.strike(56.3, 57.2, { preview: true, note: undefined });
    expect(preview).toMatchObject({ id: null, preview: true, from: at(56), to: at(58) });
    expect(plant.top.summary()).toEqual(measured);
    expect(await plant.corrections()).toEqual([]);

    const { id, after } = await plant.strike(56.3, 57.2);
    expectSameFigures(after, preview.after);
    await plant.undo(id);
    expectSameFigures(plant.top.summary(), measured);
    expect(await plant.corrections()).toEqual([]);
    expect(await plant.corrections({ all: 'true' })).toMatchObject([{ id, undone: { user: 'operator' } }]);
    await expect(plant.undo(id)).rejects.toThrow('has no correction 1 in force');
    const journal = await plant.alarms.journal({ notesOnly: 1 }, 2);
    expect(journal.map(({ action }) => action)).toEqual(['correction-undone', 'corrected']);
    expect(journal[1].message).toContain('measured time from 2.17 min to 2.13 min');
  });

  test('counts the samples that arrive while it is worked out', async () => {
    const [faulty, gapped] = [loosePlug, NO_SAMPLE].map((fault) => played(50, during(45, 49, fault)));
    faulty.hooks.meanwhile = () => faulty.play(75.5, times(1.1));
    gapped.play(75.5, times(1.1));
    await faulty.strike(45, 49);
    expectSameFigures(faulty.top.summary(), gapped.top.summary());
  });

  test('is refused whole when the disk refuses, or a part is replaced meanwhile', async () => {
    const plant = played(20, mill);
    const ends = [];
    plant.hooks.meanwhile = () => {
      ends.push(plant.refuse());
      plant.play(1, mill);
    };
    await expect(plant.strike(5, 10)).rejects.toThrow('Nothing was changed, because the store cannot write');
    ends[0]();
    plant.hooks.meanwhile = () => plant.top.replace('spindle', { what: 'bearings', user: 'fitter' });
    await expect(plant.strike(5, 10)).rejects.toThrow('came between');
    expect(plant.top.summary().samples.used).toBe(2100);
    expect(await plant.corrections()).toEqual([]);
    await expect(plant.strike(100, 200)).rejects.toThrow('measured nothing');
  });

  test('reaches the seconds before a kill, and outlasts the next', async () => {
    const [faulty, gapped] = [loosePlug, NO_SAMPLE].map((fault) => {
      const plant = played(130, during(124, 126, fault));
      plant.wait(0);
      plant.top.save();
      plant.store.commit();
      const next = restarted(plant);
      next.play(20, mill);
      return next;
    });
    const { coveredS } = await faulty.get('trend', { from: at(0), to: at(180), points: 3 });
    expect(coveredS).toEqual([60, 60, 10]);
    await faulty.strike(124, 126);
    const again = restarted(faulty);
    expectSameFigures(again.top.summary(), gapped.top.summary());
    await again.undo(1);
    expect(again.top.summary().torque.maxNm).toBe(9e8);
  });

  test('leaves alone what a clock that was set back later puts into its period', async () => {
    const plant = played(30, during(10, 20, loosePlug));
    await plant.strike(10, 20);
    plant.time.offsetMs -= 30_000;
    plant.play(30, (t) => (t >= 44 && t < 45 ? 400e3 : 1000));
    const { after } = await plant.strike(0, 1);
    expect(after.torque.maxNm).toBe(400e3);
    expect((await plant.get('events', { kind: 'overload' })).events).toMatchObject([{ peakNm: 400e3, time: at(14) }]);
  });

  test('reaches what was measured while the clock ran years ahead', async () => {
    const plant = played(10, () => 1000);
    plant.time.offsetMs += 3e11;
    plant.play(10, () => 9e6);
    plant.time.offsetMs -= 3e11;
    plant.play(10, () => 2000);
    const { after } = await plant.strike(3e8, 4e8);
    expect(after).toMatchObject({ samples: { used: 2000 }, torque: { maxNm: 2000 } });
  });

  test('is widened to the minute where the seconds have gone, and keeps the seconds that an earlier one ends in', async () => {
    const settings = { rateHz: 1, history: { seconds: '10 min' } };
    const plant = played(200, (t) => (t === 70 || t === 150 ? 9e6 : 1000 + t), settings);
    await plant.strike(70, 71);
    plant.run(3500, () => 1000, 50);
    const answer = await plant.strike(150, 151);
    expect(answer).toMatchObject({
      from: at(120),
      to: at(180),
      after: { samples: { used: 3700 - 62 }, torque: { maxNm: 1199 } },
    });
    expect(answer.remarks[0]).toContain('widened to a whole slice of 60 s');
    const { coveredS, maxNm } = await plant.get('trend', { from: at(60), to: at(180), points: 2 });
    expect([coveredS, maxNm]).toEqual([
      [59, 0],
      [1119, null],
    ]);
  });
});

describe('a part', () => {
  test.each(['part', 'bearings'])(
    'whose %s was replaced within the period is corrected for its own time alone',
    async (what) => {
      const [wrong, right] = [times(1.25), mill].map((signal) => played(45, signal));
      for (const { top } of [wrong, right])
        await top.replace('spindle', { what, user: 'fitter', bearingLifeConsumed: 0.25 });
      wrong.play(40, (t) => times(1.25 * 0.9)(t));
      right.play(40, times(0.9));
      await wrong.rescale(0, 85, 0.8);
      expectSameFigures(wrong.top.summary(), right.top.summary(), { [FATIGUE]: 0.05 });
    },
  );

  test('whose settings were edited keeps the wear of each time as it was booked', async () => {
    const edited = {
      drive: { parts: { spindle: { ...SPINDLE, angle: '8 deg', fatigueSlope: 3, torqueShare: '70 %' } } },
    };
    const [faulty, gapped] = [loosePlug, NO_SAMPLE].map((fault) => {
      const plant = played(60, during(20, 22, fault));
      plant.top.stop();
      plant.store.commit();
      const next = restarted(plant, edited);
      next.play(40, mill);
      return next;
    });
    await faulty.strike(20, 22);
    expectSameFigures(faulty.top.summary(), gapped.top.summary());
  });

  test('that is found sound starts its marks again and keeps its consumed life, whatever is corrected later', async () => {
    const plant = played(40, during(14, 21, times(2)));
    const before = plant.top.part('spindle');
    expect(before.checks.filter(({ status }) => status === 'failed').map(({ rule }) => rule)).toEqual([
      'peak-torque',
      'endurance',
    ]);
    const inspected = await plant.top.inspect('spindle', { user: 'fitter', note: 'No cracks' });
    expect(inspected.inspected).toEqual({ time: at(40), user: 'fitter', note: 'No cracks' });
    for (const life of ['bearingLife', 'fatigue'])
      expect(inspected[life].consumed / before[life].consumed).toBeCloseTo(1, 12);
    plant.play(30, times(0.4));
    const sound = plant.top.summary();
    const marks = sound.parts[0].checks.filter(({ rule }) => rule === 'peak-torque' || rule === 'endurance');
    expect(marks.map(({ status }) => status)).toEqual(['ok', 'ok']);

    await plant.undo((await plant.strike(1, 2)).id);
    expectSameFigures(plant.top.summary(), sound);
    expect((await plant.report(0, 70)).figures.parts[0].checks[0].status).toBe('failed');
    const [entry] = await plant.alarms.journal({ action: 'part-inspected' }, 1);
    expect(entry.message).toContain('Until then: peak torque');
  });
});

describe('a period', () => {
  test('has the load of its own seconds, in the route and in the report', async () => {
    const plant = played(130, during(50, 70, times(0.5)));
    const alone = ledgerRig({ wallMs: START_MS });
    alone.time.s = 50;
    alone.play(20, times(0.5));
    const { samples, ...period } = await plant.period(50.2, 69.5);
    expect(period).toMatchObject({ from: at(50), to: at(70) });
    expectSameFigures(
      { ...period, samples: { used: samples }, parts: [] },
      { ...alone.top.summary(), validity: undefined, parts: [] },
    );

    const { figures, span } = await plant.report(50, 70);
    const [part] = alone.top.summary().parts;
    expect(span).toEqual({ fromMs: START_MS + 50_000, toMs: START_MS + 70_000 });
    expect(figures.parts[0].checks[0]).toEqual(part.checks[0]);
    expect(figures.parts[0].fatigueUsed / part.fatigue.consumed).toBeCloseTo(1, 9);
    expect(figures.parts[0].bearingLifeUsed / part.bearingLife.consumed).toBeCloseTo(1, 9);
  });
});
