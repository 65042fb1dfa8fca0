import { isPlausibleTime } from '../../runtime/clock.js';
import type { DriveState } from '../saved-drive.js';

/** Between a stop and the next start, or in one step while the gateway ran. `gapS` is what was booked for it. */
type Jump = DriveState['clockJumps'][number];

/** Smaller jumps are never taken back. */
const LEAST_JUMP_S = 60;
const MOST_JUMPS = 16;

/** What a jump does to the gaps: `seconds` more, or, if negative, so many less of those since `sinceClockS`. */
export interface GapChange {
  seconds: number;
  sinceClockS: number;
}

const total = (jumps: Jump[], key: 'seconds' | 'gapS'): number => jumps.reduce((sum, jump) => sum + jump[key], 0);

/**
 * Only the wall clock runs on while the gateway is down, and it may be wrong. So its recent jumps are remembered, and
 * one that undoes an earlier one settles both: what is left of them is the true downtime.
 */
export class Downtime {
  constructor(public jumps: Jump[] = []) {}

  /** The wall clock has gone from `fromMs` to `toMs` with no time measured. `clockS` is the drive's clock. */
  jumped(fromMs: number, toMs: number, atStart: boolean, clockS: number): GapChange {
    const seconds = (toMs - fromMs) / 1000;
    const wasUnset = !isPlausibleTime(fromMs) && isPlausibleTime(toMs);
    const undone = Math.abs(seconds) < LEAST_JUMP_S ? -1 : this.undoneBy(seconds, wasUnset);
    // With no earlier true time to go by, the downtime is not known.
    if (undone < 0 && wasUnset) {
      this.jumps = [];
      return { seconds: 0, sinceClockS: clockS };
    }
    const settled = [...(undone < 0 ? [] : this.jumps.splice(undone)), { seconds, gapS: 0, atStart, clockS }];
    const net = { ...settled[0], seconds: total(settled, 'seconds'), atStart: settled.some((jump) => jump.atStart) };
    // The sample clock has counted all the time in which the gateway ran.
    net.gapS = net.atStart ? Math.max(0, net.seconds) : 0;
    const change = { seconds: net.gapS - total(settled, 'gapS'), sinceClockS: net.clockS };
    this.remember(net);
    return change;
  }

  /** The index of the earlier jump, or -1. One that is much larger or smaller only counts if it was the last start. */
  private undoneBy(seconds: number, wasUnset: boolean): number {
    return this.jumps.findLastIndex((earlier, index) => {
      const share = -seconds / earlier.seconds;
      const wasLastStart = earlier.atStart && index === this.jumps.length - 1 && !wasUnset;
      // A clock that goes back further than it had gone ahead is wrong now, and says nothing of the earlier jump.
      if (seconds < 0) return share > 0 && share <= 1.01 && (share >= 0.5 || wasLastStart);
      // A clock that was behind has at least as far to go.
      return share >= 0.99 && (share <= 2 || wasLastStart);
    });
  }

  private remember(jump: Jump): void {
    if (Math.abs(jump.seconds) < LEAST_JUMP_S) return;
    const last = this.jumps.at(-1);
    if (last && !jump.atStart && last.seconds * jump.seconds > 0) last.seconds += jump.seconds;
    else this.jumps.push(jump);
    if (this.jumps.length <= MOST_JUMPS) return;
    const sizes = this.jumps.slice(0, -1).map(({ seconds }) => Math.abs(seconds));
    this.jumps.splice(sizes.indexOf(Math.min(...sizes)), 1);
  }
}
