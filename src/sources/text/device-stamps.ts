import { Quality } from '../../signal/block.js';
import type { BlockBuffer } from '../block-buffer.js';
import { TypicalInterval } from '../typical-interval.js';

export interface StampSettings {
  unitS: number;
  /** In the stamp's own unit. */
  wrapsAt: number | undefined;
  /** Learned from the stamps when it is not given. */
  intervalS: number | undefined;
}

const JUMP_INTERVALS = 20;

/** Turns the time field of lines into stamps that never fall. */
export class DeviceStamps {
  private readonly typical: TypicalInterval | undefined;
  private last = Number.NaN;
  /** Stamps count from the first one, because a large number such as seconds since 1970 would round their fractions. */
  private origin = 0;
  private badLines = 0;

  constructor(
    private readonly buffer: BlockBuffer,
    private readonly settings: StampSettings,
  ) {
    if (settings.intervalS === undefined) this.typical = new TypicalInterval(buffer.intervalS);
  }

  /** A bad line has no stamp, so its place is only known once the next good line is in. */
  addBadLine(): void {
    this.badLines++;
  }

  /** A gap, a restart, or a stamp with a damaged digit. Only the next line can tell which. */
  jumpsTo(written: number): boolean {
    const stepS = this.stepS(written);
    return stepS < 0 || stepS > (JUMP_INTERVALS + this.badLines) * this.buffer.intervalS;
  }

  /** Whether the jump was a damaged stamp, as it is when the next line carries on from the line before it. */
  disproves(jumped: number, written: number): boolean {
    const [jumpS, stepS] = [this.stepS(jumped), this.stepS(written)];
    return stepS >= 0 && (jumpS < 0 || stepS < jumpS);
  }

  /** Stamps the buffer's next sample. It may add samples or flush, so call it before setting the values. */
  stamp(written: number): void {
    const { buffer, last, badLines } = this;
    const { unitS } = this.settings;
    const timeS = buffer.timeS as Float64Array;
    const wrap = this.wrapBefore(written);
    const stepS = this.stepS(written);
    const lastS = (last - this.origin) * unitS;
    const continues = stepS >= 0;

    if (continues && this.typical) {
      this.typical.add(stepS / (badLines + 1));
      if (this.typical.seconds !== buffer.intervalS) {
        buffer.flush();
        buffer.intervalS = this.typical.seconds;
      }
    }
    const spacingS = continues ? Math.min(buffer.intervalS, stepS / (badLines + 1)) : 0;
    const nowS = (written - this.origin + wrap) * unitS;
    for (let line = 1; line <= badLines; line++) {
      timeS[buffer.count] = continues ? Math.min(nowS, lastS + line * spacingS) : lastS || 0;
      buffer.reject(Quality.malformed);
    }

    if (!continues) {
      buffer.flush();
      buffer.clockRestarted = true;
      this.origin = written;
    } else {
      this.origin -= wrap;
    }
    timeS[buffer.count] = (written - this.origin) * unitS;
    this.last = written;
    this.badLines = 0;
  }

  private wrapBefore(written: number): number {
    const { wrapsAt } = this.settings;
    return wrapsAt !== undefined && written < this.last && written + wrapsAt - this.last < wrapsAt / 16 ? wrapsAt : 0;
  }

  private stepS(written: number): number {
    return (written - this.last + this.wrapBefore(written)) * this.settings.unitS;
  }
}
