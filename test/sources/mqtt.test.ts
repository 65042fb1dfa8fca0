import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { JsonSamples } from '../../src/sources/mqtt/json-samples.js';
import { sourceSchema } from '../../src/sources/settings.js';
import { collector } from './rig.js';

const PATHS = {
  torque: { path: 'data.torque', scale: 2, noValue: -1 },
  speed: { path: 'n' },
  coil: { path: 'ids.0', type: 'text' },
};
const EDGE = { type: 'mqtt', url: 'mqtt://127.0.0.1:1', topic: 'mill/f1', rate: '100 Hz', paths: PATHS };

function read(settings, ...messages) {
  const { seen, block } = collector();
  Object.assign(seen, { texts: [], reasons: [] });
  const samples = new JsonSamples(sourceSchema.parse({ ...EDGE, ...settings }), {
    block,
    text: (_, value) => seen.texts.push([seen.rows.length, value]),
    skipped: (_, reason) => seen.reasons.push(reason),
  });
  for (const [i, message] of messages.entries())
    samples.take(Buffer.from(typeof message === 'string' ? message : JSON.stringify(message)), i);
  return seen;
}

test('a list is several samples, a single value serves them all, and a text holds until another comes', () => {
  const seen = read(
    {},
    { data: { torque: [1, null, -1] }, n: 60, ids: [4711] },
    { data: { torque: 4 }, n: 61 },
    { data: { torque: [5, 6] }, n: [62, 63], ids: [['B', null]] },
  );
  expect(seen.rows.map(String)).toEqual(['2,60', 'malformed,60', 'missing,60', '8,61', '10,62', '12,63']);
  expect(seen.texts).toEqual([
    [0, '4711'],
    [4, 'B'],
    [5, null],
  ]);
});

test.each([
  ['12,5', 'is not JSON'],
  ['', 'is not JSON'],
  ['null', 'has nothing at data.torque'],
  [{ data: { torque: null }, n: 1 }, 'has null at data.torque'],
  [{ data: { torque: '7' }, n: 1 }, 'has text at data.torque'],
  [{ data: { torque: true }, n: 1 }, 'has true at data.torque'],
  [{ data: { torque: [] }, n: 1 }, 'an empty list'],
  [{ data: { torque: [1, 2] }, n: [1, 2, 3] }, 'lists of 2 and 3 samples'],
])('%j is one rejected sample', (message, reason) => {
  const seen = read({}, message);
  expect([seen.rows.map(([torque]) => torque), seen.reasons]).toEqual([
    ['malformed'],
    [expect.stringContaining(reason)],
  ]);
});

test('a message may have 256 KiB and no more, and may be a bare number', () => {
  const messages = [256 * 1024, 256 * 1024 + 1].map((length) => '12.5'.padEnd(length));
  expect(read({ paths: { torque: {} } }, ...messages).rows).toEqual([[12.5], ['malformed']]);
});

test('without a rate, single values are stamped on arrival, and a list is rejected', () => {
  const seen = read({ rate: undefined, paths: { torque: {} } }, 1, [2, 3], 4);
  expect(seen).toMatchObject({ rows: [[1], ['malformed'], [4]], timesS: [0, 1, 2] });
});

test('a path finds only what the message holds', () => {
  expect(read({ paths: { torque: { path: 'list.length' } } }, { list: [1, 2] }).rows).toEqual([['malformed']]);
  fc.assert(
    fc.property(fc.jsonValue(), (torque) => {
      const sent = [torque].flat().filter((value) => typeof value === 'number');
      const { rows } = read({ paths: { torque: { path: 'torque' } } }, { torque });
      const usable = sent.filter((value) => Math.abs(value) < 1e20).map((value) => value + 0);
      expect(rows.flat().filter((value) => typeof value === 'number')).toEqual(usable);
    }),
  );
});

test.each([
  [{ ...EDGE, url: 'http://mq' }, 'url: this is not an address'],
  [{ ...EDGE, topic: 'mill/#/f1' }, 'topic: this is not a topic'],
  [{ ...EDGE, password: 'hunter22' }, 'password: a password needs a username'],
  [{ ...EDGE, tls: { ca: 'ca.pem' } }, 'tls: mqtt://127.0.0.1:1 is not encrypted'],
  [{ ...EDGE, paths: {} }, 'paths: there is no channel'],
  ['mqtt://me:hunter22@mq', 'sources.edge: found text;'],
])('%j is refused', (edge, message) => {
  const drives = { f1: { torque: { from: 'edge.torque', unit: 'Nm' } } };
  expect(() => parseConfig({ gateway: 'plant', sources: { edge }, drives })).toThrow(message);
});
