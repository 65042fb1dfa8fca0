import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { UserError } from '../signal/user-error.js';
import { type Demo, startDemo } from '../simulator/demo/demo.js';
import { listenOnTcp } from '../simulator/ports.js';

const USUAL_PORTS = [8080, 8081, 8082, 8083];
const ANY_PORT = 0;
const STOP_WITHIN_MS = 1800;

export function define(command: Command): void {
  command
    .option('--port <port>', `the dashboard's port (default: ${USUAL_PORTS[0]}, or another if that one is busy)`)
    .action(async ({ port }: { port?: string }) => {
      if (port !== undefined && !(/^\d+$/.test(port) && Number(port) <= 65_535)) {
        throw new UserError(`--port is "${port}"; use a whole number up to 65535, or 0 for any free port`);
      }
      const told = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve).on('SIGHUP', resolve));
      const folder = mkdtempSync(join(tmpdir(), 'shaftwatch-demo-'));
      process.once('exit', () => rmSync(folder, { recursive: true, force: true }));

      console.error('Simulating the history of a reversing mill and an engine test bench...');
      const demo = await startOnFirstFree(port === undefined ? [...USUAL_PORTS, ANY_PORT] : [Number(port)], folder);
      console.log(`Dashboard: ${demo.url}\nMQTT:      ${demo.mqttUrl}`);
      console.error('Both machines now run live. Ctrl-C stops them and keeps nothing.');
      await told;
      setTimeout(() => process.exit(0), STOP_WITHIN_MS).unref();
      await demo.stop();
    });
}

async function startOnFirstFree([port, ...others]: number[], folder: string): Promise<Demo> {
  try {
    // Trying the port first spares making the history twice.
    await (await listenOnTcp('127.0.0.1', port)).close();
    return await startDemo(join(folder, String(port)), port);
  } catch (error) {
    const refused = error instanceof UserError && (error.cause as NodeJS.ErrnoException)?.syscall === 'listen';
    if (!refused || others.length === 0) throw error;
    return startOnFirstFree(others, folder);
  }
}
