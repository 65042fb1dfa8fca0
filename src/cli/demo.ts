import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { UserError } from '../signal/user-error.js';
import { type Demo, startDemo } from '../simulator/demo/demo.js';
import { listenOnTcp } from '../simulator/ports.js';
import { portFlag } from './port-flag.js';
import { print, serveUntil } from './serve.js';

const USUAL_PORTS = [8080, 8081, 8082, 8083];
const ANY_PORT = 0;

export function define(command: Command): void {
  command
    .option('--port <port>', `the dashboard's port (default: ${USUAL_PORTS[0]}, or another if that one is busy)`)
    .action(async ({ port }: { port?: string }) => {
      const ports = port === undefined ? [...USUAL_PORTS, ANY_PORT] : [portFlag(port)];
      const start = async (): Promise<Demo> => {
        const folder = mkdtempSync(join(tmpdir(), 'shaftwatch-demo-'));
        process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
        print(2, 'Simulating the history of a reversing mill and an engine test bench...');
        return startOnFirstFree(ports, folder);
      };
      await serveUntil(
        ['SIGTERM', 'SIGINT', 'SIGHUP'],
        start,
        'Both machines now run live. Ctrl-C stops them and keeps nothing.',
      );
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
