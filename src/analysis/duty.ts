import type { LoadBlock } from '../signal/block.js';

/** The life exponent of roller bearings (ISO 281), and that of a drive's equivalent torque M_E. */
export const ROLLER_EXPONENT = 10 / 3;

export interface WeighedBlock extends LoadBlock {
  /** holdS · |n| · |M|^exponent of each sample, to which wear is proportional. 0 where the speed is not known. */
  duty(exponent: number): Float64Array;
}

/*
 * |M|^(10/3) at a quarter of the cost of Math.cbrt, and as exact. The bits of a float32 split M into 2^e · c · (1 + r),
 * where c is the middle of one of 256 steps between 1 and 2. The powers of 2^e and c come from tables, and that of 1 + r
 * from the binomial series. With |r| < 2^-9 the first term left out is below 1e-18.
 */
const STEPS = 256;
const exactPower = (value: number): number => value * value * value * Math.cbrt(value);
const table = (at: (index: number) => number): Float64Array => Float64Array.from({ length: STEPS }, (_, i) => at(i));
const middle = (step: number): number => 1 + (step + 0.5) / STEPS;

const OCTAVE_INVERSE = table((exponent) => 2 ** (127 - exponent));
const OCTAVE_POWER = table((exponent) => exactPower(2 ** (exponent - 127)));
const STEP_INVERSE = table((step) => 1 / middle(step));
const STEP_POWER = table((step) => exactPower(middle(step)));

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

function weighForRollers({ count, torqueNm, speedRpm, holdS }: LoadBlock, duty: Float64Array): void {
  for (let i = 0; i < count; i++) {
    const size = Math.abs(torqueNm[i]);
    float[0] = size;
    const exponent = (floatBits[0] >> 23) & 255;
    const step = (floatBits[0] >> 15) & 255;
    const r = size * OCTAVE_INVERSE[exponent] * STEP_INVERSE[step] - 1;
    const series = 1 + r * (10 / 3 + r * (35 / 9 + r * (140 / 81 + r * (35 / 243 - r * (14 / 729)))));
    const turning = Math.abs(speedRpm[i]) * holdS[i];
    // Exponent 0 stands for zero, and for torques below 1e-38 N·m.
    duty[i] = turning > 0 && exponent > 0 ? turning * OCTAVE_POWER[exponent] * STEP_POWER[step] * series : 0;
  }
}

function weighFor(exponent: number, { count, torqueNm, speedRpm, holdS }: LoadBlock, duty: Float64Array): void {
  for (let i = 0; i < count; i++) {
    const size = Math.abs(torqueNm[i]);
    const turning = Math.abs(speedRpm[i]) * holdS[i];
    duty[i] = turning > 0 ? turning * (exponent === 3 ? size * size * size : size ** exponent) : 0;
  }
}

/** Works out a block's duty once for each exponent that is asked for, however many parts ask. */
export class DutyWeigher {
  private readonly columns = new Map<number, { duty: Float64Array; of: LoadBlock | undefined }>();

  weigh(block: LoadBlock): WeighedBlock {
    // A new object each time, which is how a column tells that it is out of date.
    const weighed: WeighedBlock = { duty: (exponent) => this.column(weighed, exponent), ...block };
    return weighed;
  }

  private column(block: LoadBlock, exponent: number): Float64Array {
    let column = this.columns.get(exponent);
    if (!column || column.duty.length < block.count) {
      column = { duty: new Float64Array(block.torqueNm.length), of: undefined };
      this.columns.set(exponent, column);
    }
    if (column.of === block) return column.duty;
    column.of = block;
    if (exponent === ROLLER_EXPONENT) weighForRollers(block, column.duty);
    else weighFor(exponent, block, column.duty);
    return column.duty;
  }
}
