/** For each format: bytes as its manual or specification describes them, and the samples that they mean. */
import { vectors } from '../../firmware-protocol/stator-frames.js';
import { hex, repeated } from '../rig.js';

/** An RX20K block at 5000/s in the ±2 mV/V range. 36,000 ticks shifted by 4 are 1250 rpm at one pulse a turn. */
export function torqueTrakBlock(sequence, samples, { status = 0, rate = 0x77, source = 0, trailer = [0, 4, 0] } = {}) {
  const length = 52 + 2 * samples.length;
  const block = Buffer.alloc(length + 2);
  block.set([0x55, length, status & 0xff, status >> 8, rate, 0, 0, 180]);
  block.writeUInt16LE(36_000, 12);
  block.set([0xf4, sequence, 0, source], 16);
  for (const [i, sample] of samples.entries()) block.writeInt16LE(sample, 46 + 2 * i);
  block.set(trailer, length - 5);
  return block;
}

const fields = ['torque', 'speed'];
const times = (count, ...rows) => Array(count).fill(rows).flat();
const [stator] = vectors;

export const STREAMS = [
  {
    name: 'lines',
    settings: { format: 'lines', fields, rate: '1000 Hz' },
    bytes: Buffer.from('1234.5,60.0\n4321.5,60.0\r\n-1.5e3;+60\r7 \t8\n'),
    rows: times(1, [1234.5, 60], [4321.5, 60], [-1500, 60], [7, 8]),
  },
  {
    name: 'stamped lines with decimal commas',
    settings: { fields: ['t', 'torque'], time: { field: 't', unit: 'ms' }, decimal: 'comma' },
    bytes: Buffer.from('1000;1,5\r\n1010;-2,25\r\n1020;3\r\n'),
    rows: [[1.5], [-2.25], [3]],
  },
  {
    name: 'HX711',
    settings: { prefix: 'HX711 reading:', fields: ['torque'], rate: '10 Hz' },
    bytes: Buffer.from('HX711 reading: -12345\r\nHX711 reading: 711\r\n'),
    rows: [[-12_345], [711]],
  },
  {
    name: 'stator',
    settings: { format: 'stator', fields: stator.decoded.values.map((_, i) => `channel${i}`) },
    bytes: hex(stator.frames.map((frame) => frame.hex).join('')),
    rows: stator.decoded.values[0].map((_, i) => stator.decoded.values.map((channel) => channel[i])),
  },
  {
    name: 'DYN-200',
    settings: { format: 'dyn-200' },
    bytes: repeated(hex('04 D2 85 DC C2 24'), 5),
    rows: times(5, [-1234, 1500]),
  },
  {
    name: 'TorqueTrak 20K',
    settings: { format: 'torquetrak-20k', pulsesPerTurn: 1 },
    bytes: Buffer.concat([255, 0].map((sequence) => torqueTrakBlock(sequence, times(50, 10_000, -2500)))),
    rows: times(100, [1, 1250], [-0.25, 1250]),
  },
  {
    name: 'Datum M425',
    settings: { format: 'datum-m425', rate: '100 Hz' },
    bytes: Buffer.from('$ZR,1.756,1500,5A\r\n$ZR,0.1,0.2,0.3,0.4,-0.5,60,07\r\n$ZR,0,1,2,3,4,5,6,7,8,9,30,0\r\n'),
    rows: [
      [1.756, 1500],
      ...[0.1, 0.2, 0.3, 0.4, -0.5].map((value) => [value, 60]),
      ...[0, 1, 2, 3, 4, 5, 6, 7, 8, 9].map((value) => [value, 30]),
    ],
  },
];

export const POLLED = [
  {
    name: 'Magtrol',
    settings: { format: 'magtrol' },
    command: 'OD\r\n',
    bytes: Buffer.from('S 1725T22.60R\r\n'),
    rows: [[22.6, 1725]],
  },
  {
    name: 'Magtrol DSP7000',
    settings: { format: 'magtrol', channel: 2 },
    command: 'OD2\r\n',
    bytes: Buffer.from('S    0T0.125L\r\n'),
    rows: [[-0.125, 0]],
  },
  {
    name: 'ADAM',
    settings: { pollCommand: '#01', pollEvery: '10 ms', prefix: '>', separator: 'sign', fields },
    command: '#01\r',
    bytes: Buffer.from('>+1.2500-0.0310\r'),
    rows: [[1.25, -0.031]],
  },
  {
    name: 'Himmelstein',
    settings: { pollCommand: 'DC', pollEvery: '10 ms', fields: ['torque'] },
    command: 'DC\r',
    bytes: Buffer.from('-1250.75\r'),
    rows: [[-1250.75]],
  },
];
