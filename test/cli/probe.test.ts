import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { countingFrame } from '../firmware-protocol/stator-frames.js';
import { modbusUnits } from '../sources/modbus/units.js';
import { serialDevice, tcpDevice } from '../sources/rig.js';
import { runGateway, tcpInstrument } from '../support/gateway.js';
import { freePort, scratchFolder, shaftwatch } from '../support/processes.js';

const probe = (...args) => shaftwatch(['probe', ...args]);
const addressOf = ({ host, port }) => `${host}:${port}`;
const pasted = ({ stdout }) => parse(stdout);

test('lists ports, also where udevadm is missing', async () => {
  const { status, stdout } = await shaftwatch(['probe', '--json'], { env: { PATH: scratchFolder() } });
  expect([status, JSON.parse(stdout)]).toEqual([0, { ports: expect.any(Array) }]);
});

test('what it prints runs and gives the right torque, and what it saves is what was sent', async () => {
  const instrument = await tcpInstrument();
  instrument.stream(() => '1.25,60', 200);
  const file = join(scratchFolder(), 'raw.bin');
  const args = [addressOf(instrument.source), '--duration', '1.5s', '--save', file];
  const probed = await probe(...args, '--torque-unit', 'kNm', '--speed-unit', 'rpm');
  expect(probed.stdout).toMatch(/simulate --raw .*Format: lines.*torque +1\.25 +1\.25 +1\.25/s);
  expect(readFileSync(file, 'latin1')).toMatch(/^(1\.25,60\n)+$/);
  const written = join(scratchFolder(), 'plant.yaml');
  writeFileSync(written, probed.stdout);
  expect(await shaftwatch(['validate', written])).toMatchObject({ status: 0 });
  const gateway = await runGateway(pasted(probed));
  await expect.poll(() => gateway.get('/api/drives/shaft')).toMatchObject({ torque: { maxNm: 1250 } });

  writeFileSync(file, 'kept');
  expect(await probe(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining('exists already') });
  expect(readFileSync(file, 'latin1')).toBe('kept');
});

test('finds a stator on a serial port, sends it nothing, and guesses no unit', async (context) => {
  const { port, link } = await serialDevice(context);
  let [frames, heard] = [0, 0];
  port.on('data', () => heard++);
  const timer = setInterval(() => port.write(countingFrame(10 * frames++, 10)), 10);
  onTestFinished(() => clearInterval(timer));
  const probed = await probe(link.path, '--duration', '1s');
  expect(probed.stderr).toContain('give --torque-unit');
  const { sources, drives } = pasted(probed);
  expect(sources.sensor).toEqual({ type: 'serial', ...link, format: 'stator', fields: ['torque'] });
  expect([drives.shaft, heard]).toEqual([{ torque: { from: 'sensor.torque' } }, 0]);
});

test('asks an instrument that needs it', async () => {
  const { link } = await tcpDevice((socket) => socket.on('data', () => socket.write('S 1725T22.60L\r\n')));
  const { stdout } = await probe(addressOf(link), '--poll', 'OD\\r\\n', '--duration', '1s', '--json');
  expect(JSON.parse(stdout)).toMatchObject({ format: 'magtrol', channels: [{ last: -22.6 }, { last: -1725 }] });
});

test.for(['modbus-tcp', 'modbus-rtu'])('shows a register in every type and order over %s', async (type, context) => {
  // 0x42F6E979 is 123.456 as a float32.
  const { link } = await modbusUnits(context, type, ({ answer, send }) =>
    send(answer((at) => (at === 16 ? 0xe979 : 0x42f6))),
  );
  const place = link.path ? [link.path, '--baud-rate', '9600'] : [addressOf(link)];
  const probed = await probe(...place, '--register', '0x10', '--unit-id', '7');
  expect(probed.stdout).toMatch(/E979 42F6.*int16 +-5767 +-5767 +31209 +31209.*float32 +\S+ +123\.456/s);
  const registers = { torque: { address: 16, type: 'float32', order: 'CDAB' } };
  expect(pasted(probed).sources.sensor).toMatchObject({ type, unitId: 7, registers });
});

test('says what is wrong', async () => {
  const silent = addressOf((await tcpDevice()).link);
  const junk = addressOf((await tcpDevice((socket) => socket.end(Buffer.alloc(99, 0xf8)))).link);
  for (const [args, status, text] of [
    [[silent, '--duration', '0.1s'], 1, 'No byte arrived'],
    [[junk], 1, 'f8 f8'],
    [[silent, '--register', '0'], 2, 'no answer from unit 1'],
    [[`127.0.0.1:${await freePort()}`], 2, 'refused'],
    [[join(scratchFolder(), 'absent')], 2, 'there is no such port'],
    [[silent, '--torque-unit', 'rpm'], 2, 'is a speed'],
  ]) {
    const result = await probe(...args);
    expect([result.status, result.stdout + result.stderr]).toEqual([status, expect.stringContaining(text)]);
  }
});
