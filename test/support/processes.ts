/** Folders, ports and processes that last for one test. */
import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { needProgram } from './needs.js';

export const BIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Retries until `check` neither throws nor returns a falsy value. */
export const until = (check, timeout = 30_000) =>
  vi.waitFor(
    async () => {
      const result = await check();
      if (!result) throw new Error(`never true: ${check}`);
      return result;
    },
    { timeout, interval: 25 },
  );

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'shaftwatch-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** Whether a server or socket that was just told to listen has got its port. */
const gotPort = (listener) =>
  once(listener, 'listening').then(
    () => true,
    () => false,
  );

/**
 * A TCP port that stays free until the test ends, also while the test's own server is down. It lies below the ports
 * that the system hands out, and holding the UDP port of the same number keeps tests in other processes off it.
 */
export async function freePort() {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = randomInt(10_000, 32_768);
    const claim = createSocket('udp4').bind(port, '127.0.0.1');
    onTestFinished(() => claim.close());
    if (!(await gotPort(claim))) continue;
    const server = createServer().listen(port, '127.0.0.1');
    if (!(await gotPort(server))) continue;
    await new Promise((resolve) => server.close(resolve));
    return port;
  }
  throw new Error('found no free port on 127.0.0.1');
}

/** Where to listen for UDP: `freePort` holds the same port on 127.0.0.1, which keeps other tests off it. */
export const freeUdpAddress = async () => ({ host: '127.0.0.2', port: await freePort() });

export const portOpen = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(true) ?? socket.destroy()).on('error', () =>
      resolve(false),
    );
  });

/** `stdout` and `stderr` grow as the process writes; `exited` gives its status. */
export function startProcess(program, args, options = {}) {
  const child = spawn(program, args, { ...options, env: { ...process.env, ...options.env } });
  const running = {
    child,
    stdout: '',
    stderr: '',
    exited: new Promise((resolve) => child.on('close', (status, signal) => resolve(status ?? signal))),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return running.exited;
    },
  };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      running[stream] += text;
    });
  }
  child.stdin.on('error', () => {});
  onTestFinished(() => running.stop('SIGKILL'));
  return running;
}

/** Starts the built command. */
export const startShaftwatch = (args, options) => startProcess(process.execPath, [BIN, ...args], options);

/** Runs the built command to its end. */
export async function shaftwatch(args, { input, ...options } = {}) {
  const running = startShaftwatch(args, options);
  running.child.stdin.end(input);
  const status = await running.exited;
  return { status, stdout: running.stdout, stderr: running.stderr };
}

/** Two joined pseudo-terminals. `stop()` unplugs the cable; call again with the same folder to plug it back in. */
export async function serialCable(context, folder = scratchFolder()) {
  const [gatewayEnd, deviceEnd] = ['gateway-tty', 'device-tty'].map((name) => join(folder, name));
  const ends = [gatewayEnd, deviceEnd].map((link) => `pty,raw,echo=0,link=${link}`);
  const socat = startProcess(needProgram(context, 'socat'), ends);
  await until(() => existsSync(gatewayEnd) && existsSync(deviceEnd));
  return { gatewayEnd, deviceEnd, folder, stop: () => socat.stop() };
}
