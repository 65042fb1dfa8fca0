/** Processes, folders and ports that last for one benchmark. Figures come from /proc, so this needs Linux. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const TICKS_PER_S = 100;
const endings = [];

export const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const BIN = fromRoot('dist/cli/main.js');

export const atEnd = (ending) => endings.push(ending);

/** Runs `work`, and then ends whatever it started. */
export async function tidily(work) {
  const before = endings.length;
  try {
    return await work();
  } finally {
    for (const ending of endings.splice(before).reverse()) await ending();
  }
}

export function needProgram(name) {
  const folders = ['/usr/bin', '/usr/sbin', ...process.env.PATH.split(delimiter)];
  const path = folders.map((folder) => join(folder, name)).find(existsSync);
  if (!path) throw new Error(`${name} is not installed; see .ci/debian-packages`);
  return path;
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'shaftwatch-bench-'));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const folderMb = (folder) =>
  readdirSync(folder, { recursive: true }).reduce((sum, name) => sum + statSync(join(folder, name)).size / 1e6, 0);

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export async function until(check, withinS = 300) {
  for (const endMs = performance.now() + 1000 * withinS; performance.now() < endMs; await sleep(50)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`never true: ${check}`);
}

export function start(program, args, options = {}) {
  const child = spawn(program, args, { ...options, env: { ...process.env, ...options.env } });
  const closed = once(child, 'close');
  const kilobytes = (key) => Number(readFileSync(`/proc/${child.pid}/status`, 'utf8').match(`${key}:\\s*(\\d+)`)[1]);
  const running = {
    pid: child.pid,
    printed: '',
    closed,
    /** User and system time of all its threads. */
    cpuS() {
      const fields = readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(') ')[1].split(' ');
      return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_S;
    },
    memoryMb: () => (kilobytes('VmRSS') * 1024) / 1e6,
    peakMb: () => (kilobytes('VmHWM') * 1024) / 1e6,
    prints: (pattern) =>
      until(() => {
        const match = pattern.exec(running.printed);
        if (!match && child.exitCode !== null) throw new Error(`${program} has ended: ${running.printed}`);
        return match;
      }),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return closed;
    },
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      running.printed += text;
    });
  }
  atEnd(() => running.stop());
  return running;
}
