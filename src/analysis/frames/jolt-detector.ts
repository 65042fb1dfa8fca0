/** Finds abrupt rises of torque out of a calm, however closely they follow each other. */
import { Span } from '../../kernels/load/span.js';
import type { Row } from '../../messages/saved-state.js';
import type { LoadBlock } from '../../signal/block.js';
import { restoreRow, saveRow } from '../saved-row.js';

/** The calm lasts this many times as long as the rise. In the trough of a sine of any size it is under 5 times. */
const CALM_PER_RISE = 8;
/** A swing through zero that stays below this share of the load before it is the ringing of that load's end. */
const REVERSED_SHARE = 0.95;
const SAVED = ['jolts', 'lowNm', 'highNm', 'calmS', 'fromNm', 'leftS'] as const;

/** All detectors look at their samples through this one span, one at a time. */
const span = new Span();

export class JoltDetector {
  /** Since the caller last set it to 0. */
  jolts = 0;
  /** The calm in hand: the torque has stayed within half a rise for `calmS`. */
  lowNm = 0;
  highNm = 0;
  calmS = 0;
  /** The level of the calm that has ended, and the time that is left for a rise out of it to count. */
  fromNm = 0;
  leftS = 0;

  constructor(private readonly riseNm: number) {}

  add(block: LoadBlock, from: number, to: number): void {
    span.clear();
    span.timeS = this.calmS;
    span.minNm = this.lowNm;
    span.maxNm = this.highNm;
    span.add(block, from, to);
    if (this.leftS > 0 || span.maxNm - span.minNm > this.riseNm / 2) {
      this.follow(block, from, to);
      return;
    }
    this.calmS = span.timeS;
    this.lowNm = span.minNm;
    this.highNm = span.maxNm;
  }

  save(): Row {
    return saveRow(this, SAVED);
  }

  restore(row: Row): void {
    restoreRow(this, SAVED, row);
  }

  private follow({ torqueNm, holdS }: LoadBlock, from: number, to: number): void {
    const { riseNm } = this;
    let { lowNm, highNm, calmS, fromNm, leftS } = this;
    for (let i = from; i < to; i++) {
      const torque = torqueNm[i];
      if (torque - lowNm > riseNm / 2 || highNm - torque > riseNm / 2) {
        if (calmS / CALM_PER_RISE > leftS) {
          leftS = calmS / CALM_PER_RISE;
          fromNm = (lowNm + highNm) / 2;
        }
        lowNm = torque;
        highNm = torque;
        calmS = 0;
      } else if (torque < lowNm) lowNm = torque;
      else if (torque > highNm) highNm = torque;
      calmS += holdS[i];
      if (leftS <= 0) continue;
      leftS -= holdS[i];
      const before = Math.abs(fromNm);
      const neededNm = torque * fromNm < 0 ? Math.max(riseNm, REVERSED_SHARE * before) : before + riseNm;
      if (leftS >= 0 && Math.abs(torque) > neededNm) {
        this.jolts++;
        leftS = 0;
      }
    }
    this.lowNm = lowNm;
    this.highNm = highNm;
    this.calmS = calmS;
    this.fromNm = fromNm;
    this.leftS = leftS;
  }
}
