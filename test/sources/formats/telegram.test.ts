import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect } from 'node:net';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../../src/config/load.js';
import { Quality } from '../../../src/signal/block.js';
import { driveOnBench } from '../../support/bench-drive.js';
import { freePort, freeUdpAddress, until } from '../../support/processes.js';
import { decode, decoderOf, hex, startSource, tcpDevice } from '../rig.js';

const format = 'telegram';
/** A mark, a counter and two samples. One telegram is 20 ms. */
const SMALL = {
  format,
  bytes: 8,
  samples: 2,
  rate: '100 Hz',
  expect: [{ at: 0, type: 'text', value: 'TQ' }],
  sequence: { at: 2, type: 'int16' },
  layout: { torque: { at: 4, type: 'int16', stride: 2 } },
};

function small(counter, torque = 1, mark = 'TQ') {
  const telegram = Buffer.alloc(8, mark);
  for (const [i, value] of [counter, torque, torque + 1].entries()) telegram.writeInt16BE(value, 2 + 2 * i);
  return telegram;
}

test.each([
  ['int8', 'FE', -2],
  ['uint8', 'FE', 254],
  ['int16', 'FF 38', -200],
  ['uint16', 'FF 38', 65_336],
  ['int32', 'FF FE 79 60', -100_000],
  ['uint32', 'FF FE 79 60', 4_294_867_296],
  ['float32', '44 9A 50 00', 1234.5],
  ['float64', 'C0 93 4A 00 00 00 00 00', -1234.5],
])('%s is read in both byte orders', (type, written, value) => {
  const big = hex(written);
  const settings = { format, bytes: big.length, rate: '1 Hz', layout: { torque: { at: 0, type } } };
  expect(decode(settings, big).rows).toEqual([[value]]);
  expect(decode({ ...settings, byteOrder: 'little' }, big.toReversed()).rows).toEqual([[value]]);
});

test('a value without a stride serves all samples, scaled, and a code or NaN is no value', () => {
  const layout = {
    torque: { at: 0, type: 'float32', stride: 4, noValue: -999.1 },
    speed: { at: 16, type: 'int16', scale: 0.5, offset: 1, noValue: 0x8000 },
  };
  const settings = { format, bytes: 18, samples: 4, rate: '1 Hz', layout };
  const torques = '3F800000 C479C666 7FC00000 7F800000';
  expect(decode(settings, hex(`${torques} 0010`)).rows).toEqual(
    [1, 'missing', 'missing', 'outOfRange'].map((torque) => [torque, 9]),
  );
  expect(decode(settings, hex(`${torques} 8000`)).rows[0]).toEqual([1, 'missing']);
});

test('text is Latin-1 up to its NUL, trimmed, and changes only between blocks', () => {
  const layout = { coil: { at: 1, type: 'text', bytes: 6 }, torque: { at: 0, type: 'uint8' } };
  const seen = decode({ format, bytes: 7, rate: '1 Hz', layout }, '1 \xc47 \0x2ABCDEF3      ');
  expect(seen.texts).toEqual([
    [0, 0, 'Ä7'],
    [1, 0, 'ABCDEF'],
    [2, 0, null],
  ]);
});

test('a stream gives the same samples however it is cut, and a cut-off telegram none', () => {
  const stream = Buffer.concat([small(1, 10), small(2, 20), small(3, 30).subarray(0, 7)]);
  fc.assert(
    fc.property(fc.array(fc.nat(stream.length)), (cuts) => {
      const ends = [0, ...cuts.sort((a, b) => a - b), stream.length];
      const seen = decode(SMALL, ...ends.slice(1).map((end, i) => stream.subarray(ends[i], end)));
      expect([seen.rows.flat(), seen.skippedBytes]).toEqual([[10, 11, 20, 21], 7]);
    }),
  );
});

