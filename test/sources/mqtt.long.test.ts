import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeCertificates } from '../support/certificates.js';
import { runGateway, writeConfig } from '../support/gateway.js';
import { startMosquitto } from '../support/mosquitto.js';
import { needProgram } from '../support/needs.js';
import { scratchFolder, shaftwatch, until } from '../support/processes.js';
import { startSources } from './rig.js';

const paths = { torque: { path: 'data.torque' }, coil: { path: 'ids.0', type: 'text' } };
const edgeAt = (url, more) => ({ type: 'mqtt', url, topic: 'mill/f1', rate: '100 Hz', paths, ...more });

function publisher(context, port, ...always) {
  const program = needProgram(context, 'mosquitto_pub');
  return (message, ...flags) =>
    execFileSync(program, ['-h', '127.0.0.1', '-p', port, '-t', 'mill/f1', '-q', '1', '-s', ...always, ...flags], {
      input: JSON.stringify(message),
    });
}

test('a retained message gives only its text, and nothing counts twice across a restart of the broker', async (context) => {
  const broker = await startMosquitto(context);
  const publish = publisher(context, broker.port);
  publish({ data: { torque: 9999 }, ids: ['C-1'] }, '-r');
  const gateway = await runGateway({
    sources: { edge: edgeAt(broker.url, { silenceLimit: '5 min' }) },
    drives: { f1: { torque: { from: 'edge.torque', unit: 'Nm' }, product: { from: 'edge.coil' } } },
  });
  const source = async () => (await gateway.get('/api/sources'))[0];
  await until(async () => (await gateway.get('/api/drives'))[0].product === 'C-1');
  expect(await source()).toMatchObject({ ok: false, samples: { good: 0, rejected: 0 } });

  publish({ data: { torque: [10, 20, 30] } });
  publish({ data: { torque: 9999 }, padding: 'x'.repeat(300_000) });
  await expect.poll(source).toMatchObject({ ok: true, samples: { good: 3, rejected: 1 }, texts: [{ value: 'C-1' }] });

  publish('x'.repeat(17 << 20));
  await until(async () => (await source()).reconnects === 1);
  expect(gateway.stderr).toMatch('a message is longer than 16 MiB');

  await broker.stop();
  await expect.poll(source).toMatchObject({ ok: false, state: 'disconnected', texts: [{ value: null }] });
  await startMosquitto(context, { port: broker.port });
  await until(async () => (await source()).reconnects === 2);
  publish({ data: { torque: 40 } });
  await expect
    .poll(() => gateway.get('/api/drives/f1'))
    .toMatchObject({ samples: { used: 4 }, torque: { meanNm: expect.closeTo(25), maxNm: 40 } });
});

test('it signs in over TLS, and says why a wrong password or certificate fails', async (context) => {
  const { ca, server, stranger } = makeCertificates(context);
  const passwords = join(scratchFolder(), 'passwords');
  writeFileSync(passwords, 'gateway:right-word\n', { mode: 0o600 });
  execFileSync(needProgram(context, 'mosquitto_passwd'), ['-U', passwords]);
  const settings = `password_file ${passwords}\ncertfile ${server.cert}\nkeyfile ${server.key}`;
  const { port } = await startMosquitto(context, { settings });
  const login = { username: 'gateway', password: 'right-word', tls: { ca } };
  const url = `mqtts://127.0.0.1:${port}`;
  const { keys, address, wrong, untrusting } = await startSources({
    keys: edgeAt(url, login),
    address: edgeAt(url.replace('//', '//gateway:right-word@'), { tls: { ca } }),
    wrong: edgeAt(url, { ...login, password: 'wrong-word' }),
    untrusting: edgeAt(url, { ...login, tls: { ca: stranger.ca } }),
  });
  await until(() => [keys, address].every(({ line }) => line().startsWith('connected')));
  publisher(context, port, '--cafile', ca, '-u', 'gateway', '-P', 'right-word')({ data: { torque: 7 } });
  await expect.poll(() => [keys.rows, address.rows]).toEqual([[[7]], [[7]]]);
  await expect.poll(wrong.line).toMatch('Not authorized');
  await expect.poll(untrusting.line).toMatch('certificate');
  expect(JSON.stringify([address, wrong].map(({ source }) => source.status()))).not.toMatch('-word');

  const drives = { f1: { torque: { from: 'edge.torque', unit: 'Nm' } } };
  const file = writeConfig({ sources: { edge: edgeAt(url, { tls: { ca: 'absent.pem' } }) }, drives });
  expect(await shaftwatch(['validate', file])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('sources.edge.tls.ca: cannot read'),
  });
});
