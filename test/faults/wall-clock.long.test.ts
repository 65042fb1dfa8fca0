import { once } from 'node:events';
import { renameSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { runGateway } from '../support/gateway.js';
import { scratchFolder, until } from '../support/processes.js';
import { smallMill, steady } from './mill.js';

const DAY_S = 86_400;

/** Returns its port. */
async function answeringInstrument() {
  const server = createServer((socket) => socket.on('error', () => {}).on('data', () => socket.write('1000,60\n')));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  return server.address().port;
}

test.each([
  ['with a rate', {}],
  ['that is polled', { rate: undefined, pollCommand: 'M?', pollEvery: '20 ms' }],
])('a step of the wall clock changes no total of a signal %s', async (_, sourceSettings) => {
  const file = join(scratchFolder(), 'clock-error');
  function setClockError(seconds) {
    writeFileSync(`${file}.new`, String(seconds));
    renameSync(`${file}.new`, file);
  }
  setClockError(0);
  const env = { CLOCK_ERROR: file, NODE_OPTIONS: `--import=${new URL('wall-clock.js', import.meta.url)}` };
  const { config, feed, instrument } = await smallMill(sourceSettings);
  const polled = 'pollCommand' in sourceSettings;
  if (polled) config.sources.stator = { ...instrument.source, port: await answeringInstrument() };
  const startMs = performance.now();
  const gateway = await runGateway(config, { env });
  const messages = await gateway.listen();

  let sent = 0;
  for (const errorS of [0, 400 * DAY_S, -30 * DAY_S, 3600]) {
    setClockError(errorS);
    // The step has reached the gateway when its labels show it.
    const labelled = ({ type, time }) =>
      type === 'telemetry' && Math.abs(Date.parse(time) - Date.now() - errorS * 1000) < 600_000;
    await until(async () => {
      if (!polled) await feed(gateway, steady(25));
      sent += 25;
      return messages.some(labelled);
    });
  }
  expect(await gateway.stop()).toBe(0);

  const restarted = await runGateway(config, { env, folder: gateway.folder });
  const { samples, coveredS, gapS, load, parts } = await restarted.get('/api/drives/mill');
  const elapsedS = (performance.now() - startMs) / 1000;
  if (polled) expect([coveredS > 0, coveredS + gapS < elapsedS]).toEqual([true, true]);
  else expect([samples, coveredS]).toEqual([{ used: sent, rejected: 0 }, expect.closeTo(sent / 1000, 9)]);
  expect(gapS).toBeGreaterThanOrEqual(0);
  expect(gapS).toBeLessThan(elapsedS);
  // At 60 rpm a second is a revolution.
  expect(load.revolutions).toBeCloseTo(coveredS, 9);
  expect(load.runningS).toBeCloseTo(coveredS, 9);
  const { consumed, lifeH } = parts[0].bearingLife;
  expect(consumed * lifeH * 3600).toBeCloseTo(coveredS, 6);
});
