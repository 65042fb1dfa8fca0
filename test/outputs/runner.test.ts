/** The seam, tried with an output of a few lines that posts to an HTTP receiver. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { OutputRunner } from '../../src/outputs/runner.js';
import { scratchFolder, until } from '../support/processes.js';
import { metric, rig, upTo } from './rig.js';

const hook = (url, name = 'hook') => ({
  name,
  url,
  activity: `posting to ${url}`,
  pace: { batchSize: 10, retry: { firstS: 0.02, longestS: 0.1 } },
  async deliver(entries) {
    const { ok, status } = await fetch(url, { method: 'POST', body: JSON.stringify(entries.map((e) => e.message)) });
    if (!ok) throw new Error(`HTTP ${status}`);
  },
  isFinal: ({ message }) => message === 'HTTP 400',
});

/** `status(messages)` is its answer; with none, it never answers. */
async function receiver(status = () => 204) {
  const self = { status, taken: [], batches: [] };
  const server = createServer(async (request, response) => {
    const messages = await json(request);
    const answer = self.status(messages);
    self.batches.push(messages.length);
    if (answer === 204) self.taken.push(...messages.map(({ seq, kind }) => seq ?? kind));
    if (answer) response.writeHead(answer).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(self, { url: `http://127.0.0.1:${server.address().port}` });
}

const plugIn = (gateway, output) => gateway.start(new OutputRunner(gateway.deps, () => output));

test('an output gets every message in order through an outage, which shows in its health', async () => {
  const [gateway, far] = [await rig(), await receiver(() => 503)];
  const output = await plugIn(gateway, hook(far.url));
  expect(output.health()).toEqual({ ok: true, detail: `posting to ${far.url}` });
  gateway.alarmMessages(25);
  gateway.event();
  await until(() => metric(output, 'output_failures_total') >= 3);
  expect(output.health()).toEqual({
    ok: false,
    detail: `not posting to ${far.url} (HTTP 503); alarms and events waiting: 26`,
  });
  far.status = () => 204;
  await expect.poll(() => output.health()).toEqual({ ok: true, detail: `posting to ${far.url}` });
  expect([far.taken, Math.max(...far.batches)]).toEqual([[...upTo(25), 'bite'], 10]);
});

test('after a restart it gets what it had not taken, and nothing else', async () => {
  const [dataDir, far] = [scratchFolder(), await receiver()];
  const first = await rig({ dataDir });
  const output = await plugIn(first, hook(far.url));
  first.alarmMessages(2);
  await until(() => far.taken.length === 2 && output.waiting === 0);
  far.status = () => 503;
  first.alarmMessages(2);
  await first.close();
  far.status = () => 204;
  await plugIn(await rig({ dataDir }), hook(far.url));
  await expect.poll(() => far.taken).toEqual(upTo(4));
});

test('a final error costs one message, which is counted, logged and shown for a minute', async () => {
  const gateway = await rig();
  const far = await receiver((messages) => (messages.some(({ seq }) => seq === 3) ? 400 : 204));
  gateway.alarmMessages(12);
  const output = await plugIn(gateway, hook(far.url));
  await until(() => output.waiting === 0);
  expect(far.taken).toEqual([1, 2, ...upTo(12, 4)]);
  expect([metric(output, 'output_refused_messages_total'), metric(output, 'output_failures_total')]).toEqual([1, 0]);
  expect(output.health()).toMatchObject({ ok: false, detail: expect.stringContaining('refused (HTTP 400)') });
  expect(gateway.logged()).toContain('"seq":3');
  gateway.skip(61);
  expect(output.health().ok).toBe(true);
});

test('a receiver that never answers holds up neither another output nor the stop', async () => {
  const [gateway, mute, far] = [await rig(), await receiver(() => {}), await receiver()];
  const stuck = await plugIn(gateway, hook(mute.url, 'stuck'));
  await plugIn(gateway, hook(far.url));
  gateway.alarmMessages(30);
  await expect.poll(() => far.taken).toEqual(upTo(30));
  await stuck.stop();
  expect(stuck.waiting).toBe(30);
});

test('an outbox that cannot be read shows in health, and is read again', async () => {
  const [gateway, far] = [await rig(), await receiver()];
  gateway.alarmMessages(3);
  const read = vi.spyOn(gateway.outbox, 'read').mockRejectedValue(new Error('I/O error'));
  const output = await plugIn(gateway, hook(far.url));
  await expect.poll(() => output.health()).toMatchObject({ ok: false, detail: expect.stringContaining('I/O error') });
  read.mockRestore();
  await expect.poll(() => [far.taken, output.health().ok]).toEqual([upTo(3), true]);
});
