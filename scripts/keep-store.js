// Makes a small store of the present format with the built gateway, and notes what the API says of it.
// test/store/kept.test.ts holds every later version to those answers, so never run this again for a released format.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { stringify } from 'yaml';
import { ReversingMill } from '../dist/simulator/mill.js';
import { record } from '../dist/simulator/plant.js';
import { Random } from '../dist/simulator/random.js';
import { MIGRATIONS } from '../dist/store/migrations/migrations.js';

const RATE_HZ = 200;
const OVERLOAD_NM = 450_000;
/** These follow the clock, or the present signal. */
const UNKEPT = ['gapS', 'dueDate', 'recent', 'signal'];
const DRIVE = '/api/drives/mill';
const OUTER_ORDER = 3.5848;

const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const bin = fromRoot('dist/cli/main.js');
const folder = mkdtempSync(join(tmpdir(), 'shaftwatch-'));
const instrument = createServer().listen(0, '127.0.0.1');
await once(instrument, 'listening');

const format = { format: 'lines', fields: ['torque', 'speed'], rate: `${RATE_HZ} Hz` };
const config = {
  gateway: 'kept',
  logLevel: 'error',
  http: { port: 0 },
  mqtt: { embedded: { port: 0 } },
  sources: { stator: { type: 'tcp', host: '127.0.0.1', port: instrument.address().port, ...format } },
  drives: {
    mill: {
      torque: { from: 'stator.torque', unit: 'Nm', lostAfter: '1 h' },
      speed: { from: 'stator.speed', unit: 'rpm', staleAfter: '1 h' },
      parts: {
        spindle: { model: 'voith R 390.8', angle: '4 deg' },
        bearing: {
          ...{ model: 'rolling-bearing', elements: 'roller', radialLoad: { constant: '20 kN', perKNm: '2 kN' } },
          ratings: { dynamicLoad: '2000 kN', staticLoad: '3000 kN' },
        },
        wheel: {
          ...{ model: 'gear', material: 'case-hardened' },
          ratings: { rootTorque: '100 kNm', flankTorque: '80 kNm', peakTorque: '500 kNm' },
        },
        neck: {
          model: 'shaft',
          diameter: '300 mm',
          notch: 'keyway',
          tensileStrength: '700 MPa',
          yieldStrength: '490 MPa',
        },
      },
    },
    fan: {
      speed: '1500 rpm',
      accelerometers: { housing: { folder: 'drop', unit: 'g' } },
      parts: {
        bearing: {
          ...{ model: 'rolling-bearing', elements: 'ball', radialLoad: '1 kN', sensor: 'housing' },
          ratings: { dynamicLoad: '14.8 kN', staticLoad: '7.8 kN' },
          faultOrders: { outer: OUTER_ORDER, inner: 5.4152, element: 2.3567, cage: 0.3983 },
        },
      },
    },
  },
};
writeFileSync(join(folder, 'plant.yaml'), stringify(config));

// Snapshots of a bearing whose outer race knocks, and rings at 3 kHz.
mkdirSync(join(folder, 'drop'));
const random = new Random(1);
for (const name of ['a', 'b', 'c']) {
  const rows = Array.from({ length: 12_000 }, (_, i) => {
    const sinceKnockS = (i / 12_000) % (1 / (25 * OUTER_ORDER));
    const knockG = Math.exp(-900 * sinceKnockS) * Math.sin(2 * Math.PI * 3000 * sinceKnockS);
    return `${(i / 12_000).toFixed(7)},${(knockG + 0.1 * random.noise()).toFixed(2)}\n`;
  });
  writeFileSync(join(folder, 'drop', `${name}.csv`), `time [s],housing [g]\n${rows.join('')}`);
}

const mill = new ReversingMill({ rateHz: RATE_HZ });
let sent = 0;

