/** The HTTP server in this process, with a real store and real alarms behind it. */

import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { alarmRoutes } from '../../src/api/routes/alarms.js';
import { startHttp } from '../../src/api/server.js';
import { httpSchema } from '../../src/config/http.js';
import { Readings } from '../../src/drive/live/readings.js';
import { systemClock } from '../../src/runtime/clock.js';
import { silentLog } from '../../src/runtime/log.js';
import { testAlarms } from '../support/alarms.js';
import { until } from '../support/processes.js';

export async function serve(
  settings = {},
  { routes = [], components = [], log = silentLog, clock = systemClock, limits, secrets } = {},
) {
  const { outbox, alarms } = testAlarms({ drives: { f1: {}, f2: {} }, clock, limits });
  const readings = new Readings();
  const { url, stop } = await startHttp(httpSchema.parse({ port: 0, ...settings }), {
    ...{ gateway: 'mill', components: () => components, readings, outbox, alarms, clock, log, secrets },
    routes: [...alarmRoutes({ alarms }), ...routes],
  });
  onTestFinished(stop);
  const raise = (alarm, drive = 'f1', text = 'Overload') =>
    alarms.report(drive, [
      { alarm, active: true, priority: 'high', value: 2, limit: 1, unit: 'Nm', instant: true, message: () => text },
    ]);
  const ask = (path, options) => request(url + path, options);
  return { url, port: Number(new URL(url).port), stop, outbox, alarms, readings, raise, ask };
}

/** Unlike fetch, this can set Host and Origin, and adds no header of its own. */
export function request(url, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const sent = (url.startsWith('https') ? https : http).request(
      url,
      { agent: false, ...options },
      async (response) => {
        const text = Buffer.concat(await response.toArray()).toString();
        const isJson = response.headers['content-type']?.includes('json') && text;
        resolve({ status: response.statusCode, headers: response.headers, text, json: isJson && JSON.parse(text) });
      },
    );
    sent.on('error', reject).end(body);
  });
}

/** Rejects with "Unexpected server response: STATUS" when refused. */
export async function listen(url, { query = '', ...options } = {}) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/ws${query}`, options);
  onTestFinished(() => socket.terminate());
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(data)));
  const closed = new Promise((resolve) => socket.on('close', resolve));
  await once(socket, 'open');
  socket.on('error', () => {});
  const of = (type) => messages.filter((message) => message.type === type);
  /** Also a barrier: whatever was sent before the answer has arrived. */
  async function subscribe(choices = {}) {
    const before = of('subscribed').length;
    socket.send(JSON.stringify({ type: 'subscribe', ...choices }));
    await until(() => of('subscribed').length > before);
  }
  return { socket, messages, of, subscribe, closed };
}
