// Runs in a folder where the package has just been installed, and uses it as its README says.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const BIN = 'node_modules/.bin/shaftwatch';
/** A voith R 390.8 at 40 kN·m, 60 rpm and 4°: 1.5e7 / (60 · 4) · (CR / 40)^(10/3). */
const LIFE_H = 350_554;

async function until(check) {
  for (let tries = 0; tries < 600; tries++) {
    const result = await check();
    if (result) return result;
    await sleep(100);
  }
  throw new Error(`never true: ${check}`);
}

async function withGateway(args, use) {
  const child = spawn(BIN, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  let printed = '';
  child.stdout.on('data', (text) => {
    printed += text;
  });
  try {
    const [url] = await until(() => /http:\/\/\S+(?=\s)/.exec(printed));
    await use((path) => fetch(new URL(path, url)));
  } finally {
    child.kill();
  }
  assert.deepEqual(await exited, [0, null]);
}

await withGateway(['demo', '--port', '0'], async (get) => {
  const page = await (await get('/')).text();
  const files = [...page.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, file]) => file);
  assert(files.some((file) => file.endsWith('.js')));
  for (const file of files) assert.equal((await get(file)).status, 200, file);
  await until(async () => (await (await get('/api/drives')).json()).every(({ signal }) => signal.ok));
});

const instrument = createServer((socket) => socket.on('error', () => {}).write('40,60\n'.repeat(1000)));
await once(instrument.listen(0, '127.0.0.1').unref(), 'listening');
writeFileSync(
  'plant.yaml',
  `gateway: installed
logLevel: error
http: { port: 0 }
mqtt: { embedded: { port: 0 } }
sources:
  stator: { type: tcp, host: 127.0.0.1, port: ${instrument.address().port}, format: lines, fields: [torque, speed], rate: 1 kHz }
drives:
  f1:
    torque: { from: stator.torque, unit: kNm }
    speed: { from: stator.speed, unit: rpm }
    parts: { spindle: { model: voith R 390.8, angle: 4 deg } }
`,
);
await withGateway(['run', 'plant.yaml'], async (get) => {
  const lifeH = await until(async () => (await (await get('/api/drives/f1')).json()).parts[0].bearingLife.lifeH);
  assert.equal(Math.round(lifeH), LIFE_H);
});

writeFileSync('run.csv', 'Time [s],Torque [kNm],Speed [rpm]\n0,40,60\n1,40,60\n2,40,60\n');
const analysis = execFileSync(BIN, ['analyze', 'run.csv', '--part', 'voith R 390.8', '--angle', '4', '--json']);
assert.equal(Math.round(JSON.parse(analysis).parts[0].bearingLife.lifeH), LIFE_H);

const { DriveAnalysis } = await import('shaftwatch');
const drive = new DriveAnalysis({ rateHz: 1, parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } } });
drive.add([40_000, 40_000], 60);
assert.equal(Math.round(drive.summary().parts[0].bearingLife.lifeH), LIFE_H);

// Optional, so a failed install of it would go unnoticed. It keeps other programs off a serial port.
const koffi = createRequire(import.meta.resolve('shaftwatch'))('koffi');
assert.equal(koffi.load(null).func('int getpid()')(), process.pid);

// An optional peer, which only those who use OPC UA install.
assert.throws(() => createRequire(import.meta.resolve('shaftwatch')).resolve('node-opcua'), /Cannot find/);

console.log('demo, run, analyze and the library work');
