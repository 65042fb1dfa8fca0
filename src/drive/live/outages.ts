/** No instrument buffers for this long, and a stamp may have gone round meanwhile. */
export const CERTAIN_OUTAGE_S = 60;
/** Bytes that pause for less are ordinary jitter of USB, networks and the scheduler. */
const SHORTEST_SILENCE_S = 0.25;
/** How long the samples have to keep pace with the clock before it is clear that no backlog is still coming. */
const CATCH_UP_S = 0.5;
const JITTER_S = 0.1;

export interface Arrival {
  /** The drive's clock at the last sample of the block. */
  clockS: number;
  /** It holds a sample that became load. */
  isUsed: boolean;
  /** Stamps or sequence numbers tie it to the block before, so the sample clock has seen any gap between them. */
  isTied: boolean;
}

interface Silence {
  lagBeforeS: number;
  leastLagS: number;
  /** The lag when it last fell by more than jitter, and when that was. */
  markedLagS: number;
  markedAtS: number;
}

/**
 * Finds time that the sample clock cannot see. A stream with a plain rate says nothing of the samples that were never
 * sent; after a silence, whatever the following burst does not make up for was not measured.
 * The lag is the monotonic clock less the drive's clock.
 */
export class Outages {
  private lagS: number;
  private silence: Silence | null = null;
  /** Since the last used sample: how far rejected ones have moved the drive's clock, and whether all were tied. */
  private rejectedS = 0;
  private isTied = true;

  constructor(
    private arrivedAtS: number,
    clockS: number,
    private readonly shortestGapS: () => number,
  ) {
    this.lagS = arrivedAtS - clockS;
  }

  arrived(nowS: number, { clockS, isUsed, isTied }: Arrival): void {
    this.isTied &&= isTied;
    // Junk and error messages come at a pace of their own, so they do not end a silence.
    if (!isUsed) {
      this.rejectedS = Math.max(0, clockS - (this.arrivedAtS - this.lagS));
      return;
    }
    const lagS = nowS - clockS;
    if (this.silence !== null) {
      this.silence.leastLagS = Math.min(this.silence.leastLagS, lagS);
      if (lagS < this.silence.markedLagS - JITTER_S) Object.assign(this.silence, { markedLagS: lagS, markedAtS: nowS });
    } else if (nowS - this.arrivedAtS > (this.isTied ? CERTAIN_OUTAGE_S : SHORTEST_SILENCE_S)) {
      this.silence = { lagBeforeS: this.lagS, leastLagS: lagS, markedLagS: lagS, markedAtS: nowS };
    }
    this.arrivedAtS = nowS;
    this.lagS = lagS;
    this.rejectedS = 0;
    this.isTied = true;
  }

  /** Time since the last used sample that the drive's clock has not counted. */
  silentForS(nowS: number): number {
    return Math.max(0, nowS - this.arrivedAtS - this.rejectedS);
  }

  /** Samples have come after a silence, and it is not yet known how much of it was a gap. */
  get isCatchingUp(): boolean {
    return this.silence !== null;
  }

  /** Time up to the last arrival that looks unmeasured, but may yet be made up for. */
  get doubtfulS(): number {
    const missingS = this.silence ? this.silence.leastLagS - this.silence.lagBeforeS : 0;
    return missingS > Math.max(JITTER_S, this.shortestGapS()) ? missingS : 0;
  }

  /** The drive's clock has jumped, with no time passing. */
  skip(seconds: number): void {
    this.lagS -= seconds;
    for (const key of ['lagBeforeS', 'leastLagS', 'markedLagS'] as const)
      if (this.silence) this.silence[key] -= seconds;
  }

  /** The time that is now known to be a gap. The caller adds it to the drive's clock. */
  takeGapS(nowS: number): number {
    if (this.silence === null || nowS - this.silence.markedAtS < CATCH_UP_S) return 0;
    const gapS = this.doubtfulS;
    this.lagS = this.silence.leastLagS - gapS;
    this.silence = null;
    return gapS;
  }
}