describe('the counter', () => {
  function play(arrivals, settings = SMALL, telegram = small) {
    const seen = decoderOf(settings);
    for (const [counter, atS] of arrivals) seen.decoder.datagram(telegram(counter), atS);
    return { taken: seen.rows.length / 2, lost: Math.round(seen.lostS / 0.02), restarts: seen.restarts };
  }

  test.each([
    ['wraps', 32_767, -32_768, 0, { taken: 2, lost: 0, restarts: 0 }],
    ['skips across the wrap', 32_766, -32_766, 0, { taken: 2, lost: 3, restarts: 0 }],
    ['stands', 7, 7, 9, { taken: 1, lost: 0, restarts: 0 }],
    ['is 64 back', 100, 36, 0, { taken: 1, lost: 0, restarts: 0 }],
    ['is 65 back', 100, 35, 0, { taken: 2, lost: 0, restarts: 1 }],
    ['is 65 back after an hour', 100, 35, 3600, { taken: 2, lost: 0, restarts: 1 }],
    ['claims 0.9 s more than has passed', 0, 146, 2, { taken: 2, lost: 145, restarts: 0 }],
    ['claims 1.1 s more than has passed', 0, 156, 2, { taken: 2, lost: 0, restarts: 1 }],
  ])('%s', (_, first, second, afterS, outcome) => {
    expect(play([first, second].map((counter, i) => [counter, 50 + i * afterS]))).toEqual(outcome);
  });

  test('of 32 bits wraps too', () => {
    const settings = { ...SMALL, expect: [], sequence: { at: 0, type: 'uint32' } };
    const arrivals = ['FFFFFFFF', '00000000', '00000002'].map((counter) => [counter, 0]);
    expect(play(arrivals, settings, (counter) => hex(`${counter} 0001 0001`))).toEqual({
      taken: 3,
      lost: 1,
      restarts: 0,
    });
  });

  test('accounts for every telegram, whichever are lost or repeated', () => {
    const steps = fc.array(fc.integer({ min: -64, max: 300 }));
    fc.assert(
      fc.property(fc.nat(65_535), steps, (first, moves) => {
        let newest = 0;
        const arrivals = [0, ...moves].map((move) => {
          const number = newest + move;
          newest = Math.max(newest, number);
          return [((first + number) << 16) >> 16, 0.02 * newest];
        });
        const { taken, lost, restarts } = play(arrivals);
        expect([taken, taken + lost, restarts]).toEqual([1 + moves.filter((move) => move > 0).length, newest + 1, 0]);
      }),
    );
  });
});

test('a datagram of another size or mark is one rejected sample, with no time and no counter', () => {
  const seen = decoderOf(SMALL);
  const foreign = [
    small(900).subarray(0, 7),
    Buffer.concat([small(900), small(901)]),
    Buffer.alloc(0),
    small(9, 1, 'xx'),
  ];
  for (const datagram of [small(1), ...foreign, small(2)]) seen.decoder.datagram(datagram, 0);
  expect(seen.rows.flat()).toEqual([1, 2, ...Array(4).fill('malformed'), 1, 2]);
  expect(seen).toMatchObject({ takenS: 0.04, lostS: 0, restarts: 0, outOfStep: 0 });
});

test('a drive counts such a sample as rejected, and books no gap for it', () => {
  const bench = driveOnBench();
  const junk = () => bench.send('fast', [[Number.NaN, Number.NaN, Quality.malformed]], { intervalS: 0 });
  bench.run(1, () => [1000, 60], junk);
  expect(bench.live.summary()).toMatchObject({
    samples: { used: 100, rejected: 10 },
    coveredS: expect.closeTo(1, 9),
    gapS: 0,
  });
});

