/** Bytes that pause for less are ordinary jitter of USB, networks and the scheduler. */
const SHORTEST_SILENCE_S = 0.25;
/** How long the samples have to keep pace with the clock before it is clear that no backlog is still coming. */
const CATCH_UP_S = 0.5;
const JITTER_S = 0.1;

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

  constructor(
    private arrivedAtS: number,
    clockS: number,
    private readonly maxGapS: () => number,
  ) {
    this.lagS = arrivedAtS - clockS;
  }

  arrived(nowS: number, clockS: number): void {
    const lagS = nowS - clockS;
    if (this.silence === null && nowS - this.arrivedAtS > SHORTEST_SILENCE_S) {
      this.silence = { lagBeforeS: this.lagS, leastLagS: lagS, markedLagS: lagS, markedAtS: nowS };
    } else if (this.silence !== null) {
      this.silence.leastLagS = Math.min(this.silence.leastLagS, lagS);
      if (lagS < this.silence.markedLagS - JITTER_S) Object.assign(this.silence, { markedLagS: lagS, markedAtS: nowS });
    }
    this.arrivedAtS = nowS;
    this.lagS = lagS;
  }

  silentForS(nowS: number): number {
    return nowS - this.arrivedAtS;
  }

  /** Time up to the last arrival that looks unmeasured, but may yet be made up for. */
  get doubtfulS(): number {
    const missingS = this.silence ? this.silence.leastLagS - this.silence.lagBeforeS : 0;
    return missingS > Math.max(JITTER_S, this.maxGapS()) ? missingS : 0;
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
