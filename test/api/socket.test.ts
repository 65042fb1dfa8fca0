import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { socketMessageSchema } from '../../src/messages/socket.js';
import { until } from '../support/processes.js';
import { listen, serve } from './serve.js';

const telemetry = (drive, maxNm) => ({
  ...{ time: '2026-01-01T00:00:00.000Z', drive, intervalS: 1, samples: 1000 },
  ...{ minNm: 0, meanNm: 1, maxNm, rmsNm: 1, speedRpm: 60, powerKw: null },
});
const trace = (drive, slices = 1) => {
  const values = new Array(slices).fill(123456.789);
  return { drive, timeMs: values, minNm: values, maxNm: values, speedRpm: values };
};
const seqs = (client) => client.of('alarm').map(({ seq }) => seq);
const upTo = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
const metric = async ({ ask }, name) =>
  Number(new RegExp(`^shaftwatch_${name} (.+)$`, 'm').exec((await ask('/metrics')).text)[1]);

function appendAlarms({ raise, outbox }, count) {
  if (outbox.lastSeq === 0) raise('spindle.peak-torque');
  const { seq, ...model } = outbox.latestAlarms().at(-1).message;
  outbox.appendAlarms(new Array(count - outbox.lastSeq).fill(model));
}

/** Fills the buffers between the gateway and a client that has stopped reading. */
async function stall(server, client) {
  await client.subscribe({ trace: ['f1'] });
  client.socket.pause();
  while ((await metric(server, 'websocket_skipped_readings_total')) === 0) {
    for (let i = 0; i < 10; i++) await nextTurn(server.readings.emit('trace', trace('f1', 2000)));
  }
}

describe('messages', () => {
  test('a new client learns the alarms that stand, then hears flat messages', async () => {
    const server = await serve();
    server.raise('a.speed');
    server.raise('b.speed', 'f2');
    const client = await listen(server.url);
    server.raise('c.speed');
    server.readings.emit('telemetry', telemetry('f1', 5));
    await client.subscribe();
    expect(client.messages.filter(({ type }) => type !== 'heartbeat')).toMatchObject([
      { type: 'hello', gateway: 'mill', seq: 2, resumed: false, standing: 2 },
      { type: 'alarm', seq: 1, drive: 'f1', alarm: 'a.speed', standing: true },
      { type: 'alarm', seq: 2, drive: 'f2', alarm: 'b.speed', standing: true },
      { type: 'alarm', seq: 3, alarm: 'c.speed', state: 'unacknowledged' },
      { type: 'telemetry', ...telemetry('f1', 5) },
      { type: 'subscribed' },
    ]);
    for (const message of client.messages) expect(socketMessageSchema.parse(message)).toEqual(message);
  });

  test('traces go only to clients that ask for the drive, and are serialised once or not at all', async () => {
    const { url, readings } = await serve();
    const [plain, first, second] = await Promise.all([listen(url), listen(url), listen(url)]);
    await first.subscribe({ trace: ['f1'], life: [] });
    await second.subscribe({ trace: ['f1'] });
    const serialised = [];
    for (const drive of ['f1', 'f2']) {
      readings.emit('trace', { ...trace(drive), timeMs: { toJSON: () => serialised.push(drive) } });
      readings.emit('life', drive, { coveredS: 1 });
    }
    const heard = async (client) => {
      await client.subscribe();
      return client.messages.filter(({ drive }) => drive).map(({ type, drive }) => `${type} ${drive}`);
    };
    expect(await heard(plain)).toEqual(['life f1', 'life f2']);
    expect(await heard(first)).toEqual(['trace f1']);
    expect(await heard(second)).toEqual(['trace f1', 'life f1', 'life f2']);
    expect(serialised).toEqual(['f1']);
  });
});

