import { expect, test } from 'vitest';
import { scratchFolder, until } from '../../support/processes.js';
import { metric, rig, TIME, upTo } from '../rig.js';
import { startHook, startTarget } from './peers.js';

/** Its clocks move only when the test moves them. */
function stillRig(options = {}, startS = 0) {
  const plant = rig({ drives: ['top', 'bottom'], ...options });
  let nowS = startS;
  Object.assign(plant.clock, { monotonicS: () => 1e6 + nowS, wallMs: () => Date.parse(TIME) + 1000 * nowS });
  const skip = (seconds) => {
    nowS += seconds;
  };
  return { ...plant, skip };
}

async function hooked(settings = {}, plant = stillRig()) {
  const hook = await startHook();
  const target = { type: 'webhook', url: `${hook.url}/T0/s3cret?sig=h1dden`, ...settings };
  const started = await startTarget(plant, target, { top: { label: 'Stand F1' } });
  const seqs = () => hook.taken.map(({ alarms }) => alarms.map(({ seq }) => seq));
  return { ...plant, ...started, hook, target, seqs };
}

test('an alarm goes at once, and says what happened, where, and where to look', async () => {
  const { hook, overload, outbox } = await hooked();
  overload();
  await until(() => hook.taken.length > 0);
  expect(hook.taken).toEqual([
    {
      gateway: 'mill',
      kind: 'alarm',
      title: '[critical] mill: Stand F1 spindle.peak-torque',
      text: `Stand F1 spindle.peak-torque: Over (critical, ${TIME})\nhttp://gw.plant.example:8080/#/alarms`,
      alarms: [{ ...outbox.latestOf('top', 'spindle.peak-torque'), label: 'Stand F1' }],
    },
  ]);
  expect(hook.requests[0]).toMatchObject({
    method: 'POST',
    path: '/T0/s3cret?sig=h1dden',
    headers: { 'content-type': 'application/json' },
  });
});

test('only news of the chosen priorities and drives is sent, and nothing from before the first start', async () => {
  const plant = stillRig();
  plant.alarmMessages(1);
  const { alarmMessages, event, after, seqs } = await hooked({ drives: ['top'] }, plant);
  const unwanted = [{ priority: 'medium' }, { drive: 'bottom' }, { state: 'shelved' }, { state: 'out-of-service' }];
  for (const fields of [...unwanted, { action: 'returned' }, { action: 'acknowledged' }]) alarmMessages(1, fields);
  event();
  for (const fields of [{ priority: 'high' }, { action: 'repeated' }, { action: 'worsened' }, { drive: 'gateway' }])
    alarmMessages(1, fields);
  await after();
  expect(seqs()).toEqual([[8, 9, 10, 11]]);
});

test('a flood becomes a digest, and a higher priority does not wait for it', async () => {
  const { alarmMessages, after, seqs, hook } = await hooked();
  alarmMessages(1, { priority: 'high' });
  await after();
  alarmMessages(24, { priority: 'high' });
  await after(29);
  expect(seqs()).toEqual([[1]]);
  await after(1);
  alarmMessages(30, { priority: 'high' });
  await after(1);
  expect(seqs()).toEqual([[1], upTo(25, 2)]);
  alarmMessages(1, { drive: 'bottom' });
  await after();
  expect(seqs()[2]).toEqual(upTo(56, 26));
  const { title, text } = hook.taken[2];
  expect(title).toBe('[critical] mill: bottom spindle.peak-torque (+30 more)');
  expect(text).toMatch(/^bottom .*\n(Stand F1 .*\n){19}And 11 more\.\nhttp/);
});

test('a notification holds 1,000 messages, and those before a more urgent one do not keep it waiting', async () => {
  const { alarmMessages, after, seqs } = await hooked();
  alarmMessages(2500, { priority: 'high' });
  alarmMessages(1);
  await after();
  expect(seqs()).toEqual([upTo(1000), upTo(2000, 1001), upTo(2501, 2001)]);
});

test('a failure is tried again after 1, 2, 4 ... 60 s, shows in the health, and gives away no secret', async () => {
  const { hook, alarmMessages, after, notifier, seqs, logged } = await hooked();
  hook.answer = [500];
  alarmMessages(1);
  await after();
  for (const [tries, waitS] of [1, 2, 4, 8, 16, 32, 60, 60].entries()) {
    await after(waitS - 0.5);
    expect(hook.requests).toHaveLength(tries + 1);
    await after(0.5);
  }
  expect(notifier.health()).toEqual({
    ok: false,
    detail: `not posting to ${hook.url} (HTTP 500 Internal Server Error); alarm messages waiting: 1`,
  });
  expect(metric(notifier, 'output_failures_total')).toBe(9);
  expect(logged()).not.toMatch(/s3cret|h1dden/);
  hook.answer = [204];
  alarmMessages(1);
  await after(60);
  expect([seqs(), notifier.health().ok]).toEqual([[[1, 2]], true]);
});

test('Retry-After is obeyed, and a redirection is a failure', async () => {
  const { hook, alarmMessages, after, notifier } = await hooked();
  hook.answer = [429, { 'retry-after': '90' }];
  alarmMessages(1);
  await after();
  hook.answer = [302, { location: '/elsewhere' }];
  await after(89);
  expect(hook.requests).toHaveLength(1);
  await after(1);
  expect(hook.requests.map(({ method }) => method)).toEqual(['POST', 'POST']);
  expect(notifier.health()).toMatchObject({ ok: false, detail: expect.stringContaining('HTTP 302') });
});

test('a reminder comes by itself, obeys the digest, and ends with the acknowledgement', async () => {
  const { hook, overload, alarms, after } = await hooked({ remindEvery: '10 min' });
  const sent = () => hook.taken.map(({ kind, alarms }) => `${kind} ${alarms.map(({ alarm }) => alarm)}`);
  overload('a.peak');
  await after();
  await after(590);
  overload('b.peak');
  await after();
  await after(29);
  expect(sent()).toEqual(['alarm a.peak', 'alarm b.peak']);
  await after(1);
  alarms.acknowledge('top', 'a.peak', { user: 'shift' });
  await after(600);
  expect(sent().slice(2)).toEqual(['reminder a.peak', 'reminder b.peak']);
});

test('remindEvery: 0 s is never', async () => {
  const { hook, overload, after } = await hooked({ remindEvery: '0 s' });
  overload();
  await after();
  await after(1e6);
  expect(hook.taken).toHaveLength(1);
});

test('a restart sends what was left, repeats nothing, and keeps the time of the next reminder', async () => {
  const dataDir = scratchFolder();
  const { hook, target, overload, after, close, seqs } = await hooked({}, stillRig({ dataDir }));
  overload('a.peak');
  await after();
  hook.answer = [503];
  overload('b.peak');
  await after(30);
  await close();

  hook.answer = [200];
  const again = await startTarget(stillRig({ dataDir }, 3000), target);
  await again.after();
  await again.after(599);
  expect(seqs()).toEqual([[1], [2]]);
  await again.after(1);
  expect(seqs()).toEqual([[1], [2], [1]]);
});
