/** The signal of every benchmark: a minute of the simulated reversing mill with its noise, played in a loop. */
import { ReversingMill } from '../../dist/simulator/mill.js';
import { record } from '../../dist/simulator/plant.js';
import { encodeStatorFrame } from '../../dist/simulator/stator-encoder.js';

export const RATE_HZ = 10_000;
export const SPINDLE = { model: 'voith R 390.8', angle: '4 deg' };
/** An instrument sends this many samples at a time: every 10 ms. */
export const PIECE = 100;

const [torque, speed] = record(new ReversingMill({ rateHz: RATE_HZ }), 60);
export const torqueNm = torque.map((value) => Math.round(value * 10) / 10);
export const speedRpm = speed.map((value) => Math.round(value * 100) / 100);
export const PIECES = torqueNm.length / PIECE;

export const lineAt = (i) => `${torqueNm[i].toFixed(1)},${speedRpm[i].toFixed(2)}\n`;

const lines = [];
const startOf = (piece) => (piece % PIECES) * PIECE;

/** The bytes of the piece with this number, in each format. */
export const pieceIn = {
  lines(piece) {
    const from = startOf(piece);
    lines[from / PIECE] ??= Buffer.from(Array.from({ length: PIECE }, (_, i) => lineAt(from + i)).join(''));
    return lines[from / PIECE];
  },
  /** `skipped` pieces of the signal go before the first frame. `overloadNm` takes the place of one sample. */
  stator(piece, skipped = 0, overloadNm = 0) {
    const from = startOf(piece);
    const torque = torqueNm.subarray(from, from + PIECE);
    const channels = [
      { values: overloadNm ? torque.with(0, overloadNm) : torque, width: 4, exponent: -1, unit: 'Nm' },
      { values: speedRpm.subarray(from, from + PIECE), width: 2, exponent: -2, unit: 'rpm' },
    ];
    return encodeStatorFrame({ bootId: 1, sequence: (piece - skipped) * PIECE, rateHz: RATE_HZ, channels });
  },
};
