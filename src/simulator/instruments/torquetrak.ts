/** Binsfeld's RX20K receiver, after the block layout in its user's guide. */
import { type Batch, certificate, type Instrument, type Sensor } from './instrument.js';

const RATE_CODES = new Map([
  [50, 0x71],
  [500, 0x74],
  [5000, 0x77],
]);
const At = { status: 2, rate: 4, signalLevel: 7, period: 12, shift: 16, sequence: 17, samples: 46 };
const [SAMPLES_PER_BLOCK, OTHER_BYTES] = [100, 54];
const [FULL_SCALE, OUT_OF_RANGE, GAUGE_FAULT] = [20_000, 20_001, 20_002];
const SPEED_INPUT_OFF = 1 << 5;
/** Range 3 is ±1 mV/V, and the first shunt gives 0.1 mV/V. */
const [RANGE_CODE, RANGE_MV_PER_V, SHUNT_COUNTS] = [3, 1, 2000];
const TICKS_PER_MINUTE = 60 * 12e6;

function countsOf(share: number, gauge: Batch['gauge']): number {
  if (gauge === 'broken' || Number.isNaN(share)) return GAUGE_FAULT;
  const counts = Math.round(share * FULL_SCALE) + (gauge === 'shunt' ? SHUNT_COUNTS : 0);
  return Math.abs(counts) > FULL_SCALE ? Math.sign(counts) * OUT_OF_RANGE : counts;
}

export const torqueTrak20k: Instrument = {
  name: 'torquetrak-20k',
  over: 'stream',
  baudRate: 460_800,
  defaultRateHz: 500,
  ratesHz: [...RATE_CODES.keys()],
  hasGaugeStatus: true,
  connectTo({ rateHz, channels: [{ fullScale }] }): Sensor {
    return {
      samplesPerBatch: SAMPLES_PER_BLOCK,
      measure({ values: [torqueNm, speedRpm], count, sequence, gauge }): Buffer | undefined {
        const block = Buffer.alloc(OTHER_BYTES + 2 * count);
        const length = block.length - 2;
        block.set([0x55, length]);
        block[At.rate] = RATE_CODES.get(rateHz) ?? 0;
        block[At.signalLevel] = 200;
        block[At.sequence] = Math.floor(sequence / SAMPLES_PER_BLOCK) % 256;

        const rpm = Math.abs(speedRpm[count >> 1]);
        const ticks = TICKS_PER_MINUTE / rpm;
        const shift = Math.max(0, Math.ceil(Math.log2(ticks / 0xffff)));
        if (Number.isNaN(rpm)) {
          block[At.status] = SPEED_INPUT_OFF;
        } else if (shift <= 15) {
          block.writeUInt16LE(Math.round(ticks / 2 ** shift), At.period);
          block[At.shift] = shift;
        }

        for (let i = 0; i < count; i++)
          block.writeInt16LE(countsOf(torqueNm[i] / fullScale, gauge), At.samples + 2 * i);
        block[length - 4] = RANGE_CODE;
        block[length - 3] = gauge === 'shunt' ? 1 : 0;
        return block;
      },
      source: { format: 'torquetrak-20k', pulsesPerTurn: 1 },
      channels: [certificate(RANGE_MV_PER_V, fullScale), { unit: 'rpm' }],
    };
  },
};
