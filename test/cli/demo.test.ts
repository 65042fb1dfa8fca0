import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder, shaftwatch, startShaftwatch, until } from '../support/processes.js';
import { some } from '../support/some.js';

/** Makes sure that the port is busy, whoever holds it. */
async function occupy(port) {
  const server = createServer();
  onTestFinished(() => server.close());
  await once(server.listen(port, '127.0.0.1'), 'listening').catch(() => {});
  return server.address()?.port;
}

test('the demo has a past, runs live, takes an overload, and leaves nothing behind', async () => {
  await Promise.all([occupy(8080), occupy(1883)]);
  const folder = scratchFolder();
  const demo = startShaftwatch(['demo'], { env: { TMPDIR: folder } });
  const [, url, mqttUrl] = await until(() => /Dashboard: (\S+)\nMQTT: +(\S+)/.exec(demo.stdout), 60_000);
  expect(new URL(url).port).not.toBe('8080');
  expect(new URL(mqttUrl).port).not.toBe('1883');
  const get = async (path) => (await fetch(new URL(path, url))).json();
  const inject = (drive) =>
    fetch(new URL('/api/demo/overload', url), {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ drive }),
    });
  const partAlarms = async () =>
    (await get('/api/alarms')).map(({ drive, alarm }) => `${drive} ${alarm}`).filter((name) => !/ signal\./.test(name));

  const { simulated, simulatedHistoryUntil, drives: ids } = await get('/api/demo');
  expect([simulated, ids]).toEqual([true, ['mill-top', 'mill-bottom', 'engine-bench']]);
  expect(Date.parse(simulatedHistoryUntil)).toBeLessThan(Date.now());
  const drives = await until(async () => {
    const entries = await get('/api/drives');
    return some(entries).every(({ coveredS }) => coveredS > 301) && entries;
  });
  const parts = drives.flatMap((drive) => drive.parts);
  for (const family of ['voith R', 'reich TOK', 'mayr ROBA-ES', 'ringspann L', 'ringspann A']) {
    expect(parts.map(({ model }) => model)).toContainEqual(expect.stringContaining(family));
  }
  expect(some(parts.flatMap(({ checks }) => checks)).filter(({ ok }) => ok === false)).toEqual([]);
  expect(await partAlarms()).toEqual(['engine-bench gear-bearing.outer-race', 'mill-top passes.taf-drift']);

  const month = `from=${Date.now() - 29 * 86_400_000}&points=400`;
  expect(some((await get(`/api/drives/engine-bench/trend?${month}`)).maxNm.slice(0, -2))).not.toContain(null);
  const tafRise = async (drive) => {
    const { meanTaf } = await get(`/api/drives/${drive}/passes?${month}`);
    return Math.min(...some(meanTaf.slice(-6))) - Math.max(...meanTaf.slice(0, 6));
  };
  expect(await tafRise('mill-top')).toBeGreaterThan(0);
  expect(await tafRise('mill-bottom')).toBeLessThan(0);
  const { speedRpm } = await get(`/api/drives/mill-top/trend?from=${Date.now() - 7 * 86_400_000}&points=7`);
  expect(Math.min(...some(speedRpm.slice(0, -1)))).toBeGreaterThan(20);
  const report = await (await fetch(new URL('/api/report', url))).text();
  expect(report).toMatch(/simulated/i);
  expect(report).not.toContain('Measured for');
  expect(some(report.match(/(?<=Samples used<\/dt><dd>)[^<]+/g)).join('')).toMatch(/^[\d\u202f]+$/);

  expect((await inject('no-drive')).status).toBe(404);
  expect((await inject('mill-bottom')).status).toBe(200);
  await until(async () => (await partAlarms()).includes('mill-bottom spindle.peak-torque'));
  expect(await partAlarms()).not.toContain('mill-top spindle.peak-torque');

  expect(await demo.stop()).toBe(0);
  expect(readdirSync(folder)).toEqual([]);
});

test('a port that was asked for is not swapped for another', async () => {
  const port = await occupy(0);
  const { status, stderr } = await shaftwatch(['demo', '--port', `${port}`]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(`${port}: the port is in use`)]);
});
