import { expect, test } from 'vitest';
import { runGateway } from '../support/gateway.js';
import { freePort, freeUdpAddress, until } from '../support/processes.js';
import { startPlc, TELEGRAM } from './telegram-plc.js';

test("Python's telegrams count alike over UDP and both ways of TCP, and a frozen counter loses the signal", async (context) => {
  const links = {
    udp: { type: 'udp', ...(await freeUdpAddress()) },
    connect: { type: 'tcp', listen: true, port: await freePort() },
    accept: { type: 'tcp', host: '127.0.0.1', port: await freePort() },
  };
  const each = (make) => Object.fromEntries(Object.keys(links).map((way) => [way, make(way)]));
  const gateway = await runGateway({
    sources: each((way) => ({ ...links[way], ...TELEGRAM })),
    drives: each((way) => ({ torque: { from: `${way}.torque`, unit: 'Nm' } })),
  });
  const plcs = each((way) => startPlc(context, way, links[way]));
  for (const plc of Object.values(plcs)) {
    plc.hold(1, 100, 'Süd-7');
    plc.counter += 4;
    plc.hold(1, 300, 'Süd-7');
  }
  for (const way of Object.keys(links)) {
    await until(async () => (await gateway.get(`/api/drives/${way}`)).samples.used === 400);
    const { coveredS, torque } = await gateway.get(`/api/drives/${way}`);
    expect([coveredS, torque.meanNm]).toEqual([expect.closeTo(2), expect.closeTo(200)]);
  }
  expect((await gateway.get('/api/sources')).map(({ samples }) => samples)).toEqual(
    Array(3).fill({ good: 400, rejected: 0, lost: 40 }),
  );

  await until(async () => {
    plcs.udp.counter--;
    plcs.udp.hold(0.05, 999, 'Süd-7');
    return /old counter/.test((await gateway.get('/api/drives/udp/signal')).line);
  });
  const [source] = await gateway.get('/api/sources');
  expect(source).toMatchObject({ ok: false, samples: { good: 400 }, texts: [{ name: 'coil', value: null }] });
  expect((await gateway.request('/healthz')).status).toBe(503);
});
