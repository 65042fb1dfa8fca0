import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { stringify } from 'yaml';
import { scratchFolder, startShaftwatch, until } from './processes.js';

/** A configuration file on free ports. `config` needs only sources and drives. */
export function writeConfig(config, folder = scratchFolder()) {
  const file = join(folder, 'plant.yaml');
  writeFileSync(file, stringify({ gateway: 'plant', http: { port: 0 }, mqtt: { embedded: { port: 0 } }, ...config }));
  return file;
}

/** Starts the built `shaftwatch run`. Pass the same `folder` again to restart on the same store. */
export async function runGateway(config, { folder = scratchFolder(), env } = {}) {
  const file = writeConfig(config, folder);
  const running = startShaftwatch(['run', file], { env });
  const started = until(() => /Dashboard: (\S+)\nMQTT: +(\S+)/.exec(running.stdout) ?? running.child.exitCode !== null);
  const [, url, mqttUrl] = Array.from(await started);
  if (!url) throw new Error(`the gateway did not start: ${running.stderr}`);
  async function request(path, options) {
    const response = await fetch(new URL(path, url), options);
    return { status: response.status, json: await response.json() };
  }
  const get = async (path) => (await request(path)).json;
  return Object.assign(running, {
    url,
    mqttUrl,
    folder,
    file,
    request,
    get,
    post: (path, body = {}) =>
      request(path, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }),
    /** The alarm of this name, if it is not normal. */
    alarm: async (name) => (await get('/api/alarms')).find(({ alarm }) => alarm === name),
    /** Collects the messages of the WebSocket. */
    async listen(path = '/ws') {
      const socket = new WebSocket(new URL(path, url.replace('http', 'ws')));
      const messages = [];
      socket.on('message', (text) => messages.push(JSON.parse(text))).on('error', () => {});
      onTestFinished(() => socket.terminate());
      await once(socket, 'open');
      return messages;
    },
  });
}

/** An instrument behind a TCP port. `source` is its configuration; `send` waits until the gateway has connected. */
export async function tcpInstrument(settings = {}) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const hangUp = () => [...sockets].map((socket) => socket.destroy());
  onTestFinished(() => hangUp() && server.close());
  const { port } = server.address();
  const write = (bytes) => [...sockets].map((socket) => socket.write(bytes));
  return {
    source: {
      type: 'tcp',
      host: '127.0.0.1',
      port,
      format: 'lines',
      fields: ['torque', 'speed'],
      rate: '1000 Hz',
      ...settings,
    },
    hangUp,
    write,
    send: async (bytes) => (await until(() => sockets.size > 0)) && write(bytes),
    /** Sends `line(n)` at `rateHz` in real time, until the returned function is called. */
    stream(line, rateHz = 1000) {
      const startMs = performance.now();
      let sent = 0;
      const timer = setInterval(() => {
        const due = Math.floor(((performance.now() - startMs) * rateHz) / 1000);
        write(Array.from({ length: due - sent }, (_, i) => `${line(sent + i)}\n`).join(''));
        sent = due;
      }, 10);
      onTestFinished(() => clearInterval(timer));
      return () => clearInterval(timer);
    },
  };
}