describe('on a link', () => {
  async function peer(port, localAddress = '127.0.0.1') {
    const socket = connect({ host: '127.0.0.1', port, localAddress }).on('error', () => {});
    onTestFinished(() => socket.destroy());
    await once(socket.resume(), 'connect');
    return socket;
  }

  test('a stream that is out of step is opened anew, and nothing after the slip is read', async () => {
    const slipped = Buffer.concat([small(1, 10), small(2, 99).subarray(1), small(3, 99), small(4, 99)]);
    const device = await tcpDevice((socket, nth) => socket.write(nth === 1 ? slipped : small(5, 50)));
    const seen = await startSource({ type: 'tcp', ...device.link, ...SMALL });
    await expect.poll(() => seen.rows.flat()).toEqual([10, 11, 'malformed', 50, 51]);
    expect(seen.source.status()).toMatchObject({ reconnects: 1, samples: { good: 4, rejected: 1, lost: 6 } });
  });

  test('a listener reads the newest connection, of those that are allowed', async () => {
    const port = await freePort();
    const seen = await startSource({ type: 'tcp', listen: true, port, allow: ['127.0.0.0/30'], ...SMALL });
    await expect.poll(seen.line).toMatch('listening, but nothing is connected');
    const first = await peer(port);
    first.write(Buffer.concat([small(1, 10), small(2, 99).subarray(0, 5)]));
    await until(() => seen.rows.length === 2);
    await once(await peer(port, '127.0.0.9'), 'close');
    expect(first.closed).toBe(false);
    (await peer(port)).end(small(2, 20));
    await until(() => first.closed);
    await expect.poll(() => seen.rows.flat()).toEqual([10, 11, 20, 21]);
    await expect.poll(seen.line).toMatch(/device closed the connection.*allow has refused 1, the last from 127.0.0.9/);
    expect(seen.source.health().ok).toBe(false);
    await seen.source.stop();
    await expect(peer(port)).rejects.toThrow('ECONNREFUSED');
  });

  test('a busy UDP port is named and tried again, and a stranger is not read', async () => {
    const address = await freeUdpAddress();
    const holder = createSocket('udp4').bind(address.port, address.host);
    await once(holder, 'listening');
    const seen = await startSource({ type: 'udp', ...address, allow: ['127.0.0.3'], ...SMALL });
    await expect.poll(seen.line).toBe('another program listens on this port; trying again');
    holder.close();
    await until(() => seen.line().startsWith('listening'));
    for (const [from, torque] of Object.entries({ '127.0.0.4': 99, '127.0.0.3': 10 })) {
      const sender = createSocket('udp4').bind(0, from);
      await new Promise((resolve) => sender.send(small(torque, torque), address.port, address.host, resolve));
      sender.close();
    }
    await expect.poll(() => seen.rows.flat()).toEqual([10, 11]);
    expect(seen.source.metrics()).toContainEqual(expect.objectContaining({ name: 'source_refused_total', value: 1 }));
  });
});

test.each([
  [{ host: '0.0.0.0' }, 'host: "0.0.0.0" can be reached from other computers'],
  [{ type: 'tcp', listen: true, host: '::' }, 'host: "::" can be reached'],
  [{ type: 'tcp' }, 'host: is missing'],
  [{ type: 'tcp', host: 'plc', allow: ['10.0.0.1'] }, 'allow: is for a listener'],
  [{ samples: 3 }, 'layout.torque: its 3 samples need a telegram of 10 bytes, and bytes is 8'],
  [{ sequence: { at: 7, type: 'int16' } }, 'sequence: it needs a telegram of 9 bytes'],
  [{ sequence: { at: 0, type: 'float32' } }, 'sequence.type: found "float32"'],
  [{ expect: [{ at: 0, type: 'uint8', value: 256 }] }, 'expect[0].value: 256 is not a value of uint8'],
  [{ layout: { torque: { at: 0, type: 'int16', stride: 1 } } }, 'stride: is less than the 2 bytes'],
  [{ layout: { torque: { at: 0, type: 'text' } } }, 'layout.torque.bytes: is missing'],
  [{ layout: { torque: { at: 0, type: 'text', bytes: 4 } } }, 'torque.from: plc.torque is text'],
  [{ rate: undefined }, 'rate: is missing'],
  [{}, 'twin.port: plc already listens on this port', { twin: { type: 'udp', port: 5010, ...SMALL } }],
])('%j is refused', (keys, message, others = {}) => {
  const sources = { plc: { type: 'udp', port: 5010, ...SMALL, ...keys }, ...others };
  const drives = { f1: { torque: { from: 'plc.torque', unit: 'Nm' } } };
  expect(() => parseConfig({ gateway: 'plant', sources, drives })).toThrow(message);
});