describe('resuming', () => {
  test('gives every later alarm once and in order, also those raised meanwhile', async () => {
    const server = await serve();
    appendAlarms(server, 1500);
    const client = await listen(server.url, { query: '?after=7' });
    for (let count = 1501; count <= 1510; count++) await nextTurn(appendAlarms(server, count));
    await until(() => seqs(client).includes(1510));
    await client.subscribe();
    expect(client.messages[0]).toMatchObject({ type: 'hello', resumed: true, standing: 0 });
    expect(seqs(client)).toEqual(upTo(8, 1510));
  });

  test('names what is no longer kept', async () => {
    const server = await serve({}, { limits: { kept: 10, waiting: 100 } });
    appendAlarms(server, 30);
    const client = await listen(server.url, { query: '?after=5' });
    await client.subscribe();
    expect(client.messages[1]).toEqual({ type: 'missed', fromSeq: 6, toSeq: 20 });
    expect(seqs(client)).toEqual(upTo(21, 30));
  });

  test('starts afresh when the client knew another store, and refuses nonsense', async () => {
    const server = await serve();
    server.raise('a.speed');
    const client = await listen(server.url, { query: '?after=900' });
    server.raise('b.speed');
    await client.subscribe();
    expect([client.messages[0].resumed, seqs(client)]).toEqual([false, [1, 2]]);
    await expect(listen(server.url, { query: '?after=last' })).rejects.toThrow('400');
  });
});

describe('difficult clients', () => {
  test('a stalled one costs bounded memory, holds nobody up, and then gets every alarm and the newest reading', async () => {
    const server = await serve();
    const [slow, quick] = [await listen(server.url), await listen(server.url)];
    await stall(server, slow);
    for (let i = 1; i <= 300; i++) {
      server.readings.emit('trace', trace('f1', 2000));
      await nextTurn(server.readings.emit('telemetry', telemetry('f1', i)));
    }
    appendAlarms(server, 500);
    await until(() => seqs(quick).length === 500);
    expect(quick.of('telemetry')).toHaveLength(300);
    expect(await metric(server, 'websocket_unsent_bytes')).toBeLessThan(500_000);

    slow.socket.resume();
    await until(() => seqs(slow).includes(500) && slow.of('telemetry').at(-1)?.maxNm === 300);
    expect(seqs(slow)).toEqual(upTo(1, 500));
    expect(slow.of('telemetry').length).toBeLessThan(100);
  });

  test('one that answers no ping for a minute is cut off, while a live one hears heartbeats', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => vi.useRealTimers());
    const server = await serve();
    const [dead, live] = [await listen(server.url, { autoPong: false }), await listen(server.url)];
    for (let i = 0; i < 7; i++) {
      vi.advanceTimersByTime(10_000);
      await live.subscribe();
      await live.subscribe();
    }
    expect(await dead.closed).toBe(1006);
    expect(live.of('heartbeat').length).toBeGreaterThanOrEqual(35);
    expect(live.socket.readyState).toBe(live.socket.OPEN);
  });

  test('junk is answered; an oversized message, a broken frame and a flood end that connection only', async () => {
    const { url } = await serve();
    const [junk, large, broken, flood] = await Promise.all([listen(url), listen(url), listen(url), listen(url)]);
    junk.socket.send('hello?');
    junk.socket.send('{"type":"subscribe","trace":"f1"}');
    large.socket.send('x'.repeat(70_000));
    broken.socket.send(Buffer.from([0xff]), { binary: false });
    for (let i = 0; i < 300; i++) flood.socket.send('{}');
    expect(await Promise.all([large.closed, broken.closed, flood.closed])).toEqual([1009, 1007, 1008]);
    await junk.subscribe();
    expect(junk.of('error').map(({ error }) => error)).toEqual([
      'The message is not JSON',
      'trace: give a list of drives, or "all"',
    ]);
  });

  test('the 129th is refused until one leaves', async () => {
    const { url } = await serve();
    const clients = await Promise.all(upTo(1, 128).map(() => listen(url)));
    await expect(listen(url)).rejects.toThrow('503');
    clients[0].socket.close();
    await until(() => listen(url));
  });
});
