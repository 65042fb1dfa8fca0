import { describe, expect, test } from 'vitest';
import { Thresholds } from '../../src/alarms/thresholds.js';
import { thresholdSchema } from '../../src/config/thresholds.js';
import { Quality } from '../../src/signal/block.js';
import { handClock } from '../support/store.js';

const sources = new Map([['plc', { channels: ['speed', 'oil'], silenceLimitS: 1 }]]);
const telemetry = { minNm: -9000, maxNm: 4000, meanNm: 100, speedRpm: null, powerKw: 750 };
const summary = () => ({
  gapS: 120,
  load: { revolutions: 2e6 },
  parts: [
    { id: 'coupling', bearingLife: null, checks: [] },
    { id: 'spindle', bearingLife: { remainingH: 100 }, checks: [{ rule: 'speed', utilisation: 0.7 }] },
  ],
});

function watch(written) {
  const clock = handClock();
  const thresholds = new Thresholds({ mine: thresholdSchema.parse(written) }, sources, clock);
  function second(oil = [], qualities = oil.map(() => Quality.good)) {
    // Blocks are lent, and longer than their count.
    const [values, quality] = [Float64Array.of(...oil, 1e9), Uint8Array.of(...qualities, Quality.good)];
    thresholds.add('plc', { count: oil.length, values: [null, values], quality: [null, quality] });
    clock.advance(1);
    return thresholds.conditions(telemetry, summary);
  }
  return { thresholds, second };
}

describe('on a figure', () => {
  test.each([
    [{ figure: 'peakNm', above: '8 kNm' }, true, 9000, 8000],
    [{ figure: 'maxNm', above: '4 kNm' }, false, 4000, 4000],
    [{ figure: 'minNm', below: '-8,5 kNm' }, true, -9000, -8500],
    [{ figure: 'powerKw', above: '1 MW' }, false, 750, 1000],
    [{ figure: 'gapS', above: '1 min' }, true, 120, 60],
    [{ figure: 'load.revolutions', above: 1e6 }, true, 2e6, 1e6],
    [{ figure: 'parts.spindle.bearingLife.remainingH', below: '1 week' }, true, 100, 168],
    [{ figure: 'parts.spindle.checks.speed.utilisation', above: '50 %' }, true, 0.7, 0.5],
  ])('%o', (written, active, value, limit) => {
    expect(watch(written).second()).toMatchObject([{ alarm: 'threshold.mine', active, value, limit }]);
  });

  test('the message gives the figure, the limit and the words of the user', () => {
    const [{ message, instant }] = watch({ figure: 'peakNm', above: '8 kNm', message: 'Check the guides.' }).second();
    expect([message(), instant]).toEqual(['Peak torque is 9000 N·m, above 8000 N·m. Check the guides.', true]);
  });

  test.each([
    { figure: 'speedRpm', below: '5 rpm' },
    { figure: 'parts.coupling.bearingLife.remainingH', below: '5 h' },
  ])('an unknown figure is not taken for zero: %o', (written) => {
    expect(watch(written).second()).toEqual([]);
  });
});

describe('on a channel', () => {
  const oil = { from: 'plc.oil', unit: '°C', scale: 0.1, above: '176 °F' };

  test('one good sample is enough, and a bad one is nothing', () => {
    const { second, thresholds } = watch(oil);
    expect(thresholds.sourceIds).toEqual(['plc']);
    expect(second([200, 810, 200])[0]).toMatchObject({ active: true, value: 81, limit: expect.closeTo(80, 9) });
    expect(second([200, 32_767], [Quality.good, Quality.errorCode])[0]).toMatchObject({ active: false, value: 20 });
  });

  test('with an on delay every sample must be beyond the limit', () => {
    const { second } = watch({ ...oil, onDelay: '5 s' });
    expect([second([900, 700])[0].active, second([900, 810])[0].active]).toEqual([false, true]);
  });

  test('any unit will do, and a negative scale swaps the extremes', () => {
    const { second } = watch({ from: 'plc.oil', unit: 'bar', scale: -1, offset: 10, below: '2.5 bar' });
    expect(second([1, 8])[0].message()).toBe('plc.oil is 2 bar, below 2.5 bar.');
  });

  test('a channel that falls silent raises an alarm of its own', () => {
    const { second } = watch(oil);
    second([900]);
    const silence = Array.from({ length: 6 }, () => second());
    expect(silence.flat().map(({ active }) => active)).toEqual([false, false, false, false, false, true]);
    expect(silence[5][0].message()).toContain('plc.oil (threshold.mine)');
    expect(second([200])[1]).toMatchObject({ alarm: 'signal.threshold-stale', active: false });
  });

  test.each([
    ['9 °F', { amount: expect.closeTo(5, 9) }],
    ['5 K', { amount: expect.closeTo(5, 9) }],
    ['10 %', { share: 0.1 }],
    [0, { amount: 0 }],
  ])('a deadband of %s', (deadband, read) => {
    expect(thresholdSchema.parse({ ...oil, deadband }).deadband).toEqual(read);
  });
});

test.each([
  [{ figure: 'meanNM', above: '1 Nm' }, 'did you mean meanNm?'],
  [{ figure: 'parts.a.bearingLife.remaining', below: '1 h' }, 'did you mean parts.a.bearingLife.remainingH?'],
  [{ figure: 'constructor', above: 1 }, 'is not a figure'],
  [{ figure: 'meanNm', above: 80 }, '80 has no unit'],
  [{ figure: 'meanNm', above: '80 rpm' }, '"rpm" is a speed'],
  [{ figure: 'meanNm' }, 'give either above or below'],
  [{ above: 1 }, 'give either figure or from'],
  [{ figure: 'meanNm', above: '1 Nm', scale: 2 }, 'are for a channel'],
  [{ figure: 'peakNm', above: '1 Nm', onDelay: '1 s' }, 'a delay would hide a one-sample peak'],
  [{ from: 'plc.oil', above: '80 °C' }, 'give a plain number'],
  [{ from: 'plc.oil', unit: 'bar', above: '80 psi' }, 'give a number in bar'],
  [{ from: 'plc.oil', above: 5, deadband: -1 }, 'is negative'],
])('%o is refused: %s', (written, words) => {
  expect(thresholdSchema.safeParse(written).error.issues[0].message).toContain(words);
});

test('a value that no longer comes is not shown as known', () => {
  const oil = watch({ from: 'plc.oil', unit: 'bar', above: '5 bar' });
  const shown = ({ thresholds }, hasSignal = true) => thresholds.statuses(hasSignal)[0].value;
  oil.second([4]);
  oil.second();
  expect(shown(oil)).toBe(4);
  for (let second = 0; second < 60; second++) oil.second();
  expect(shown(oil)).toBe(null);

  const peak = watch({ figure: 'peakNm', above: '8 kNm' });
  peak.second();
  expect([shown(peak), shown(peak, false)]).toEqual([9000, null]);
});
