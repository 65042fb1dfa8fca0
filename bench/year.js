/** A whole gateway in this process, on a clock that jumps a minute at a time. Blocks enter behind the decoder. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { keepHeapSmall } from '../dist/cli/small-heap.js';
import { parseConfig } from '../dist/config/load.js';
import { startGateway } from '../dist/gateway/gateway.js';
import { ReversingMill } from '../dist/simulator/mill.js';
import { record } from '../dist/simulator/plant.js';
import { mustAgree, rounded, show, verdict } from './support/figures.js';
import { startBroker } from './support/gateway.js';
import { startInstrument } from './support/instruments.js';
import { atEnd, folderMb, scratchFolder } from './support/processes.js';

const DAYS = Number(process.env.DAYS ?? 365);
const RATE_HZ = 100;
const MINUTE = 60 * RATE_HZ;
const DAY_MIN = 1440;
/** The mill rolls for one minute in ten, and stands in between. */
const ROLLS_EVERY_MIN = 10;
const QUOTA_MB = 20;
const PEAK_NM = 400_000;

function blockOf([torque, speed]) {
  const timing = { count: MINUTE, intervalS: 1 / RATE_HZ, timeS: null, lostS: 0, clockRestarted: false };
  const duty = torque.reduce((sum, value, i) => sum + Math.abs(speed[i]) * Math.abs(value) ** (10 / 3), 0);
  const turning = speed.reduce((sum, value) => sum + Math.abs(value), 0);
  return {
    ...timing,
    values: [torque, speed],
    quality: [new Uint8Array(MINUTE), new Uint8Array(MINUTE)],
    duty,
    turning,
  };
}

function configOf(dataDir, { port }, { url }) {
  return parseConfig({
    ...{ gateway: 'bench', dataDir, logLevel: 'error', http: { port: 0 }, mqtt: { url } },
    history: { waveforms: { quota: `${QUOTA_MB} MB` } },
    sources: {
      stator: {
        type: 'tcp',
        host: '127.0.0.1',
        port,
        format: 'lines',
        fields: ['torque', 'speed'],
        rate: `${RATE_HZ} Hz`,
      },
    },
    drives: {
      f1: {
        torque: { from: 'stator.torque', unit: 'Nm' },
        speed: { from: 'stator.speed', unit: 'rpm' },
        parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
        triggers: { heavy: { torqueAbove: '100 kNm' } },
      },
    },
  });
}

async function timeQueries(gateway, nowMs) {
  const spans = [1 / 24, 1, 7, 30, 90, DAYS].map((days) => `from=${new Date(nowMs - days * 864e5).toISOString()}`);
  for (const route of ['trend?', 'passes?', 'events?', 'events?sort=taf&', 'vibration?', 'waveforms?']) {
    let slowestMs = 0;
    for (const span of spans) {
      const askedMs = performance.now();
      const response = await fetch(`${gateway.url}/api/drives/f1/${route}${span}`);
      const text = await response.text();
      if (!response.ok) throw new Error(text);
      slowestMs = Math.max(slowestMs, performance.now() - askedMs);
    }
    show(`${route}from=…, an hour to all`, `${rounded(slowestMs)} ms at most ${verdict('100 ms', slowestMs < 100)}`);
  }
}

export async function year() {
  keepHeapSmall();
  const rolling = Array.from({ length: 31 }, (_, i) =>
    blockOf(record(new ReversingMill({ seed: i + 1, rateHz: RATE_HZ }), 60)),
  );
  const standing = blockOf([
    Float64Array.from({ length: MINUTE }, (_, i) => 100 * Math.sin(i * i)),
    new Float64Array(MINUTE),
  ]);
  const peak = blockOf([standing.values[0].with(MINUTE / 2, PEAK_NM), standing.values[1]]);
  let minute = 0;
  const clock = { monotonicS: () => 60 * minute, wallMs: () => Date.UTC(2026, 0, 1) + 60_000 * minute };
  const dataDir = scratchFolder();
  const gateway = await startGateway(configOf(dataDir, await startInstrument(), await startBroker()), { clock });
  atEnd(() => gateway.stop());
  const drive = gateway.drives.get('f1');
  const get = async (path) => (await fetch(`${gateway.url}/api/drives/f1${path}`)).json();
  await get('');

  const expected = { duty: 0, turning: 0 };
  const minutes = DAYS * DAY_MIN;
  while (minute++ < minutes) {
    const rolls = minute % ROLLS_EVERY_MIN === 0;
    const block = rolls ? rolling[(minute / ROLLS_EVERY_MIN) % rolling.length] : minute === 1005 ? peak : standing;
    gateway.drives.receive(gateway.sources.get('stator'), block);
    expected.duty += block.duty;
    expected.turning += block.turning;
    if (rolls) {
      drive.judge();
      drive.save();
      gateway.history.tick();
      gateway.store.commit();
    }
    await gateway.store.idle();
    if (rolls) await nextTurn();
    if (minute % (minutes / 8) !== 0) continue;
    const memoryMb = process.memoryUsage.rss() / 1e6;
    show(
      `day ${Math.round(minute / DAY_MIN)}`,
      `${rounded(memoryMb)} MB of memory, ${rounded(folderMb(dataDir))} MB on disk`,
    );
  }
  minute = minutes;

  const { load, coveredS, samples } = await get('');
  mustAgree('M_E', load.equivalentTorqueNm, (expected.duty / expected.turning) ** 0.3);
  mustAgree('The covered time', coveredS, 60 * minutes);
  const { maxNm } = await get(`/trend?from=${new Date(Date.UTC(2026, 0, 1)).toISOString()}`);
  mustAgree('The one-sample peak of the first day', Math.max(...maxNm), PEAK_NM);
  const waveformMb = gateway.history.metrics().find(({ name }) => name === 'waveform_bytes').value / 1e6;
  show('samples', `${samples.used.toLocaleString('en')}; M_E, time and the first day's peak are right`);
  show('waveforms', `${rounded(waveformMb)} MB ${verdict(`within ${QUOTA_MB} MB`, waveformMb <= QUOTA_MB)}`);
  await timeQueries(gateway, clock.wallMs());
}
