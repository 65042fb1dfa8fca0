/** Modbus as plants have it: converters that serve one request at a time, fussy devices and adapters that echo. */
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { systemClock } from '../../../src/runtime/clock.js';
import { silentLog } from '../../../src/runtime/log.js';
import { sourceSchema } from '../../../src/sources/settings.js';
import { sourceMaker } from '../../../src/sources/sources.js';
import { until } from '../../support/processes.js';
import { startSource, startSources } from '../rig.js';
import { modbusUnits, withCrc } from './units.js';

const word = (address) => ({ address, type: 'uint16' });
const words = (first, count) => Object.fromEntries(Array.from({ length: count }, (_, i) => [`r${i}`, word(first + i)]));
const kindsOf = ({ rows }) => [...new Set(rows.map(String))];

function converter(context, serve = ({ answer, send }) => send(answer())) {
  let line = Promise.resolve();
  return modbusUnits(context, 'modbus-tcp', (request) => {
    line = line.then(() => serve(request));
  });
}
const unitAt = (link, unitId, more) => ({ ...link, unitId, pollEvery: '50 ms', registers: words(0, 1), ...more });

test('units at one host and port share one connection, and take equal turns', async (context) => {
  const { link, sockets } = await converter(context);
  const units = Object.values(await startSources(Object.fromEntries([1, 2, 3, 4].map((id) => [id, unitAt(link, id)]))));
  await until(() => units[0].rows.length >= 10);
  expect([sockets.length, units.map(kindsOf)]).toEqual([1, [['1000'], ['2000'], ['3000'], ['4000']]]);
  expect(Math.min(...units.map(({ rows }) => rows.length))).toBeGreaterThanOrEqual(8);
});

test('a unit joins and leaves a running connection', async (context) => {
  const { link, sockets } = await converter(context);
  const make = sourceMaker({ clock: systemClock, log: silentLog });
  const start = async (unitId) => {
    const source = make(`${unitId}`, sourceSchema.parse(unitAt(link, unitId)));
    onTestFinished(() => source.stop());
    await source.start(() => {});
    await until(() => source.status().ok);
    return source;
  };
  const [first, second] = [await start(1), await start(2)];
  await first.stop();
  const { good } = second.status().samples;
  await until(() => second.status().samples.good > good + 2);
  expect(sockets).toHaveLength(1);
});

test.for([
  ['ends in exception 11', 600, '1 s', ({ refusal, send }) => send(refusal(11))],
  ['is never answered', 800, '1 s', () => {}],
  ['outlasts our timeout', 800, '300 ms', () => {}],
])('a dead unit whose request %s is asked rarely, and taken back', async ([, holdMs, timeout, end], context) => {
  let dead = true;
  const { link, requests, sockets } = await converter(context, async (request) => {
    if (request.unit === 2 && dead) await sleep(holdMs).then(() => end(request));
    else request.send(request.answer());
  });
  const { ill, well } = await startSources({ ill: unitAt(link, 2, { timeout }), well: unitAt(link, 1, { timeout }) });
  await until(() => well.rows.length > 40);
  expect(ill.line()).toMatch(/no answer from unit 2|cannot reach unit 2/);
  dead = false;
  await until(() => ill.rows.length > 0);
  const askedMs = requests.filter(({ unit }) => unit === 2).map(({ atMs }) => atMs);
  const missed = ill.source.status().failedPolls;
  expect(missed).toBeLessThanOrEqual(2);
  expect(askedMs[missed] - askedMs[missed - 1]).toBeGreaterThan(5000);
  expect([well.source.status().failedPolls, sockets.length]).toEqual([0, 1]);
});

test('a shared connection that dies without a word is made anew, though one unit is polled rarely', async (context) => {
  const { link, sockets } = await converter(context, ({ wire, answer, send }) => wire.mute || send(answer()));
  const { fast, slow } = await startSources({
    fast: unitAt(link, 1, { timeout: '300 ms' }),
    slow: unitAt(link, 2, { pollEvery: '1 h' }),
  });
  await until(() => slow.rows.length > 0);
  sockets[0].mute = true;
  await until(() => sockets.length > 1);
  const before = fast.rows.length;
  await expect.poll(() => fast.rows.length).toBeGreaterThan(before);
});

