/** Cuts a drive's signal into frames: the figures of each second of measured time, on which its parts are judged. */
import { Span } from '../../kernels/load/span.js';
import type { FrameMeterState } from '../../messages/saved-state.js';
import type { LoadBlock } from '../../signal/block.js';
import { larger } from '../figures.js';
import { restoreRow, saveRow } from '../saved-row.js';
import { FULL_SLICE_S, MovingMean, SLICE_S } from './moving-mean.js';
import type { Oscillation, OscillationMeter } from './oscillation.js';

const SLICES_A_FRAME = 1 / SLICE_S;
/** Finding an oscillation takes this long. Until then its amplitude is unknown, and not zero. */
const FIRST_LOOK_S = 0.9;

/** One second of measured time, or one sample where samples are slower, at the measured shaft. NaN is unknown. */
export interface Frame {
  durationS: number;
  standstillS: number;
  /** The drive's measured time and gaps until its end. */
  endS: number;
  minNm: number;
  maxNm: number;
  /** The largest moving mean of |torque|, in which the two directions cannot cancel. */
  nominalNm: number;
  /** The largest |moving mean|: what is left when they do. */
  steadyNm: number;
  /** False in the first 10 s, when `nominalNm` is the mean of all there is. */
  settled: boolean;
  vibratoryNm: number;
  frequencyHz: number;
  /** Beside that dominant oscillation. Which is worst for a part depends on its maker's frequency factor. */
  oscillations: Oscillation[];
  sampleRateHz: number;
  topSpeedRpm: number;
  meanSpeedRpm: number;
}

const SAVED = [
  ...(['startS', 'lastSampleS', 'slices', 'samples', 'durationS', 'standstillS'] as const),
  ...(['speedKnownS', 'turns', 'minNm', 'maxNm', 'nominalNm', 'topSpeedRpm', 'steadyNm'] as const),
] as const;

/** All meters add their samples through this one span, one at a time. */
const span = new Span();

export class FrameMeter {
  private readonly mean = new MovingMean();
  private readonly magnitude = new MovingMean();
  startS = 0;
  lastSampleS = 0;
  slices = 0;
  samples = 0;
  durationS = 0;
  standstillS = 0;
  speedKnownS = 0;
  turns = 0;
  minNm = 0;
  maxNm = 0;
  nominalNm = Number.NaN;
  steadyNm = Number.NaN;
  topSpeedRpm = -1;

  /** Oscillation is measured only where some part is rated for it. */
  constructor(private readonly oscillation: OscillationMeter | undefined) {}

  get frameComplete(): boolean {
    return this.slices >= SLICES_A_FRAME;
  }

  /** Measured time and gaps so far. */
  get clockS(): number {
    return this.startS + this.durationS;
  }

  skip(gapS: number): void {
    this.startS += gapS;
  }

  /** Takes samples until the block or the frame ends, and returns the first that it left. */
  add(block: LoadBlock, from: number): number {
    let next = from;
    while (next < block.count && !this.frameComplete) next = this.addToSlice(block, next);
    this.oscillation?.add(block, from, next);
    this.samples += next - from;
    this.lastSampleS = block.timeS[next - 1];
    return next;
  }

  /** The frame in hand, if it has a sample. */
  frame(): Frame | undefined {
    if (this.samples === 0) return undefined;
    const swing = this.oscillation?.dominant(this.lastSampleS);
    const looked = swing && (swing.amplitudeNm > 0 || this.clockS >= FIRST_LOOK_S);
    return {
      durationS: this.durationS,
      standstillS: this.standstillS,
      endS: this.clockS,
      minNm: this.minNm,
      maxNm: this.maxNm,
      nominalNm: larger(this.nominalNm, this.magnitude.value),
      steadyNm: larger(this.steadyNm, Math.abs(this.mean.value)),
      settled: this.mean.full,
      vibratoryNm: looked ? swing.amplitudeNm : Number.NaN,
      frequencyHz: looked ? swing.frequencyHz : Number.NaN,
      oscillations: this.oscillation?.all(this.lastSampleS) ?? [],
      sampleRateHz: this.durationS > 0 ? this.samples / this.durationS : Number.NaN,
      topSpeedRpm: this.topSpeedRpm < 0 ? Number.NaN : this.topSpeedRpm,
      meanSpeedRpm: this.turns / this.speedKnownS,
    };
  }

  startFrame(): void {
    this.startS += this.durationS;
    this.slices = 0;
    this.samples = 0;
    this.durationS = 0;
    this.standstillS = 0;
    this.speedKnownS = 0;
    this.turns = 0;
    this.nominalNm = Number.NaN;
    this.steadyNm = Number.NaN;
    this.topSpeedRpm = -1;
  }

  save(): FrameMeterState {
    return {
      frame: saveRow(this, SAVED),
      mean: this.mean.save(),
      magnitude: this.magnitude.save(),
      oscillation: this.oscillation?.save() ?? null,
    };
  }

  restore({ frame, mean, magnitude, oscillation }: FrameMeterState): void {
    restoreRow(this, SAVED, frame);
    this.mean.restore(mean);
    this.magnitude.restore(
      magnitude ?? { slices: mean.slices.map(Math.abs), open: [mean.open[0], Math.abs(mean.open[1])] },
    );
    if (oscillation) this.oscillation?.restore(oscillation);
  }

  private addToSlice(block: LoadBlock, from: number): number {
    const { torqueNm, timeS } = block;
    const { mean, magnitude } = this;
    span.clear();
    span.openS = mean.openS;
    span.impulse = mean.openIntegral;
    span.magnitude = magnitude.openIntegral;
    span.timeS = this.durationS;
    span.standstillS = this.standstillS;
    span.speedKnownS = this.speedKnownS;
    span.travel = this.turns;
    const i = span.add(block, from, block.count, FULL_SLICE_S);
    const isFirst = this.samples === 0 && this.slices === 0;
    this.minNm = isFirst ? span.minNm : Math.min(this.minNm, span.minNm);
    this.maxNm = isFirst ? span.maxNm : Math.max(this.maxNm, span.maxNm);
    this.topSpeedRpm = Math.max(this.topSpeedRpm, span.topSpeedRpm);
    this.durationS = span.timeS;
    this.standstillS = span.standstillS;
    this.speedKnownS = span.speedKnownS;
    this.turns = span.travel;
    mean.openS = span.openS;
    mean.openIntegral = span.impulse;
    magnitude.openS = span.openS;
    magnitude.openIntegral = span.magnitude;
    if (span.openS >= FULL_SLICE_S) {
      this.slices += mean.endSlice(torqueNm[i - 1]);
      magnitude.endSlice(Math.abs(torqueNm[i - 1]));
      this.oscillation?.alternation.add(mean.latest, timeS[i - 1]);
      if (mean.full && !this.frameComplete) {
        this.nominalNm = larger(this.nominalNm, magnitude.value);
        this.steadyNm = larger(this.steadyNm, Math.abs(mean.value));
      }
    }
    return i;
  }
}
