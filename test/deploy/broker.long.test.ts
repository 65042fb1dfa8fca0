import { readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { subscribe } from '../support/mosquitto.js';
import { needProgram } from '../support/needs.js';
import { freePort, portOpen, scratchFolder, startProcess, until } from '../support/processes.js';

test('the Compose broker keeps 3 MB for an absent reader across a restart, and saves it for under 1 GB a day', async (context) => {
  const [cwd, port] = [scratchFolder(), await freePort()];
  const env = {
    ...{
      PATH: `${dirname(needProgram(context, 'mosquitto'))}:${process.env.PATH}`,
      MQTT_HOST: '127.0.0.1',
      MQTT_PORT: port,
    },
    ...{ MQTT_GATEWAY_PASSWORD: 'gateway', MQTT_OPERATOR_PASSWORD: 'operator', MQTT_READER_PASSWORD: 'reader' },
  };
  const start = async () => {
    const broker = startProcess('sh', [resolve('deploy/compose/mosquitto/start.sh')], { env, cwd });
    await until(() => portOpen(port));
    return broker;
  };
  const login = (username, filter, more) =>
    subscribe(`mqtt://127.0.0.1:${port}`, filter, { username, password: username, reconnectPeriod: 0, ...more });
  const lasting = { clientId: 'historian', clean: false };

  const broker = await start();
  await (await login('reader', 'shaftwatch/#', lasting)).client.endAsync();
  const { client } = await login('gateway', 'shaftwatch/none');
  await Promise.all(
    Array.from({ length: 1500 }, () => client.publishAsync('shaftwatch/a/b/events', 'x'.repeat(2000), { qos: 1 })),
  );
  await broker.stop();

  const settings = readFileSync('deploy/compose/mosquitto/mosquitto.conf', 'utf8');
  const savesADay = 86_400 / Number(/^autosave_interval (\d+)/m.exec(settings)[1]);
  expect(statSync(join(cwd, 'mosquitto.db')).size * savesADay).toBeLessThan(1e9);
  await start();
  const words = `-h 127.0.0.1 -p ${port} -u reader -P reader -c -i historian -q 1 -t shaftwatch/# -C 1500 -W 30 -F %l`;
  const reader = startProcess(needProgram(context, 'mosquitto_sub'), words.split(' '));
  expect([await reader.exited, reader.stdout]).toEqual([0, '2000\n'.repeat(1500)]);
});
