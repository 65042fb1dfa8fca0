import { once } from 'node:events';
import { connect } from 'node:net';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { UNKNOWN_FIGURES } from '../../../src/outputs/figures.js';
import { startModbusServer } from '../../../src/outputs/modbus/server.js';
import { systemClock } from '../../../src/runtime/clock.js';
import { silentLog } from '../../../src/runtime/log.js';
import { until } from '../../support/processes.js';
import { metric } from '../rig.js';

const hex = (text) => text.replaceAll(' ', '');
const TOP = { signalGood: true, alarmPriority: 3, torqueNm: -2, peakNm: 1.5, speedRpm: null, remainingLifeH: 1e300 };

async function served(settings = {}) {
  const snapshot = {
    heartbeat: 0xabcd,
    drives: new Map([
      ['top', TOP],
      ['bottom', UNKNOWN_FIGURES],
    ]),
  };
  const figures = { follow: (follower) => follower(snapshot) ?? (() => {}) };
  const config = () => ({ drives: { top: {}, bottom: {} } });
  const uses = { figures, config, clock: systemClock, log: silentLog };
  const server = await startModbusServer({ host: '127.0.0.1', port: 0, ...settings }, uses);
  onTestFinished(() => server.stop());
  async function client() {
    const socket = connect({ port: Number(new URL(server.url).port), host: '127.0.0.1', noDelay: true });
    const peer = { socket, heard: '', closed: new Promise((resolve) => socket.on('close', resolve)) };
    socket
      .on('error', () => {})
      .on('data', (bytes) => {
        peer.heard += bytes.toString('hex');
      });
    await once(socket, 'connect');
    return peer;
  }
  /** All that comes back until the server closes. */
  async function ask(...pieces) {
    const peer = await client();
    for (const piece of pieces)
      await new Promise((sent) => peer.socket.write(hex(piece), 'hex', () => setImmediate(sent)));
    peer.socket.end();
    await peer.closed;
    return peer.heard;
  }
  return { server, client, ask };
}

const HEARTBEAT = ['0001 0000 0006 01 03 0000 0001', '0001 0000 0005 01 03 02 abcd'];

// The floats are IEEE 754: 1234.5 is 449a5000, -2 is c0000000, 1.5 is 3fc00000, and the largest is 7f7fffff.
const EXCHANGES = [
  ['the head of the map', '1234 0000 0006 ff 03 0000 0006', '1234 0000 000f ff 03 0c abcd 0001 0002 449a5000 0000'],
  [
    'a drive',
    '0002 0000 0006 00 04 0064 000a',
    '0002 0000 0017 00 04 14 0001 0003 c0000000 3fc00000 7fc00000 7f7fffff',
  ],
  ['a drive with no signal', '0003 0000 0006 01 03 0078 0004', '0003 0000 000b 01 03 08 0000 0000 7fc00000'],
  ['the last register', '0004 0000 0006 01 03 008b 0001', '0004 0000 0005 01 03 02 0000'],
  ['one register more', '0005 0000 0006 01 03 008b 0002', '0005 0000 0003 01 83 02'],
  ['no register', '0006 0000 0006 01 03 0000 0000', '0006 0000 0003 01 83 03'],
  ['126 registers, past the map too', '0007 0000 0006 01 04 ffff 007e', '0007 0000 0003 01 84 03'],
  ['a write', '0008 0000 0009 01 10 0000 0001 02 0000', '0008 0000 0003 01 90 01'],
  ['a read that is too short', '0009 0000 0003 01 03 00', '0009 0000 0003 01 83 03'],
];

test.each(EXCHANGES)('%s is answered as the specification says', async (_, request, answer) => {
  expect(await (await served()).ask(request)).toBe(hex(answer));
});

test('requests are answered in order, wherever their bytes are cut', async () => {
  const { ask } = await served();
  const [requests, answers] = [1, 2].map((column) => hex(EXCHANGES.map((row) => row[column]).join('')));
  const cuts = fc.uniqueArray(fc.integer({ min: 1, max: requests.length / 2 - 1 }), { maxLength: 20 });
  await fc.assert(
    fc.asyncProperty(cuts, async (places) => {
      const starts = [0, ...places.sort((a, b) => a - b)].map((byte) => 2 * byte);
      expect(await ask(...starts.map((start, i) => requests.slice(start, starts[i + 1])))).toBe(answers);
    }),
    { numRuns: 20 },
  );
  expect(await ask(HEARTBEAT[0].repeat(300))).toBe(hex(HEARTBEAT[1]).repeat(300));
});

test.each(['0001 0001 0006 01 03 0000 0001', '0001 0000 0000', '0001 0000 0100'])(
  '%s ends the connection',
  async (bytes) => {
    const peer = await (await served()).client();
    peer.socket.write(hex(HEARTBEAT[0] + bytes), 'hex');
    await peer.closed;
    expect(peer.heard).toBe(hex(HEARTBEAT[1]));
  },
);

test('the 33rd client takes the place of the one that has been idle longest', async () => {
  const { client, server } = await served();
  const peers = [];
  for (let i = 0; i < 32; i++) peers.push(await client());
  await until(() => metric(server, 'modbus_server_clients') === 32);
  peers[0].socket.write(hex(HEARTBEAT[0]), 'hex');
  await until(() => peers[0].heard);
  await client();
  await peers[1].closed;
  expect(peers.filter(({ socket }) => socket.destroyed)).toEqual([peers[1]]);
  expect(server.health().detail).toContain('32 clients');
});

test('only the allowed are answered', async () => {
  expect(await (await served({ allow: ['127.0.0.0/30'] })).ask(HEARTBEAT[0])).toBe(hex(HEARTBEAT[1]));
  const { ask, server } = await served({ allow: ['127.0.0.2'] });
  expect([await ask(HEARTBEAT[0]), metric(server, 'modbus_server_refusals_total')]).toEqual(['', 1]);
});
