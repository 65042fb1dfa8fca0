import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { dayOf } from '../../src/report/calendar.js';
import { startSmtp } from '../outputs/notify/peers.js';
import { runGateway } from '../support/gateway.js';
import { freePort, until } from '../support/processes.js';
import { smallMill, steady } from './mill.js';
import { preloaded } from './preload.js';

const DAY_S = 86_400;

function wallClock(context) {
  const { folder, library } = preloaded(context, 'wall-clock');
  const file = join(folder, 'error');
  const setClockError = (seconds, flag = 'r+') =>
    writeFileSync(file, BigInt64Array.of(BigInt(Math.round(seconds))), { flag });
  setClockError(0, 'w');
  return { setClockError, env: { LD_PRELOAD: library, CLOCK_ERROR: file } };
}

/** Returns its port. */
async function answeringInstrument() {
  const server = createServer((socket) => socket.on('error', () => {}).on('data', () => socket.write('1000,60\n')));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  return server.address().port;
}

test.for([
  ['with a rate', {}],
  ['that is polled', { rate: undefined, pollCommand: 'M?', pollEvery: '20 ms' }],
])('a step of the wall clock changes no total of a signal %s', async ([, sourceSettings], context) => {
  const { setClockError, env } = wallClock(context);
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

test('starts in 1970 and ten years ahead harm no gap, shelving, report or due date once the clock is right', async (context) => {
  const { setClockError, env } = wallClock(context);
  const { config, feed } = await smallMill();
  config.drives.mill.torque.lostAfter = '1 h';
  config.reports = { every: 'day' };
  // Only a life that is used up has a date before a day of running.
  config.drives.mill.parts = { spindle: { ...config.drives.mill.parts.spindle, fatigueConsumed: '100 %' } };
  const startMs = Date.now();
  let gateway = null;
  async function startWith(errorS) {
    await gateway?.stop();
    setClockError(errorS);
    gateway = await runGateway(config, { env, folder: gateway?.folder });
    return feed(gateway, steady(100));
  }
  const reportsAreWell = async () =>
    (await gateway.get('/healthz')).components.find(({ name }) => name === 'reports').ok;

  await startWith(-startMs / 1000);
  expect(await reportsAreWell()).toBe(false);
  await startWith(0);
  await feed(gateway, [200_000, ...steady(99)]);
  const { shelvedUntil } = (await gateway.post('/api/alarms/mill/spindle.peak-torque/shelve', { durationS: 3600 }))
    .json;

  await startWith(-startMs / 1000);
  expect(await gateway.alarm('spindle.peak-torque')).toMatchObject({ state: 'shelved', shelvedUntil });
  setClockError((Date.parse(shelvedUntil) - Date.now()) / 1000 - 2);
  await until(async () => (await gateway.alarm('spindle.peak-torque')).state === 'unacknowledged');
  await until(reportsAreWell);

  expect((await startWith(3652 * DAY_S)).gapS).toBeGreaterThan(3651 * DAY_S);
  setClockError(DAY_S);
  await until(async () => (await gateway.get('/api/drives/mill')).gapS < DAY_S + (Date.now() - startMs) / 1000);
  await until(() => gateway.stderr.includes('A condition report was written'));
  // The schedule looks at the clock once a second.
  await sleep(1500);
  const { gapS, parts } = await startWith(2 * DAY_S);
  expect(gapS).toBeGreaterThan(2 * DAY_S - 1);
  expect(gapS).toBeLessThan(2 * DAY_S + (Date.now() - startMs) / 1000);
  const { dueDate, remainingDays } = parts[0].fatigue;
  expect(Math.abs((Date.parse(dueDate) - Date.now()) / 1000 / DAY_S - 2 - remainingDays)).toBeLessThan(1.01);
  const folder = join(gateway.folder, 'data', 'reports');
  const tomorrow = `plant-${dayOf(Date.now() + 1000 * DAY_S)}.html`;
  await until(() => existsSync(folder) && readdirSync(folder).includes(tomorrow));
  expect(await reportsAreWell()).toBe(true);
});

test("at the day's end its report is mailed, also if the mail server is away until after a restart", async (context) => {
  const { setClockError, env } = wallClock(context);
  const [{ config }, port] = [await smallMill(), await freePort()];
  const addresses = { url: `smtp://127.0.0.1:${port}`, from: 'gw@plant.example', to: 'works@plant.example' };
  Object.assign(config, {
    reports: { every: 'day' },
    notify: { works: { type: 'email', ...addresses, reports: 'only' } },
  });
  const gateway = await runGateway(config, { env });
  setClockError(DAY_S);
  await until(() => gateway.stderr.includes('a mail has to wait'));
  await gateway.stop();
  const smtp = await startSmtp(context, { port });
  await runGateway(config, { env, folder: gateway.folder });
  const { headers, files } = await until(() => smtp.mails()[0]);
  const [, day] = /^plant: condition report for (.+)/.exec(headers.subject);
  expect(files[`plant-${day}.html`]).toMatch(/<html.*<\/html>/s);
});
