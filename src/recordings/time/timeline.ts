import { formatDuration } from '../../signal/format.js';
import { UserError } from '../../signal/user-error.js';
import type { Remarks } from '../remarks.js';
import { type RowBlock, TIME } from '../row-block.js';
import { DAY_S } from './stamps.js';

/** How the stamps of one file are to be understood. */
export interface FileClock {
  file: string;
  /** Stamps of different kinds cannot be compared. */
  kind: 'elapsed' | 'time of day' | 'date';
  unitS: number;
  /** What was subtracted from every stamp. */
  originS: number;
  /** The time may start again in each segment of the file, as LabVIEW's does. */
  isSegmented: boolean;
  remarks: Remarks;
}

/** Rows whose stamps never fall. */
interface RisingRows {
  start: number;
  end: number;
  clockRestarted: boolean;
}

/** The mean of the usual steps. The median alone would follow the rounding of the stamps. */
export function nominalInterval(sortedSteps: Float64Array): number {
  const median = sortedSteps[(sortedSteps.length - 1) >> 1];
  const usual = sortedSteps.filter((step) => step > 0.45 * median && step < 1.55 * median);
  return Number((usual.reduce((sum, step) => sum + step) / usual.length).toPrecision(9));
}

/** The first row from `start` on whose stamp is no later than the one before, or else `end`. */
function nextStall(timeS: Float64Array, start: number, end: number): number {
  for (let i = start; i < end; i++) if (timeS[i] <= timeS[i - 1]) return i;
  return end;
}

/** Puts the stamps of one file after another on one clock, in seconds. */
export class Timeline {
  intervalS = Number.NaN;
  /** Stamps so far in this file, and how many of them repeat the one before. */
  private stamps = 0;
  private repeats = 0;
  private clock: FileClock | undefined;
  private offsetS = 0;
  private lastS = Number.NaN;
  private lastLine = 0;

  /** The next rows have no stamps. */
  interrupt(): void {
    this.clock = undefined;
  }

  /** Converts the block's stamps in place, and cuts it wherever the clock starts again. */
  place(block: RowBlock, clock: FileClock): RisingRows[] {
    const { count, lines } = block;
    const timeS = block.valuesOf(TIME);
    if (clock.unitS !== 1) for (let i = 0; i < count; i++) timeS[i] *= clock.unitS;
    const stretches = [{ start: 0, end: count, clockRestarted: clock !== this.clock && this.beginFile(block, clock) }];
    const { offsetS } = this;
    if (offsetS !== 0) for (let i = 0; i < count; i++) timeS[i] += offsetS;

    const beforeS = stretches[0].clockRestarted ? Number.NaN : this.lastS;
    let repeats = 0;
    for (let i = timeS[0] <= beforeS ? 0 : nextStall(timeS, 1, count); i < count; i = nextStall(timeS, i + 1, count)) {
      const lastS = i > 0 ? timeS[i - 1] : beforeS;
      if (timeS[i] === lastS) {
        repeats++;
      } else if (this.restartsAt(block, i, lastS, clock)) {
        stretches[stretches.length - 1].end = i;
        stretches.push({ start: i, end: count, clockRestarted: true });
      }
    }
    [this.lastS, this.lastLine] = [timeS[count - 1], lines[count - 1]];
    this.stamps += count;
    this.repeats += repeats;
    return stretches.filter(({ start, end }) => end > start);
  }

  /** About the file that was read last. */
  warnings(): string[] {
    if (!this.clock || this.repeats < 10 || this.repeats < this.stamps / 4) return [];
    return [
      `${this.clock.file}: ${this.repeats} of ${this.stamps} time stamps repeat the one before. Of rows with one stamp, ` +
        'all count for peaks and cycles, but only the last for means and life. If the rows are evenly spaced, give --rate',
    ];
  }

  /** Whether the file's clock starts anew. */
  private beginFile(block: RowBlock, clock: FileClock): boolean {
    const earlier = this.clock;
    const timeS = block.valuesOf(TIME);
    this.measureInterval(block, clock);
    [this.clock, this.stamps, this.repeats] = [clock, 0, 0];
    if (earlier?.kind === clock.kind) {
      this.offsetS += clock.originS - earlier.originS;
      const fallS = (): number => this.lastS - (timeS[0] + this.offsetS);
      if (clock.kind === 'time of day') this.offsetS += DAY_S * Math.max(0, Math.ceil(fallS() / DAY_S - 0.5));
      if (fallS() <= 0) return false;
      if (clock.kind !== 'elapsed') {
        const problem = `time runs backwards: this file starts ${formatDuration(fallS())} before ${earlier.file} ends`;
        clock.remarks.add('order', block.lines[0], () => `${problem}. Are the files in order, and each given once?`);
      }
    }
    this.offsetS = 0;
    return true;
  }

  private measureInterval(block: RowBlock, { file, isSegmented }: FileClock): void {
    const timeS = block.valuesOf(TIME).subarray(0, block.count);
    const steps = timeS.subarray(1).map((stamp, i) => stamp - timeS[i]);
    const rising = steps.filter((step) => step > 0).sort();
    const falls = steps.filter((step) => step < 0).length;
    if (falls > rising.length / 2 && falls > 1 && !isSegmented) {
      throw new UserError(
        `${file}:${block.lines[steps.findIndex((step) => step < 0) + 1]}: time runs backwards here, and in ${falls} of the ` +
          `first ${block.count} rows. Sort the rows with the oldest first, or name another column with --time`,
      );
    }
    if (rising.length > 0) this.intervalS = nominalInterval(rising);
    if (Number.isNaN(this.intervalS)) {
      const found =
        block.count === 1
          ? 'there is only one row, so it has no time step'
          : `time does not advance in the first ${block.count} rows`;
      throw new UserError(`${file}:${block.lines[0]}: ${found}. Give --rate, or name another column with --time`);
    }
  }

  /** Deals with a stamp that is earlier than the one before: mends one stray stamp, or starts the clock again. */
  private restartsAt(block: RowBlock, i: number, lastS: number, { remarks, isSegmented }: FileClock): boolean {
    const timeS = block.valuesOf(TIME);
    const line = block.lines[i];
    if (isSegmented && line > (i > 0 ? block.lines[i - 1] : this.lastLine) + 1) return true;
    const fall = `time runs backwards by ${formatDuration(lastS - timeS[i])}`;
    const isStray = i + 1 < block.count && timeS[i + 1] > lastS;
    const followsStray = i >= 2 && timeS[i] > timeS[i - 2] && timeS[i - 1] >= timeS[i - 2];
    if (!isStray && !followsStray) {
      remarks.add(
        'restart',
        line,
        () => `${fall}; the rows from here on are taken to follow those before, with no gap`,
      );
      return true;
    }
    remarks.add('stray', line, () => `${fall}; one stamp is out of line, and its row is kept in its place`);
    if (isStray) timeS[i] = lastS;
    else timeS[i - 1] = (timeS[i - 2] + timeS[i]) / 2;
    return false;
  }
}
