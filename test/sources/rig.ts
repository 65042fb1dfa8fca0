/** Decoders and sources as a configuration makes them, with all that they deliver in plain arrays. */
import { once } from 'node:events';
import { createServer } from 'node:net';
import { SerialPort } from 'serialport';
import { onTestFinished } from 'vitest';
import { systemClock } from '../../src/runtime/clock.js';
import { silentLog } from '../../src/runtime/log.js';
import { Quality } from '../../src/signal/block.js';
import { sourceSchema, sourcesSchema, wireFormatOf } from '../../src/sources/settings.js';
import { createSources } from '../../src/sources/sources.js';
import { serialCable } from '../support/processes.js';

export const hex = (text) => Buffer.from(text.replace(/\s/g, ''), 'hex');
export const repeated = (bytes, times) => Buffer.concat(Array(times).fill(Buffer.from(bytes, 'latin1')));

/** `rows` has a row for each sample: a good value as it is, and any other as the name of its quality. */
export function collector() {
  const seen = { rows: [], timesS: [], lostS: 0, takenS: 0, restarts: 0, intervalS: undefined };
  const names = Object.keys(Quality);
  function block({ count, values, quality, timeS, lostS, clockRestarted, intervalS }) {
    for (let i = 0; i < count; i++) {
      seen.rows.push(values.map((channel, c) => (quality[c][i] === Quality.good ? channel[i] : names[quality[c][i]])));
      if (timeS) seen.timesS.push(timeS[i]);
    }
    seen.lostS += lostS;
    seen.takenS += count * intervalS;
    seen.restarts += Number(clockRestarted);
    seen.intervalS = intervalS;
  }
  return { seen, block };
}

export const loadOf = ({ rows }) => rows.filter(([torque]) => typeof torque === 'number');

export function decoderOf(settings) {
  const config = sourceSchema.parse({ type: 'tcp', host: '127.0.0.1', port: 1, ...settings });
  const { seen, block } = collector();
  Object.assign(seen, { skippedBytes: 0, reasons: new Set(), texts: [], outOfStep: 0 });
  seen.decoder = wireFormatOf(config).createDecoder(config, {
    block,
    text: (channel, value) => seen.texts.push([seen.rows.length, channel, value]),
    outOfStep: () => seen.outOfStep++,
    skipped(bytes, reason) {
      seen.skippedBytes += bytes;
      seen.reasons.add(reason);
    },
  });
  return seen;
}

/** Each chunk is overwritten once it has been written, as a link does. The link closes after the last. */
export function decode(settings, ...chunks) {
  const seen = decoderOf(settings);
  for (const [i, chunk] of chunks.entries()) {
    const lent = Buffer.from(chunk, 'latin1');
    seen.decoder.write(lent, i);
    lent.fill('7');
  }
  seen.decoder.interrupt();
  return seen;
}

/** Starts sources. Each has what it delivered, `source`, and `line()` for its status line. */
export async function startSources(configs) {
  const sources = createSources(sourcesSchema.parse(configs), { clock: systemClock, log: silentLog });
  onTestFinished(() => Promise.all([...sources.values()].map((source) => source.stop())));
  const started = [...sources].map(async ([name, source]) => {
    const { seen, block } = collector();
    await source.start(block);
    return [name, Object.assign(seen, { source, line: () => source.status().line })];
  });
  return Object.fromEntries(await Promise.all(started));
}

export const startSource = async (config) => (await startSources({ only: config })).only;

/** A cable with the instrument's end open. `port` is that end, and `link` the gateway's keys for the other. */
export async function serialDevice(context, folder) {
  const cable = await serialCable(context, folder);
  const port = new SerialPort({ path: cable.deviceEnd, baudRate: 115_200 }).on('error', () => {});
  await once(port, 'open');
  const close = () => port.isOpen && new Promise((resolve) => port.close(resolve));
  onTestFinished(close);
  const unplug = async () => {
    await close();
    await cable.stop();
  };
  return { port, folder: cable.folder, unplug, link: { path: cable.gatewayEnd, baudRate: 115_200 } };
}

/** A TCP server that hands each connection to `serve`. `sockets` has every connection so far. */
export async function tcpDevice(serve = () => {}, port = 0) {
  const sockets = [];
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (socket) => {
    sockets.push(socket.on('error', () => {}));
    serve(socket, sockets.length);
  }).listen(port, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => sockets.map((socket) => socket.destroy()) && server.close());
  return { sockets, link: { host: '127.0.0.1', port: server.address().port } };
}
