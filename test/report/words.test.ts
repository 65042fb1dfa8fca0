/** A report as its reader sees it. */
import { expect, test } from 'vitest';
import { reasonInWords } from '../../src/alarms/titles.js';
import { oscillations } from '../../src/analysis/vibration/peak-position.js';
import { changesBetween } from '../../src/drive/ledger/describe.js';
import { reportOfPeriod } from '../../src/report/of-period.js';
import { spectrumChart } from '../../src/report/page/charts.js';
import { renderReport } from '../../src/report/page/page.js';
import { analysed } from '../analysis/transients/bites.js';
import { driveOnBench } from '../support/bench-drive.js';
import { sampled, seededNoise } from '../support/signals.js';
import { some } from '../support/some.js';

const visible = (html) =>
  html
    .replace(/<style>.*<\/style>/s, '')
    .replace(/<\/?sub>/g, '')
    .replace(/<[^>]+>/g, ' ')
    .replace(/\s+/g, ' ');

test('a bench with a reversed peak: its size, no identifiers, and nothing of a mill', () => {
  const rig = driveOnBench({
    label: 'Gearbox bench',
    passes: false,
    parts: { coupling: { model: 'mayr ROBA-ES 28 92ShA', temperature: '20 °C' } },
    thresholds: { hard: { figure: 'peakNm', above: '200 Nm' } },
  });
  rig.run(2, (i) => [99 + (i % 2), 600]);
  const before = rig.live.summary();
  rig.run(3, (i) => [i === 50 ? -374 : 99 + (i % 2), 600]);
  rig.history.flush();
  const report = reportOfPeriod(rig.writer, { gateway: 'lab', drives: { f1: rig.live.config } }, {}, rig.time.wallMs);
  const text = visible([...renderReport(report)].join(''));

  expect(text).toContain('Peak torque -374 N·m Torque from, to -374 N·m to 100 N·m');
  expect(text).toContain('coupling fails on peak torque');
  expect(text).toContain('Threshold hard');
  expect(text).toMatch(/Written by shaftwatch \d+\.\d+\.\d+ on/);
  const rules = some(before.parts[0].checks.map(({ rule }) => rule).filter((rule) => rule.includes('-')));
  for (const name of [...rules, 'f1', 'peakNm', 'threshold.', 'signal.', 'M_E', 'T_K'])
    expect(text).not.toContain(name);
  expect(text).toContain('supply drive inertia');
  expect(text).not.toMatch(/\b[a-z]{3,}[A-Z]/);
  expect(text).not.toMatch(/\b(pass(es)?|bite|TAF|roll|mill)\b(?<!cannot pass)/i);
  expect(changesBetween(before, rig.live.summary())).toContainEqual({
    figure: 'peak torque',
    unit: 'Nm',
    before: 100,
    after: -374,
  });
});

test.each([
  ['spindle.peak-torque: peak 400 kN·m', 'spindle peak torque: peak 400 kN·m'],
  ['slow-sampling: Only 1 Hz', 'Slow sampling: Only 1 Hz'],
  ['threshold.oil-hot: plc.oil is 90 °C', 'Threshold oil-hot: plc.oil is 90 °C'],
  ['No sample came for 6 s at its end.', 'No sample came for 6 s at its end.'],
])("a run's reason %s", (reason, inWords) => expect(reasonInWords(reason)).toBe(inWords));

test('a changing load is no peak of the spectrum, and a small oscillation beside it is', () => {
  const noise = seededNoise(3);
  const load = (t) => 1000 + 800 * Math.sin(2 * Math.PI * 0.23 * t) + noise();
  function spectrumOf(signal) {
    const { stepHz, amplitudeNm } = analysed({ torque: sampled(20, 1000, signal) }).vibration().spectrum;
    // The trap: the highest line is among the first.
    expect(amplitudeNm.indexOf(Math.max(...amplitudeNm))).toBeLessThan(3);
    const label = /peak \S+ N·m at (\S+) Hz/.exec(spectrumChart('frequency', stepHz, amplitudeNm).text)?.[1];
    return [label, oscillations(amplitudeNm, 5).length];
  }
  expect(spectrumOf(load)).toEqual([undefined, 0]);
  expect(spectrumOf((t) => load(t) + 150 * Math.sin(2 * Math.PI * 17 * t))).toEqual(['17', 1]);
});

test('a ripple on the slope of the load is no oscillation', () => {
  expect(oscillations([0, 90, 100, 70, 50, 52, 30, 10, 40, 10], 1)).toEqual([8]);
});