describe.for(['modbus-tcp', 'modbus-rtu'])('%s', (type) => {
  test('a register that the device lacks costs only itself, until it appears', async (context) => {
    const lacking = new Set([62]);
    const { link, requests } = await modbusUnits(context, type, ({ address, count, answer, refusal, send }) =>
      send([...lacking].some((at) => at >= address && at < address + count) ? refusal(2) : answer()),
    );
    const seen = await startSource({ ...link, registers: words(60, 4), timeout: '10 s' });
    await until(() => seen.rows.length > 3);
    expect(kindsOf(seen)).toEqual(['1060,1061,missing,1063']);
    expect(seen.line()).toMatch(/^receiving.*refuses holding register 62 with exception 2/);
    lacking.add(60);
    await expect.poll(seen.line).toMatch(/register 60 .*also refuses 62/);
    lacking.clear();
    await expect.poll(() => [seen.rows.at(-1), requests.at(-1).count]).toEqual([[1060, 1061, 1062, 1063], 4]);
  });

  test('reads are shortened until they are taken, and no value is cut in two', async (context) => {
    const { link, requests } = await modbusUnits(context, type, ({ count, answer, refusal, send }) =>
      send(count > 6 ? refusal(3) : answer()),
    );
    const registers = { ...words(0, 7), wide: { address: 7, type: 'uint32' }, ...{ a: word(9), b: word(10) } };
    const seen = await startSource({ ...link, registers, timeout: '10 s' });
    await until(() => seen.rows.length > 10);
    expect(kindsOf(seen)).toEqual([`1000,1001,1002,1003,1004,1005,1006,${1007 * 65_536 + 1008},1009,1010`]);
    expect(requests.filter(({ count }) => count > 6)).toHaveLength(1);
    expect(requests.map(({ address }) => address)).not.toContain(8);
    expect(seen.line()).not.toContain('refuses');
  });
});

test('warmUp is waited out after every connect', async (context) => {
  const { link, requests, sockets } = await modbusUnits(context, 'modbus-tcp');
  let sinceMs = performance.now();
  await startSources({ a: unitAt(link, 1), b: unitAt(link, 2, { warmUp: '400 ms' }) });
  for (const connection of [0, 1]) {
    const first = await until(() => requests.find(({ wire }) => wire === sockets[connection]));
    expect(first.atMs - sinceMs).toBeGreaterThanOrEqual(395);
    sinceMs = performance.now();
    sockets[connection].destroy();
  }
});

describe('an address whose request begins with a sound answer to itself', () => {
  const address = 732;
  const request = (unit) => withCrc([unit, 3, address >> 8, address & 255, 0, 1]);
  const unitId = Array.from({ length: 247 }, (_, i) => i + 1).find((unit) =>
    withCrc([...request(unit).subarray(0, 5)]).equals(request(unit).subarray(0, 7)),
  );
  const read = async (context, respond, more) => {
    const { link } = await modbusUnits(context, 'modbus-rtu', respond);
    const seen = await startSource({ ...link, unitId, registers: { torque: word(address) }, timeout: '5 s', ...more });
    await until(() => seen.rows.length > 9);
    return seen;
  };

  test('a whole echo is no answer, and the status line suggests the key', async (context) => {
    const seen = await read(context, async ({ raw, answer, send }) => {
      send(raw);
      await sleep(3);
      send(answer(() => 1357));
    });
    expect([kindsOf(seen), seen.line()]).toEqual([['1357'], expect.stringContaining('echo: true')]);
  });

  test('with echo: true it may be cut anywhere, and a zero may follow it', async (context) => {
    const respond = async ({ raw, answer, send }, number) => {
      const cut = (number + 6) % 8;
      send(raw.subarray(0, cut));
      await sleep(number === 1 ? 200 : 8);
      send(Buffer.concat([raw.subarray(cut), Buffer.alloc(number % 2), answer(() => 1357)]));
    };
    const seen = await read(context, respond, { echo: true });
    expect([kindsOf(seen), seen.source.status().failedPolls]).toEqual([['1357'], 0]);
    expect(seen.line()).not.toContain('echo');
  });

  test.for([false, true])(
    'a true answer of the same bytes is read, where the adapter echoes: %s',
    async (echoes, context) => {
      const seen = await read(context, ({ raw, send }) =>
        send(Buffer.concat([raw.subarray(echoes ? 0 : 8), raw.subarray(0, 7)])),
      );
      expect(kindsOf(seen)).toEqual([`${(address & 255) << 8}`]);
    },
  );
});
