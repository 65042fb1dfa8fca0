import type { Clock } from '../../../runtime/clock.js';

/** A view of more would hold up the samples for over 30 ms. */
const MOST_OF_A_DRIVE = 32e6;
const MOST_WATCHED = 2;
const WATCHED_FOR_S = 120;

/**
 * Shares out the memory for raw samples. An equal share of many fast drives lasts only seconds, and would be gone while
 * somebody zooms in. So a drive that is being looked at may take half as much as all of them together.
 */
export class SampleMemory {
  /** When each was last looked at. */
  private readonly watched = new Map<string, number>();

  constructor(
    private readonly bytes: number,
    private readonly drives: { size: number },
    private readonly clock: Clock,
  ) {}

  /** The first to come keep their places, since drives that took turns would each lose their samples. */
  lookAt(drive: string): void {
    for (const other of this.watched.keys()) if (!this.isWatched(other)) this.watched.delete(other);
    if (this.watched.has(drive) || this.watched.size < MOST_WATCHED) this.watched.set(drive, this.clock.monotonicS());
  }

  roomFor(drive: string): number {
    const sharers = this.isWatched(drive) ? Math.min(MOST_WATCHED, this.drives.size) : this.drives.size;
    return Math.min(MOST_OF_A_DRIVE, this.bytes / Math.max(1, sharers));
  }

  private isWatched(drive: string): boolean {
    const lookedS = this.watched.get(drive);
    return lookedS !== undefined && this.clock.monotonicS() - lookedS < WATCHED_FOR_S;
  }
}
