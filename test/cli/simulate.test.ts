import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { simulate, writeRecording } from '../simulator/rig.js';
import { scratchFolder, serialCable, shaftwatch, startShaftwatch, until } from '../support/processes.js';

async function everythingFrom(args, read = text) {
  const simulator = await simulate(['--tcp', '0', '--pace', 'max', ...args]);
  const sent = await read(connect(simulator.port, '127.0.0.1'));
  expect(await simulator.exited).toBe(0);
  return sent;
}

test('a seed gives the same lines again, and another seed other ones', async () => {
  const [first, again, other] = await Promise.all(
    ['5', '5', '6'].map((seed) => everythingFrom(['--model', 'bench', '--duration', '2s', '--seed', seed])),
  );
  expect(first.trim().split('\r\n')).toHaveLength(2000);
  expect(again).toBe(first);
  expect(other).not.toBe(first);
});

test('a recording plays sample for sample, and its gap as no value', async () => {
  const file = writeRecording([
    [1.5, 60],
    ['', 60],
    [-3, 61],
  ]);
  const lines = (await everythingFrom([file])).trim().split('\r\n');
  expect(lines.map((line) => line.split(',').map(Number))).toEqual([
    [1.5, 60],
    [Number.NaN, Number.NaN],
    [-3, 61],
  ]);
});

test('a recording can come from standard input', async () => {
  const simulator = startShaftwatch(['simulate', '-', '--rate', '10', '--tcp', '0', '--format', 'hx711']);
  simulator.child.stdin.end('torque [Nm]\n100\n-50\n');
  const [, port] = await until(() => /127.0.0.1:(\d+)/.exec(simulator.stderr));
  expect(await text(connect(Number(port), '127.0.0.1'))).toBe(
    '\r\nHX711 reading: 1000000\r\nHX711 reading: -500000\r\n',
  );
});

test('raw bytes play as they are, and loop', async () => {
  const file = join(scratchFolder(), 'capture.bin');
  const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  writeFileSync(file, bytes);
  const sent = await everythingFrom(['--raw', file, '--byte-rate', '6000', '--loop', '--duration', '0.1s'], buffer);
  expect(sent).toEqual(Buffer.concat([bytes, bytes, bytes.subarray(0, 88)]));
});

test('a reader that leaves does not disturb the next, and SIGTERM ends it cleanly', async () => {
  const simulator = await simulate(['--tcp', '0']);
  for (const leave of ['resetAndDestroy', 'end']) {
    const reader = connect(simulator.port, '127.0.0.1');
    await once(reader, 'data');
    reader[leave]();
    await once(reader, 'close');
  }
  expect(await simulator.stop()).toBe(0);
});

test('a serial port that goes away ends it with the reason', async (context) => {
  const cable = await serialCable(context);
  const simulator = await simulate(['--serial', cable.deviceEnd]);
  await cable.stop();
  expect(await simulator.exited).toBe(2);
  expect(simulator.stderr).toContain(`${cable.deviceEnd} went away`);
});

test('a busy port is named', async () => {
  const { port } = await simulate(['--tcp', '0']);
  expect(await shaftwatch(['simulate', '--tcp', `${port}`])).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(`127.0.0.1:${port}: the port is in use`),
  });
});

test.each([
  ['--format statr', /did you mean stator\?/],
  ['--modbus-tcp 0 --format magtrol', /not a format of --modbus-tcp; use registers, stator or dyn-200/],
  ['--tcp 0 --serial no-port', /one link/],
  ['--serial no-port', /no-port: there is no such port/],
  ['--format torquetrak-20k --rate 1000', /samples at 50, 500 or 5000 Hz/],
  ['--shunt 1s', /--shunt needs --format stator/],
  ['--model bench --backlash 1deg', /is for --model mill/],
  ['--format magtrol --pace max', /needs an instrument that streams/],
  ['--pace fast', /--pace is "fast"; use a number/],
  ['no-file.csv', /no-file.csv/],
])('refuses %s', async (args, message) => {
  const { status, stdout, stderr } = await shaftwatch(['simulate', ...args.split(' ')], { cwd: scratchFolder() });
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
});
