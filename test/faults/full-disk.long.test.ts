import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { expect, test } from 'vitest';
import { runGateway, writeConfig } from '../support/gateway.js';
import { subscribe } from '../support/mosquitto.js';
import { need, needProgram } from '../support/needs.js';
import { BIN, freePort, scratchFolder, startProcess, until } from '../support/processes.js';
import { smallMill, steady } from './mill.js';

test('when no file may grow, monitoring and alarms go on and say so, and all is stored afterwards', async (context) => {
  const prlimit = needProgram(context, 'prlimit');
  const { config, feed } = await smallMill();
  config.drives.mill.torque.lostAfter = '1 h';
  const gateway = await runGateway(config);
  const limitFiles = (bytes) => execFileSync(prlimit, [`--pid=${gateway.child.pid}`, `--fsize=${bytes}:`]);
  const subscriber = await subscribe(gateway.mqttUrl);
  await feed(gateway, steady(1000));

  limitFiles(0);
  await feed(gateway, [...steady(999), 200_000, 1000]);
  await until(() => subscriber.on('/mill/alarms/spindle.peak-torque').length > 0);
  const [{ json: failing }] = await until(() => {
    const messages = subscriber.on('/gateway/alarms/store.failing');
    return messages.length > 0 && messages;
  });
  expect(failing).toMatchObject({ active: true, message: expect.stringContaining('the disk is full') });
  expect(await gateway.request('/healthz')).toMatchObject({ status: 503 });
  expect((await gateway.post('/api/alarms/mill/spindle.peak-torque/ack', { note: 'seen' })).status).toBe(200);
  expect((await gateway.get('/api/journal?text=seen')).length).toBe(0);

  limitFiles('unlimited');
  await until(async () => (await gateway.alarm('store.failing')).active === false);
  await gateway.stop('SIGKILL');
  const restarted = await runGateway(config, { folder: gateway.folder });
  expect((await restarted.get('/api/drives/mill')).samples.used).toBe(2001);
  expect(await restarted.get('/api/journal?text=seen')).toMatchObject([{ action: 'acknowledged' }]);
});

test('on a file system that is really full, a kill loses no alarm and the gateway starts', async (context) => {
  const [unshare, nsenter] = ['unshare', 'nsenter'].map((name) => needProgram(context, name));
  const inOwnMounts = (script, ...args) => [unshare, ['-rm', 'sh', '-c', script, ...args]];
  const trial = spawnSync(...inOwnMounts('mount -t tmpfs small "$0"', tmpdir()), { encoding: 'utf8' });
  need(context, trial.status === 0, `unshare -rm may not mount a tmpfs here: ${trial.stderr}`);
  const dataDir = scratchFolder();
  const disk = startProcess(...inOwnMounts('mount -t tmpfs -o size=4m small "$0" && echo && exec cat', dataDir));
  await until(() => disk.stdout);
  const fill = () => {
    const filler = `/proc/${disk.child.pid}/root${dataDir}/filler`;
    expect(() => appendFileSync(filler, Buffer.alloc(5e6))).toThrow('ENOSPC');
    return () => rmSync(filler);
  };
  const { config, instrument } = await smallMill();
  const port = await freePort();
  const file = writeConfig({ ...config, dataDir, http: { port } });
  const api = async (path, options) => (await fetch(`http://127.0.0.1:${port}/api/${path}`, options)).json();
  const alarm = async (name) => (await api('alarms')).find(({ alarm }) => alarm === name);
  async function start() {
    const enter = ['-t', disk.child.pid, '-U', '-m', '--preserve-credentials'];
    const gateway = startProcess(nsenter, [...enter, process.execPath, BIN, 'run', file]);
    await until(() => gateway.stdout || gateway.child.exitCode !== null);
    expect(gateway.stdout, gateway.stderr).toContain('Dashboard');
    return gateway;
  }

  // A clean stop gives the space of the log back, and the filler takes that too.
  await (await start()).stop();
  fill();
  const first = await start();
  const freeSpace = fill();
  await instrument.send('200000,60\n1000,60\n');
  await until(() => alarm('spindle.peak-torque'));
  // Notes use up what room the store has inside its files.
  const shelve = { method: 'POST', headers: { 'content-type': 'application/json' } };
  await until(async () => {
    const body = JSON.stringify({ durationS: 600, note: 'x'.repeat(1000) });
    await api('alarms/mill/signal.lost/shelve', { ...shelve, body });
    return alarm('store.failing');
  });
  await instrument.send('300000,60\n1000,60\n');
  const { seq } = await until(async () => {
    const overload = await alarm('spindle.peak-torque');
    return overload.value === 300_000 && !overload.active && overload;
  });

  await first.stop('SIGKILL');
  await start();
  expect(await alarm('spindle.peak-torque')).toMatchObject({ state: 'unacknowledged', value: 300_000 });
  freeSpace();
  const journal = await until(async () => {
    const entries = await api('journal?limit=1000');
    return entries[0].seq >= seq && entries.reverse();
  });
  expect(journal.map((entry) => entry.seq)).toEqual(journal.map((_, index) => index + 1));
  expect(journal.find((entry) => entry.seq === seq).value).toBe(300_000);
});
