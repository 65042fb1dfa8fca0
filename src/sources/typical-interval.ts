const STEPS_KEPT = 15;

/**
 * The nominal interval of samples that come at a pace of their own. It is the median of the latest steps, so a gap
 * does not move it, and it changes only when it is a quarter out, so that what follows from it stays put.
 */
export class TypicalInterval {
  private readonly steps = new Float64Array(STEPS_KEPT);
  private seen = 0;
  private unusual = 0;

  constructor(
    public seconds: number,
    private readonly shortestS = 0,
  ) {}

  add(stepS: number): void {
    if (!(stepS > 0)) return;
    this.steps[this.seen++ % STEPS_KEPT] = stepS;
    if (!this.differsFrom(stepS)) return;
    if (this.seen > STEPS_KEPT && ++this.unusual % STEPS_KEPT !== 0 && this.seconds < 0.005) return;
    const kept = this.steps.slice(0, this.seen).sort();
    const median = Math.max(this.shortestS, kept[(kept.length - 1) >> 1]);
    if (this.differsFrom(median)) this.seconds = Number(median.toPrecision(4));
  }

  private differsFrom(stepS: number): boolean {
    return Math.abs(stepS - this.seconds) > 0.25 * this.seconds;
  }
}
