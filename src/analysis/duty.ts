import { copyDuties } from '../kernels/load/duty.js';
import type { LoadBlock } from '../signal/block.js';

export { ROLLER_EXPONENT } from '../kernels/load/duty.js';

export interface WeighedBlock extends LoadBlock {
  /**
   * holdS · |n| · |M|^exponent of each sample, to which wear is proportional. 0 where the speed is not known.
   * For their sum alone, `addDuty` is quicker.
   */
  duty(exponent: number): Float64Array;
}

/** Works out a block's duty once for each exponent that is asked for, however many parts ask. */
export class DutyWeigher {
  private readonly columns = new Map<number, { duty: Float64Array; of: LoadBlock | undefined }>();

  weigh(block: LoadBlock): WeighedBlock {
    const { count, intervalS, gapBeforeS, timeS, holdS, torqueNm, speedRpm, speedIsNoise, inputs } = block;
    const duty = (exponent: number): Float64Array => this.column(weighed, exponent);
    // A new object each time, which is how a column and the kernel tell that they are out of date.
    const weighed: WeighedBlock = {
      count,
      intervalS,
      gapBeforeS,
      timeS,
      holdS,
      torqueNm,
      speedRpm,
      speedIsNoise,
      inputs,
      duty,
    };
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
    copyDuties(block, exponent, column.duty);
    return column.duty;
  }
}
