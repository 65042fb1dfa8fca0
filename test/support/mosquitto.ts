import { writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import mqtt from 'mqtt';
import { onTestFinished } from 'vitest';
import { needProgram } from './needs.js';
import { freePort, portOpen, scratchFolder, startProcess, until } from './processes.js';

/** `settings` are further lines of mosquitto.conf. Pass the old `port` to restart a broker. */
export async function startMosquitto(context, { port, settings = 'allow_anonymous true' } = {}) {
  const program = needProgram(context, 'mosquitto');
  port ??= await freePort();
  const file = join(scratchFolder(), 'mosquitto.conf');
  writeFileSync(file, `user ${userInfo().username}\nlistener ${port} 127.0.0.1\n${settings}\n`);
  const broker = startProcess(program, ['-c', file]);
  await until(() => portOpen(port));
  return { port, url: `mqtt://127.0.0.1:${port}`, stop: broker.stop };
}

/** Collects `{ topic, text, json, retain, qos }` for everything under the filter. */
export async function subscribe(url, filter = 'shaftwatch/#', options = {}) {
  const client = await mqtt.connectAsync(url, { protocolVersion: 4, reconnectPeriod: 100, ...options });
  onTestFinished(() => client.endAsync(true));
  const messages = [];
  client.on('error', () => {});
  client.on('message', (topic, payload, { retain, qos }) => {
    const text = payload.toString();
    messages.push({ topic, text, json: text.startsWith('{') ? JSON.parse(text) : undefined, retain, qos });
  });
  await client.subscribeAsync(filter, { qos: 1 });
  return { client, messages, on: (ending) => messages.filter(({ topic }) => topic.endsWith(ending)) };
}
