/** A lag beyond this is no jitter: the link was down, or the wall clock stepped. */
const STEP_MS = 500;
/** Follows a sample clock that runs up to 5 % slow. */
const CREEP = 0.05;

/** Labels the drive's clock with wall time. The arrival that was delayed least is the best witness. */
export class WallLabels {
  private offsetMs: number;
  private lastWallMs: number;

  constructor(wallMs: number) {
    this.offsetMs = wallMs;
    this.lastWallMs = wallMs;
  }

  arrived(wallMs: number, clockS: number): void {
    const offsetMs = wallMs - clockS * 1000;
    const crept = this.offsetMs + CREEP * Math.max(0, wallMs - this.lastWallMs);
    this.offsetMs = offsetMs - this.offsetMs > STEP_MS ? offsetMs : Math.min(offsetMs, crept);
    this.lastWallMs = wallMs;
  }

  /** The drive's clock has jumped, with no time passing. */
  skip(seconds: number): void {
    this.offsetMs -= seconds * 1000;
  }

  wallMsAt(clockS: number): number {
    return clockS * 1000 + this.offsetMs;
  }
}
