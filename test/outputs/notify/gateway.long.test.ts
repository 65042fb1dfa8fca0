import { expect, test } from 'vitest';
import { writeConfig } from '../../support/gateway.js';
import { freePort, shaftwatch, until } from '../../support/processes.js';
import { PEAK_NM, runStand, standConfig } from '../stand.js';
import { startHook, startSmtp } from './peers.js';

const SECRET_PATH = '/services/s3cret@x?sig=h1dden';
const OVERLOAD = `0,60\n0,60\n${PEAK_NM},60\n0,60\n`;
const isPeak = ({ alarm }) => alarm === 'spindle.peak-torque';
const healthOf = async (gateway, name) => (await gateway.get('/healthz')).components.find((each) => each.name === name);
const from = 'gw@plant.example';

test('an overload reaches a target that was away, after a kill, while a silent one holds up nobody', async (context) => {
  const [silent, well, port] = [await startHook(), await startHook(), await freePort()];
  silent.answer = null;
  const notify = {
    silent: { type: 'webhook', url: `${silent.url}${SECRET_PATH}` },
    well: { type: 'webhook', url: well.url.replace('//', '//gw:p%40ss@') },
    shift: { type: 'email', url: `smtp://127.0.0.1:${port}`, from, to: ['shift@plant.example'] },
  };
  const { gateway, instrument, again } = await runStand({ notify });
  await instrument.send(OVERLOAD);
  const { text } = await until(() => well.taken.find(({ alarms }) => alarms.some(isPeak)));
  expect(text).toContain(`${gateway.url}/#/alarms`);
  expect(well.requests[0].headers.authorization).toBe(`Basic ${btoa('gw:p@ss')}`);
  await until(async () => !(await healthOf(gateway, 'notify.shift')).ok);
  await until(async () => (await healthOf(gateway, 'notify.silent')).detail.includes('no answer within 10 s'));
  expect((await healthOf(gateway, 'notify.well')).ok).toBe(true);
  expect((await gateway.post('/api/alarms/top/spindle.peak-torque/ack')).status).toBe(200);
  await gateway.stop('SIGKILL');

  const smtp = await startSmtp(context, { port });
  await again();
  expect((await until(() => smtp.mails()[0])).headers.subject).toMatch(/^\[critical\] plant: top spindle\./);
  expect(gateway.stderr).not.toMatch(/s3cret|h1dden/);
});

test('a reload adds and mends a target, and the journal keeps its path to itself', async () => {
  const [wrong, right] = [await startHook(), await startHook()];
  wrong.answer = [404];
  const { gateway, instrument, config } = await runStand({});
  async function reloadWith(hook) {
    const notify = hook && { chat: { type: 'webhook', url: `${hook.url}${SECRET_PATH}` } };
    writeConfig({ ...config, notify }, gateway.folder);
    return (await gateway.post('/api/reload')).json;
  }
  const added = await reloadWith(wrong);
  expect(added.needsRestart).toEqual([]);
  expect(added.changes).toContainEqual({ key: 'notify.chat.url', from: null, to: `${wrong.url}/[redacted]` });
  await instrument.send(OVERLOAD);
  await until(async () => !(await healthOf(gateway, 'notify.chat')).ok);
  const pages = ['/healthz', '/metrics', '/api/journal'].map(async (path) => (await fetch(gateway.url + path)).text());
  const shown = (await Promise.all(pages)).join();
  expect(shown).toMatch(/HTTP 404.*shaftwatch_notify_waiting_messages\{output="notify.chat"\} [1-9].*notify.chat.url/s);
  expect(shown).not.toMatch(/s3cret|h1dden/);

  await reloadWith(right);
  await until(() => right.taken.some(({ alarms }) => alarms.some(isPeak)));
  await reloadWith(undefined);
  expect(await healthOf(gateway, 'notify.chat')).toBeUndefined();
});

const fileWith = (more) =>
  writeConfig({
    ...standConfig({
      source: { type: 'tcp', host: '127.0.0.1', port: 1, rate: '1 Hz', format: 'lines', fields: ['torque', 'speed'] },
    }),
    ...more,
  });

test('shaftwatch notify tries each target once, and fails if one does', async (context) => {
  const [hook, broken, smtp] = [await startHook(), await startHook(), await startSmtp(context)];
  broken.answer = [500];
  const good = {
    phone: { type: 'webhook', url: `${hook.url}/ntfy/s3cret?auth=h1dden`, format: 'ntfy', token: 'tk_1' },
    shift: { type: 'email', url: smtp.url, from, to: 'shift@plant.example' },
  };
  expect(await shaftwatch(['notify', fileWith({ notify: good })])).toEqual({
    status: 0,
    stdout: `phone: ok, accepted by ${hook.url}\nshift: ok, accepted by ${smtp.url}\n`,
    stderr: '',
  });
  expect(hook.requests).toMatchObject([{ path: '/ntfy/?auth=h1dden', headers: { authorization: 'Bearer tk_1' } }]);
  expect(hook.taken).toMatchObject([{ topic: 's3cret', title: '[low] plant: test notification' }]);

  const notify = { chat: { type: 'webhook', url: `${broken.url}${SECRET_PATH}` }, ...good };
  const { status, stdout } = await shaftwatch(['notify', fileWith({ notify })]);
  expect(stdout).toContain(`chat: failed at ${broken.url}: HTTP 500 Internal Server Error\nphone: ok`);
  expect([status, broken.requests.length, JSON.parse(broken.requests[0].body).kind]).toEqual([1, 1, 'test']);
});

test('validate names each mistake of a target, and quotes no address', async () => {
  const mail = { type: 'email', url: 'smtp://127.0.0.1', from, to: 'a@plant.example' };
  const notify = {
    bare: 'https://127.0.0.1/s3cret',
    scheme: { type: 'webhook', url: '127.0.0.1/s3cret' },
    topic: { type: 'webhook', url: 'https://127.0.0.1/?s3cret', format: 'ntfy' },
    query: { ...mail, url: 'smtp://127.0.0.1?sendmail=true' },
    two: { ...mail, to: 'a@plant.example, b@plant.example' },
    clear: { ...mail, username: 'gw', password: 's3cret', startTls: false },
  };
  const { status, stderr } = await shaftwatch(['validate', fileWith({ notify })]);
  const keys = ['bare', 'scheme.url', 'topic.url', 'query.url', 'two.to', 'clear.startTls'];
  expect([status, stderr.match(/(?<= notify\.)[\w.]+/g)]).toEqual([2, keys]);
  expect(stderr).not.toContain('s3cret');
  const others = await shaftwatch([
    'validate',
    fileWith({ notify: { a: { ...mail, drives: ['tpo'], reports: true } } }),
  ]);
  expect(others.stderr).toMatch(/drives\[0\]: .*"tpo".*\n.*reports: no report is scheduled/);
});
