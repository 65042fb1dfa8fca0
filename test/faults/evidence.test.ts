/** Once an overload's alarm is out, a crash leaves its peak in the totals, one event, a waveform, and the report. */
import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readPeriod } from '../../src/store/history/period-figures.js';
import { HOUR_MS, rig, START_MS } from '../drive/history/rig.js';
import { runGateway } from '../support/gateway.js';
import { subscribe } from '../support/mosquitto.js';
import { scratchFolder } from '../support/processes.js';
import { smallMill, steady } from './mill.js';

/** The data folder as a kill would leave it. */
function killed({ folder }) {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

async function expectEvidence(folder, peakNm) {
  const after = rig({ folder, wallMs: START_MS + HOUR_MS });
  const { minNm, maxNm } = after.top.summary().torque;
  expect(peakNm > 0 ? maxNm : minNm).toBe(peakNm);
  const { events } = await after.get('events', { kind: 'overload' });
  expect(events).toMatchObject([{ peakNm }]);
  expect(Date.parse(events[0].time) - START_MS).toBeCloseTo(6990, -2);
  const waveform = await after.get('waveforms/:id', { id: events[0].waveform });
  expect([waveform.minNm, waveform.maxNm]).toContain(peakNm);
  const period = readPeriod(after.writer, 'top', { fromMs: START_MS, toMs: START_MS + HOUR_MS });
  expect(period.parts[0].checks.find(({ rule }) => rule === 'peak-torque')).toMatchObject({
    ok: false,
    demand: 400_000,
  });
  expect([period.torque.minNm, period.torque.maxNm]).toContain(peakNm);
  return after;
}

test.each([400_000, -400_000])(
  'a kill at the very moment that the alarm of one sample of %i N·m goes out',
  async (peakNm) => {
    const before = rig();
    const folders = [];
    before.outbox.subscribe(({ message }) => message.alarm === 'spindle.peak-torque' && folders.push(killed(before)));
    // It is the newest stamped sample, whose successor has not come.
    before.run(7, (t) => (t === 6.99 ? peakNm : 1000));
    const after = await expectEvidence(folders[0], peakNm);
    await expectEvidence(killed(after), peakNm);
  },
);

test.each([
  ['0.7 s after one sample', 400_000, 0, 0.7],
  ['0.7 s after one sample', -400_000, 0, 0.7],
  ['during a lasting overload', 400_000, 9, 3],
  ['during a lasting overload', -400_000, 9, 3],
  ['after its event', 400_000, 0, 3],
])('a kill %s of %i N·m', async (_, peakNm, lastsS, afterS) => {
  const before = rig();
  before.run(7, (t) => (t === 6.99 ? peakNm : 1000));
  before.run(afterS, (t) => (t < lastsS ? 0.9 * peakNm : 1000), 0.1);
  await expectEvidence(killed(before), peakNm);
});

test('a kill -9 of the real gateway when the alarm arrives', async () => {
  // After 250 ms an alarm goes out without its commit. A round that a busy machine made so slow proves nothing.
  for (let round = 1; ; round++) {
    const { config, feed, instrument } = await smallMill();
    const gateway = await runGateway(config);
    await feed(gateway, steady(500));
    const { client } = await subscribe(gateway.mqttUrl, 'shaftwatch/plant/mill/alarms/spindle.peak-torque');
    const sentMs = performance.now();
    instrument.write('-200000,60\n');
    await new Promise((resolve) => client.once('message', () => resolve(gateway.child.kill('SIGKILL'))));
    if (performance.now() - sentMs >= 250 && round < 8) continue;
    await gateway.exited;
    const again = await runGateway(config, { folder: gateway.folder });
    expect((await again.get('/api/drives/mill')).torque.minNm).toBe(-200_000);
    const { events } = await again.get('/api/drives/mill/events?kind=overload');
    expect(events).toMatchObject([{ peakNm: -200_000, complete: false }]);
    expect((await again.get(`/api/drives/mill/waveforms/${events[0].waveform}`)).minNm).toBe(-200_000);
    return;
  }
});
