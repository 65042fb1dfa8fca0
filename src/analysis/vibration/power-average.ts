import type { Segment } from './frequency-segments.js';

/** Steps that differ by more belong to another rate or resolution, and their lines cannot be averaged. */
const SAME_STEP = 0.1;

export interface PowerAverageState {
  step: number;
  /** How many segments each line has been in, as runs of [lines, segments], since fast shafts show fewer orders. */
  averages: [lines: number, segments: number][];
  power: Float32Array;
}

export const isSameStep = (a: number, b: number): boolean => Math.abs(a - b) <= SAME_STEP * a;

/** The mean of squared amplitudes, line by line, as in Welch's method. */
export class PowerAverage {
  step = 0;
  private power = new Float64Array(0);
  private counts = new Uint32Array(0);

  /** With a `memory`, older segments fade away once there have been that many. */
  constructor(private readonly memory = Number.POSITIVE_INFINITY) {}

  get averages(): number {
    return this.counts[0] ?? 0;
  }

  add({ step, power }: Segment): void {
    this.makeRoom(step, power.length, 1);
    const { counts, memory, power: mean } = this;
    for (let line = 0; line < power.length; line++) {
      const count = counts[line] < memory ? counts[line] + 1 : memory;
      counts[line] = count;
      mean[line] += (power[line] - mean[line]) / count;
    }
  }

  merge({ step, averages, power }: PowerAverageState): void {
    if (power.length === 0) return;
    this.makeRoom(step, power.length, averages[0][1]);
    const { counts, power: mean } = this;
    let line = 0;
    for (const [lines, segments] of averages) {
      for (const end = line + lines; line < end; line++) {
        counts[line] += segments;
        mean[line] += ((power[line] - mean[line]) * segments) / counts[line];
      }
    }
  }

  /** With five digits, which is more than a spectrum knows and keeps the JSON short. */
  amplitudes(): number[] {
    return Array.from(this.power, (power) => Number(Math.sqrt(power).toPrecision(5)));
  }

  save(): PowerAverageState {
    const averages: PowerAverageState['averages'] = [];
    for (const count of this.counts) {
      const run = averages.at(-1);
      if (run?.[1] === count) run[0]++;
      else averages.push([1, count]);
    }
    return { step: this.step, averages, power: Float32Array.from(this.power) };
  }

  private makeRoom(step: number, lines: number, segments: number): void {
    if (!isSameStep(step, this.step)) {
      this.power = new Float64Array(0);
      this.counts = new Uint32Array(0);
    }
    const share = segments / (this.averages + segments);
    this.step = share === 1 ? step : this.step + share * (step - this.step);
    if (lines <= this.power.length) return;
    const [power, counts] = [this.power, this.counts];
    this.power = new Float64Array(lines);
    this.counts = new Uint32Array(lines);
    this.power.set(power);
    this.counts.set(counts);
  }
}
