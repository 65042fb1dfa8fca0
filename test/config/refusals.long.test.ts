/** Every refusal of a configuration that the manual promises, through the real command. */
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, shaftwatch } from '../support/processes.js';

const text = { type: 'serial', path: 'COM3', baudRate: 9600, fields: ['torque'], rate: '10 Hz' };
const register = { address: 0, type: 'int16' };
const unit = { type: 'modbus-rtu', path: 'COM3', baudRate: 9600, registers: { torque: register } };
const torque = { from: 'a.torque', unit: 'Nm' };
const spindle = { model: 'voith R 390.8', angle: '4 deg' };
const many = (count, value) => Object.fromEntries(Array.from({ length: count }, (_, i) => [`n${i}`, value]));
const drive = (keys) => ({ drives: { f1: { torque, ...keys } } });

function run(content, { command = ['validate'], folder = scratchFolder(), env } = {}) {
  const file = join(folder, 'plant.yaml');
  const whole = { gateway: 'plant', sources: { a: text }, ...drive(), ...content };
  writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(whole, null, 1));
  return shaftwatch([...command, file], { env });
}

/** Mistakes are listed all at once, so one command tries several. */
test.each([
  [
    'sources that cannot share a port',
    {
      sources: {
        a: unit,
        ...{ b: { ...unit, baudRate: 19_200 }, c: { ...unit, parity: 'even' }, d: { ...unit, dtr: false } },
        ...{ e: { ...text, path: 'com3' }, f: { ...text, path: 'COM4' }, g: { ...unit, path: '\\\\.\\COM4' } },
      },
    },
    [
      /sources.b.baudRate: is 19200 here and 9600 for a,/,
      /sources.c.parity: is even here and none for a,/,
      /sources.d.dtr: is false here and not set for a,/,
      /sources.e.path: a already reads this port/,
      /sources.g.path: f already reads this port/,
    ],
  ],
  [
    'the limits of sources',
    {
      sources: {
        a: { ...text, fields: Object.keys(many(65)), noValue: Array(17).fill(1) },
        b: { ...unit, registers: many(257, register) },
        c: { ...unit, warmUp: '2 min', echo: 'yes' },
      },
    },
    [/a.fields: .*64/, /a.noValue: .*16/, /b.registers: .*256/, /c.warmUp: .*at most 60 s/, /c.echo: .*true or false/],
  ],
  ['too many sources', { sources: many(513, text) }, [/sources: has more than 512/]],
  ['too many drives', { drives: many(257, { torque }) }, [/drives: has more than 256/]],
  [
    'the limits of a drive',
    drive({ label: 'x'.repeat(121), parts: many(65, spindle), triggers: many(17, { torqueAbove: '1 Nm' }) }),
    [/label: .*120/, /parts: .*64/, /triggers: .*16/],
  ],
  [
    'names, values and keys',
    {
      ...{ gateway: 'a/b', dataDir: '$'.concat('{SHAFTWATCH_UNSET}'), histroy: {} },
      history: { waveforms: { before: '61 s' } },
      ...drive({ rainflow: { gate: '1,500 kNm' }, torque: { from: 'a.torque' } }),
    },
    [
      /gateway: .*cannot be a name/,
      /is not set/,
      /histroy: is not a known key/,
      /before: .*60/,
      /gate: "1,500/,
      /never guessed/,
    ],
  ],
  [
    'what drives refer to',
    {
      sources: { a: text, dyn: { type: 'modbus-tcp', host: '127.0.0.1', format: 'dyn-200' } },
      drives: {
        f1: { speed: { from: 'dyn.speed' }, parts: { spindle } },
        f2: { torque: { from: 'dyn.torque', unit: 'kNm' } },
        f3: { torque, parts: { spindle }, alarms: { 'spindel.peak-torque': { priority: 'low' } } },
        f4: { torque: { ...torque, from: 'a.torq' } },
      },
    },
    [/f1.torque: is missing/, /f2.torque.unit/, /f3.alarms.spindel/, /f4.torque.from/],
  ],
  [
    'servers open to the network, and logins that cannot work',
    {
      ...{ http: { host: '0.0.0.0' }, mqtt: { embedded: { host: '0.0.0.0' } } },
      influx: { url: 'http://127.0.0.1:1', queueLimit: '21 GB' },
    },
    [/http.host: .*can be reached/, /embedded.host: .*can be reached/, /queueLimit: .*out of range/],
  ],
  ['too many brokers', { mqtt: { url: Array(17).fill('mqtt://127.0.0.1:1') } }, [/mqtt.url: .*16/]],
  ['too large a file', '#'.repeat(4 * 2 ** 20 + 1), [/larger than 4 MiB/]],
  ['too many aliases', `a: &a 1\nb: [${'*a,'.repeat(10_001)}]`, [/:2 .*10000 aliases/]],
  ['too deep a file', `a: ${'['.repeat(60)}${']'.repeat(60)}`, [/:1 .*50 deep/]],
  [
    'merges that double at every step',
    [
      'a0: &a0 { x: 1 }',
      ...Array.from({ length: 40 }, (_, i) => `a${i + 1}: &a${i + 1} { <<: [*a${i}, *a${i}] }`),
    ].join('\n'),
    [/1000000 values/],
  ],
])('validate refuses %s', async (_, content, messages) => {
  const { status, stderr } = await run(content);
  expect([status, messages.filter((message) => !message.test(stderr))], stderr).toEqual([2, []]);
});

test('two names of one port are one port, which units that agree may share', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'ttyUSB0'), '');
  symlinkSync('ttyUSB0', join(folder, 'by-id'));
  const sources = (more) => ({ a: { ...unit, path: 'ttyUSB0' }, b: { ...unit, path: 'by-id', unitId: 2, ...more } });
  expect(await run({ sources: sources() }, { folder })).toMatchObject({ status: 0 });
  expect(await run({ sources: sources({ stopBits: 2 }) }, { folder, command: ['run'] })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('sources.b.stopBits'),
  });
});

test.each(['*first', '{ <<: *first }'])('6,000 drives written as %s are refused in a small heap', async (copy) => {
  const first = JSON.stringify({ torque, parts: many(60, spindle) });
  const copies = Object.keys(many(6000)).map((name) => `  ${name}: ${copy}`);
  const content = ['gateway: plant', 'drives:', `  first: &first ${first}`, ...copies].join('\n');
  expect(await run(content, { env: { NODE_OPTIONS: '--max-old-space-size=160' } })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(':2 drives: has more than 256'),
  });
});

test('a private key in the place of its file name is not printed', async () => {
  const tls = { cert: '-----BEGIN PRIVATE KEY-----\nhunter2', key: 'gateway.key' };
  const { status, stderr } = await run(
    { http: { port: 0, tls }, mqtt: { embedded: { port: 0 } } },
    { command: ['run'] },
  );
  expect([status, stderr.includes('not its text'), stderr.includes('hunter2')]).toEqual([2, true, false]);
});
