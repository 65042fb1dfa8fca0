import { expect, test } from 'vitest';
import { pass } from '../../analysis/validity/rig.js';
import { driveOnBench } from '../../support/bench-drive.js';
import { seededNoise } from '../../support/signals.js';

const noise = seededNoise(1);
const passAt = (i) => pass(i / 100, 50e3) + 200 * noise();
const peakOf = (live) => live.summary().parts[0].checks[0].status;

test('a spike raises its alarm, is dated by the wall clock, and outlasts a restart', async () => {
  const bench = driveOnBench();
  bench.run(12, (i) => [i === 1000 ? 3e6 : passAt(i), 60]);
  expect(bench.alarm('signal.spike')).toMatchObject({ active: true, value: 3e6, unit: 'Nm' });
  const [finding] = bench.live.summary().validity.findings;
  expect(Date.parse(finding.time) - Date.UTC(2026, 0, 1)).toBeCloseTo(10_000, -2);
  bench.run(10, (i) => [passAt(i), 60]);
  expect(bench.active()).toEqual([]);

  bench.live.save();
  bench.store.close();
  const { validity, parts } = driveOnBench({}, { folder: bench.folder, wallMs: Date.UTC(2026, 0, 2) }).live.summary();
  expect(validity).toEqual({ status: 'doubtful', findings: [{ ...finding, active: false }] });
  expect(parts[0].fatigue.doubtful).toBeGreaterThan(0.2);
});

test('a dead tachometer alarms until the shaft is seen to turn', () => {
  const { run, active } = driveOnBench();
  run(30, (i) => [passAt(i), 0]);
  expect(active()).toEqual(['signal.load-at-standstill']);
  run(10, (i) => [passAt(i), 60]);
  expect(active()).toEqual([]);
});

test.each([
  [{}, 'signal.clipping'],
  [{ fullScale: '70 kNm' }, 'signal.saturated'],
])('clipping with %j raises %s alone, and rates no peak', (torque, name) => {
  const { live, run, alarms } = driveOnBench({ torque });
  run(20, (i) => [Math.min(70e3, 1.3 * passAt(i)), 60]);
  expect(alarms.list().flatMap(({ alarm }) => (alarm.startsWith('signal.') ? alarm : []))).toEqual([name]);
  expect([live.summary().validity.findings.map(({ code }) => code), peakOf(live)]).toEqual([['clipping'], 'not-rated']);
});

test.each([
  [{}, ['signal.slow-sampling'], 'not-rated'],
  [{ dynamics: 'steady' }, [], 'ok'],
])('one sample a second with %j raises %j', (more, alarms, status) => {
  const { live, run, send, active } = driveOnBench({ torque: { from: 'crawl.torque' }, speed: '60 rpm', ...more });
  for (let second = 0; second < 5; second++) {
    send('crawl', [[50e3 + second, 60]]);
    run(1);
  }
  expect([active(), peakOf(live)]).toEqual([alarms, status]);
});
