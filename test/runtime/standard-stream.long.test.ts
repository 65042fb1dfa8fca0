/** The built command, with its stdout and stderr on something that takes nothing. */
import { execFileSync, spawn } from 'node:child_process';
import { closeSync, constants, existsSync, openSync, readFileSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { writeSome } from '../../src/runtime/standard-stream.js';
import { hungFolder } from '../faults/hung-folder.js';
import { PEAK_NM, standConfig, threePasses } from '../outputs/stand.js';
import { tcpInstrument, writeConfig } from '../support/gateway.js';
import { startMosquitto, subscribe } from '../support/mosquitto.js';
import { needProgram } from '../support/needs.js';
import { BIN, freePort, portOpen, scratchFolder, startProcess, until } from '../support/processes.js';

const { O_RDWR, O_NONBLOCK, O_NOCTTY } = constants;
const [CTRL_S, CTRL_Q] = ['\x13', '\x11'];

function open(path, flags) {
  const fd = openSync(path, flags);
  onTestFinished(() => closeSync(fd));
  return fd;
}

function fill(fd) {
  while (writeSome(fd, Buffer.alloc(4096, '\n')) > 0);
}

/** Each is held from the start. `free()` lets it go, and `text()` is what has come out. */
const HELD = {
  async 'a terminal after Ctrl-S'(context) {
    const path = join(scratchFolder(), 'terminal');
    const socat = startProcess(needProgram(context, 'socat'), [`pty,echo=0,ixon=1,link=${path}`, 'stdio']);
    await until(() => existsSync(path));
    const probe = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
    socat.child.stdin.write(CTRL_S);
    await until(() => writeSome(probe, Buffer.from('\n')) === 0);
    return { fd: open(path, O_RDWR | O_NOCTTY), free: () => socat.child.stdin.write(CTRL_Q), text: () => socat.stdout };
  },
  'a full pipe'(context) {
    const path = join(scratchFolder(), 'pipe');
    execFileSync(needProgram(context, 'mkfifo'), [path]);
    const reader = open(path, O_RDWR | O_NONBLOCK);
    fill(reader);
    const [chunk, chunks] = [Buffer.alloc(1 << 16), []];
    const text = () => {
      try {
        for (;;) chunks.push(chunk.toString('utf8', 0, readSync(reader, chunk)));
      } catch {
        return chunks.join('');
      }
    };
    return { fd: open(path, O_RDWR), free: text, text };
  },
  'a file on a hung disk'(context) {
    const path = join(scratchFolder(), 'gateway.log');
    const disk = hungFolder(context, 'gateway.log');
    disk.hang();
    return { fd: open(path, 'a'), env: disk.env, free: disk.release, text: () => readFileSync(path, 'utf8') };
  },
};

function start(args, { fd, env }) {
  const child = spawn(process.execPath, args, { stdio: ['ignore', fd, fd], env: { ...process.env, ...env } });
  const exited = new Promise((resolve) => child.on('exit', (status, signal) => resolve(status ?? signal)));
  onTestFinished(() => child.kill('SIGKILL'));
  return { child, exited };
}

async function overloadedGateway(context, held) {
  const [broker, instrument, port] = [await startMosquitto(context), await tcpInstrument(), await freePort()];
  const reader = await subscribe(broker.url);
  const file = writeConfig({ ...standConfig(instrument), http: { port }, mqtt: { url: broker.url } });
  const gateway = start([BIN, 'run', file], held);
  await until(() => portOpen(port));
  await instrument.send(threePasses());
  expect((await until(() => reader.on('peak-torque')[0])).json.value).toBe(PEAK_NM);
  const { components } = await (await fetch(`http://127.0.0.1:${port}/healthz`)).json();
  expect(components).toContainEqual({
    kind: 'gateway',
    name: 'log',
    ok: true,
    detail: expect.stringContaining('wait'),
  });
  return { ...gateway, reader };
}

test.for(Object.keys(HELD))('%s holds up neither alarms nor HTTP, and shows its lines later', async (kind, context) => {
  const held = await HELD[kind](context);
  const { child, exited } = await overloadedGateway(context, held);
  held.free();
  await until(() => held.text().includes('Dashboard: http') && held.text().includes('spindle.peak-torque raised'));
  child.kill();
  expect(await exited).toBe(0);
});

test.for(Object.keys(HELD))('SIGTERM ends a gateway that writes to %s', async (kind, context) => {
  const { child, exited, reader } = await overloadedGateway(context, await HELD[kind](context));
  child.kill();
  // Only the signal itself can end a process that has a thread in a hung disk.
  expect(await exited).toBe(kind.includes('disk') ? 'SIGTERM' : 0);
  await until(() => reader.on('/status').at(-1).text === 'offline');
});

test('the demo starts and stops on a terminal after Ctrl-S', async (context) => {
  const port = await freePort();
  const { child, exited } = start([BIN, 'demo', '--port', port], await HELD['a terminal after Ctrl-S'](context));
  await until(async () => (await fetch(`http://127.0.0.1:${port}/api/drives`)).ok, 80_000);
  child.kill();
  expect(await exited).toBe(0);
});

test.for(Object.keys(HELD))('beyond 1 MiB for %s, lines are dropped and counted', async (kind, context) => {
  const held = await HELD[kind](context);
  const logged = join(scratchFolder(), 'logged');
  const program = `
    const log = (await import('${new URL('../../dist/runtime/logger.js', import.meta.url)}')).createLogger();
    for (let i = 0; i < 600; i++) log.warn({ filler: 'x'.repeat(3000) }, 'Line ' + i + '.');
    (await import('node:fs')).writeFileSync('${logged}', String(log.metrics()[0].value));
    setInterval(() => {}, 1000);`;
  const script = join(scratchFolder(), 'flood.mjs');
  writeFileSync(script, program);
  start([script], held);
  const dropped = Number(await until(() => readFileSync(logged, 'utf8')));
  held.free();
  await until(() => held.text().includes('Log lines were dropped'));
  const shown = Array.from(held.text().matchAll(/Line (\d+)\./g), ([, number]) => Number(number));
  expect(shown).toEqual(Array.from({ length: 600 - dropped }, (_, i) => i));
  // A line has between 3,000 and 3,100 bytes.
  expect(shown.length).toBeGreaterThanOrEqual(Math.floor(2 ** 20 / 3100));
  expect(shown.length).toBeLessThanOrEqual(2 ** 20 / 3000);
  expect(held.text()).toMatch(new RegExp(`lines(=|":)${dropped}\\b`));
});
