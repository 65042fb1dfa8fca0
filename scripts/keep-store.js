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
import { MIGRATIONS } from '../dist/store/migrations/migrations.js';

const RATE_HZ = 200;
const OVERLOAD_NM = 450_000;
/** These follow the clock, or the present signal. */
const UNKEPT = ['gapS', 'dueDate', 'recent', 'signal'];
const DRIVE = '/api/drives/mill';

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
      parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
    },
  },
};
writeFileSync(join(folder, 'plant.yaml'), stringify(config));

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