async function startGateway() {
  const child = spawn(process.execPath, [bin, 'run', join(folder, 'plant.yaml')], { stdio: ['ignore', 'pipe', 2] });
  process.on('exit', () => child.kill('SIGKILL'));
  const [[socket], [printed]] = await Promise.all([once(instrument, 'connection'), once(child.stdout, 'data')]);
  socket.on('error', () => {});
  const [, url] = /Dashboard: (\S+)/.exec(printed);
  async function ask(path, body) {
    const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    const response = await fetch(new URL(path, url), body && post);
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return response.json();
  }
  async function send(torquesNm, speedsRpm) {
    socket.write(Array.from(torquesNm, (torqueNm, i) => `${torqueNm.toFixed()},${speedsRpm[i].toFixed(1)}\n`).join(''));
    sent += torquesNm.length;
    while ((await ask(DRIVE)).samples.used < sent) await sleep(20);
  }
  async function roll(seconds) {
    for (let second = 0; second < seconds; second++) {
      await send(...record(mill, 1));
      await sleep(900);
    }
  }
  return { ask, send, roll, stop: (signal) => child.kill(signal) && once(child, 'close') };
}

const fromMs = Date.now() - 60_000;
const first = await startGateway();
await first.roll(6);
const run = await first.ask('/api/runs', { name: 'Kept', tags: ['cold'] });
await first.roll(6);
await first.ask(`/api/runs/${run.id}/stop`, {});
await first.send([OVERLOAD_NM], [50]);
await first.roll(8);
const period = (fromS, toS) => ({ from: Date.parse(run.from) + 1000 * fromS, to: Date.parse(run.from) + 1000 * toS });
const strike = await first.ask(`${DRIVE}/corrections`, { kind: 'strike', ...period(-4, -3), note: 'Loose plug' });
sent = strike.after.samples.used;
await first.ask(`${DRIVE}/corrections`, { kind: 'rescale', factor: 1.02, ...period(0, 4), note: 'Wrong gain' });
await first.ask(`${DRIVE}/parts/spindle/inspect`, { note: 'No cracks' });
await first.roll(2);
await first.ask(`${DRIVE}/parts/spindle/replace`, { what: 'bearings', serial: 'B-2', note: 'Pitted' });
await first.ask('/api/alarms/mill/signal.lost/out-of-service', { note: 'Commissioning' });
await first.stop('SIGTERM');
const stoppedMs = Date.now();

// The second run ends in a kill, so that the store also holds patches.
const second = await startGateway();
await second.ask('/api/runs', { name: 'Still going' });
await second.roll(2);
await sleep(2000);
const waveforms = `${DRIVE}/waveforms?to=${stoppedMs}`;
const span = `from=${fromMs}&to=${Date.now()}`;
const answers = {};
async function note(gateway, ...paths) {
  for (const path of paths) answers[path] = await gateway.ask(path);
}
await note(second, DRIVE, `${DRIVE}/parts/spindle/history`, `${DRIVE}/events?to=${stoppedMs}`, `/api/journal?${span}`);
await note(second, `${DRIVE}/trend?from=${fromMs}&to=${fromMs + 75_000}&points=25`, waveforms);
await note(second, ...answers[waveforms].slice(-1).map(({ id }) => `${DRIVE}/waveforms/${id}?points=20`));
await note(
  second,
  '/api/drives/fan/parts/bearing/diagnosis',
  `${DRIVE}/corrections`,
  `${DRIVE}/period?${span}`,
  `/api/runs/${run.id}`,
  `/api/runs/${run.id}/drives/mill`,
);
const alarms = await second.ask('/api/alarms?all=true');
await second.stop('SIGKILL');
instrument.close();

const kept = fromRoot(`test/store/kept/format-${MIGRATIONS.length}`);
const copy = join(folder, 'copy.db');
execFileSync(process.execPath, [bin, 'backup', join(folder, 'data'), copy]);
mkdirSync(kept, { recursive: true });
writeFileSync(join(kept, 'shaftwatch.db.gz'), gzipSync(readFileSync(copy), { level: 9 }));
const json = JSON.stringify({ config, alarms, answers }, (key, value) => (UNKEPT.includes(key) ? undefined : value), 2);
writeFileSync(join(kept, 'expected.json'), `${json}\n`);
execFileSync(process.execPath, [fromRoot('node_modules/@biomejs/biome/bin/biome'), 'format', '--write', kept]);
rmSync(folder, { recursive: true });
console.log(`Wrote ${kept}`);
