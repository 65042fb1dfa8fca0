/** Mean and spread of a short run of samples (Welford). */
export class Average {
  samples = 0;
  timeS = 0;
  mean = 0;
  private squares = 0;

  add(value: number, intervalS: number): void {
    const off = value - this.mean;
    this.mean += off / ++this.samples;
    this.squares += off * (value - this.mean);
    this.timeS += intervalS;
  }

  get deviation(): number {
    return Math.sqrt(this.squares / Math.max(1, this.samples));
  }
}
