import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dyn200Modbus, dyn200Stream } from '../../src/simulator/instruments/dyn-200.js';
import { adam, magtrol } from '../../src/simulator/instruments/polled-text.js';
import { commandListener, modbusRtuListener, modbusTcpListener } from '../../src/simulator/requests.js';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** Connects an instrument to a plant that stands still at these values. */
function showing(instrument, fullScale, torqueNm, speedRpm) {
  const channels = [
    { name: 'torque', unit: 'Nm', fullScale },
    { name: 'speed', unit: 'rpm', fullScale: 5000 },
  ];
  const sensor = instrument.connectTo({ channels, rateHz: 1000 });
  const values = [Float64Array.of(torqueNm), Float64Array.of(speedRpm)];
  return { ...sensor, sent: sensor.measure({ values, count: 1, sequence: 0, bootId: 1, gauge: 'measuring' }) };
}

const unit = { unitId: 1, registers: () => hex('FFFF FB2E 0000 3A98 0000 0792') };
const REQUEST = hex('01 03 00 00 00 06 C5 C8');
const REPLY = hex('01 03 0C FF FF FB 2E 00 00 3A 98 00 00 07 92 F1 EE');

test('instruments send the documented bytes', () => {
  expect(showing(dyn200Stream, 500, -12.34, 1500).sent).toEqual(hex('04 D2 85 DC C2 24'));
  const registers = showing(dyn200Modbus, 50_000, -12.34, 1500).registers();
  expect(modbusRtuListener({ unitId: 1, registers: () => registers })(REQUEST)).toEqual([REPLY]);
  expect(showing(magtrol, 50, 22.6, 1725).answer('OD')).toBe('S 1725T22.60R\r\n');
  expect(showing(magtrol, 5000, -999.96, 0).answer('OD1')).toBe('S    0T1000.L\r\n');
  expect(showing(adam, 400, 100, -31).answer('#01')).toBe('>+1.2500-0.0310\r');
});

test.each([
  ['RTU', () => modbusRtuListener(unit), REQUEST, REPLY],
  ['TCP', () => modbusTcpListener(unit), hex('1234 0000 0006 01 04 0001 0001'), hex('1234 0000 0005 01 04 02 FB2E')],
  [
    'text',
    () => commandListener((line) => (line === 'OD' ? 'yes' : undefined)),
    Buffer.from('OD\r\n'),
    Buffer.from('yes'),
  ],
])('%s requests are answered once, cut at any byte, and junk never throws', (_, listen, request, reply) => {
  const twice = Buffer.concat([request, request]);
  for (let cut = 0; cut <= twice.length; cut++) {
    expect([twice.subarray(0, cut), twice.subarray(cut)].flatMap(listen())).toEqual([reply, reply]);
  }
  const damaged = fc.tuple(fc.nat(request.length - 1), fc.nat(255)).map(([at, byte]) => request.with(at, byte));
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.uint8Array(), damaged)), (chunks) => {
      const replies = chunks.map((chunk) => Buffer.from(chunk)).flatMap(listen());
      return replies.every(({ length }) => length <= 260);
    }),
  );
});

test('an RTU unit finds its request after noise and after requests to others', () => {
  const forUnit2 = hex('02 03 00 00 00 06 C5 FB');
  expect(modbusRtuListener(unit)(Buffer.concat([hex('01 10 FF'), forUnit2, REQUEST]))).toEqual([REPLY]);
});

test.each([
  ['a write', '06 0002 0001', '86 01'],
  ['an address beyond the table', '03 0005 0002', '83 02'],
  ['126 registers', '03 0000 007E', '83 03'],
])('%s gets a Modbus exception', (_, request, exception) => {
  expect(modbusTcpListener(unit)(hex(`0001 0000 0006 01 ${request}`))).toEqual([hex(`0001 0000 0003 01 ${exception}`)]);
});
