import { narrow } from '../../kernels/columns.js';
import type { LoadBlock } from '../../signal/block.js';
import { periodogram } from './periodogram.js';
import type { VibrationSettings } from './settings.js';

const MIN_SIZE = 256;
const MAX_SIZE = 65_536;
/** What a recording that is too short for one segment must still have. */
const MIN_SHORT_SIZE = 32;
/** A gap of up to this share of a segment is filled with the sample before it. */
const FILLED_GAP = 0.01;
/** The speed of a segment is the mean of this many samples. */
const SPEED_SAMPLES = 64;

/** The spectrum of one segment. It is lent. */
export interface Segment {
  /** From one line to the next, in Hz or orders. */
  step: number;
  /** Squared amplitudes, in (N·m)². */
  power: Float64Array;
}

/** Cuts the signal into back-to-back segments of equal time. */
export class FrequencySegments {
  private readonly samples: Float32Array;
  private readonly speeds = new Float64Array(SPEED_SAMPLES);
  private readonly maxFrequency: number;
  private filled = 0;
  private startS = 0;
  private endS = 0;

  constructor(
    private readonly intervalS: number,
    { resolution, maxFrequency, bands }: VibrationSettings,
    private readonly onSegment: (segment: Segment, speedRpm: number) => void,
  ) {
    const size = 2 ** Math.ceil(Math.log2(1 / (intervalS * resolution)) - 1e-6);
    this.samples = new Float32Array(Math.max(MIN_SIZE, Math.min(MAX_SIZE, size)));
    const tops = Object.values(bands).map(({ unit, to }) => (unit === 'Hz' ? to : 0));
    this.maxFrequency = Math.max(maxFrequency, ...tops);
  }

  add(block: LoadBlock): void {
    const { samples } = this;
    const { count, torqueNm, speedRpm, timeS, holdS } = block;
    if (block.gapBeforeS > 0) this.bridge(Math.round(block.gapBeforeS / this.intervalS), speedRpm[0]);
    const stride = samples.length / SPEED_SAMPLES;
    for (let from = 0; from < count; ) {
      const { filled } = this;
      if (filled === 0) this.startS = timeS[from];
      const to = Math.min(count, from + samples.length - filled);
      narrow(torqueNm, from, to, samples, filled);
      this.filled += to - from;
      for (let k = Math.ceil(filled / stride); k * stride < this.filled; k++) {
        this.speeds[k] = speedRpm[from + k * stride - filled];
      }
      this.endS = timeS[to - 1] + holdS[to - 1];
      if (this.filled === samples.length) this.analyse(samples.length);
      from = to;
    }
  }

  /** Makes a shorter segment of what there is, for a recording that has filled none. */
  finishShort(): void {
    if (this.filled >= MIN_SHORT_SIZE) this.analyse(2 ** Math.floor(Math.log2(this.filled)));
  }

  private bridge(missing: number, speedRpm: number): void {
    const { samples, filled } = this;
    if (filled === 0 || missing > FILLED_GAP * samples.length || filled + missing >= samples.length) {
      this.filled = 0;
      return;
    }
    const stride = samples.length / SPEED_SAMPLES;
    this.filled += missing;
    samples.fill(samples[filled - 1], filled, this.filled);
    this.speeds.fill(speedRpm, Math.ceil(filled / stride), Math.ceil(this.filled / stride));
  }

  private analyse(size: number): void {
    // The stamps tell the true rate, which may differ from the nominal one.
    const step = this.filled / ((this.endS - this.startS) * size);
    this.filled = 0;
    if (!Number.isFinite(step)) return;
    const lines = Math.min(size / 2, Math.ceil(this.maxFrequency * this.intervalS * size - 1e-6) + 1);
    // The window gives nearly all its weight to the middle half.
    const quarter = (SPEED_SAMPLES * size) / this.samples.length / 4;
    const middle = this.speeds.subarray(Math.floor(quarter), Math.ceil(3 * quarter));
    const speedRpm = middle.reduce((sum, speed) => sum + Math.abs(speed), 0) / middle.length;
    this.onSegment({ step, power: periodogram(this.samples, size, lines) }, speedRpm);
  }
}
