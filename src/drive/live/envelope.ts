import { extremesOf } from '../../kernels/columns.js';
import type { Trace } from '../../messages/telemetry.js';
import { firstFrom, type LoadBlock } from '../../signal/block.js';

const SLICE_S = 0.02;
/** A minute of slices. */
const KEPT = 3000;
/** A label that falls back by more is a step of the wall clock, and starts the trace anew. */
const LARGEST_SETBACK_MS = 10_000;

type Slices = Omit<Trace, 'drive'>;

/** The newest stretch of the signal as min-max slices, in which a peak of one sample still shows. */
export class Envelope {
  private readonly timeMs = new Float64Array(KEPT);
  private readonly minNm = new Float64Array(KEPT);
  private readonly maxNm = new Float64Array(KEPT);
  private readonly speedRpm = new Float64Array(KEPT);
  /** Slices are numbered for ever; the one numbered `end - 1` is still open. */
  private start = 0;
  private end = 0;
  private taken = 0;
  private openUntilS = Number.NEGATIVE_INFINITY;
  private lastSampleMs = Number.NaN;

  constructor(private readonly wallMsAt: (clockS: number) => number) {}

  add(block: LoadBlock): void {
    const { count, timeS, torqueNm, speedRpm, intervalS } = block;
    const silenceMs = this.wallMsAt(timeS[0]) - this.lastSampleMs;
    if (silenceMs > Math.max(400, 20_000 * intervalS))
      this.open(this.lastSampleMs + 1000 * Math.max(SLICE_S, intervalS), Number.NaN);
    for (let i = 0; i < count; ) {
      if (timeS[i] >= this.openUntilS) {
        this.open(this.wallMsAt(timeS[i]), torqueNm[i]);
        this.openUntilS = timeS[i] + SLICE_S - intervalS / 2;
      }
      const at = (this.end - 1) % KEPT;
      const to = firstFrom(block, i, this.openUntilS);
      const { min, max } = extremesOf(torqueNm, i, to);
      this.minNm[at] = Math.min(this.minNm[at], min);
      this.maxNm[at] = Math.max(this.maxNm[at], max);
      this.speedRpm[at] = speedRpm[to - 1];
      i = to;
    }
    this.lastSampleMs = this.wallMsAt(timeS[count - 1]);
  }

  /** The slices since the last call. The open one is closed, so that the last sample before a silence is shown. */
  takeNew(): Slices {
    const from = this.taken;
    this.taken = this.end;
    this.openUntilS = Number.NEGATIVE_INFINITY;
    return this.slices(from);
  }

  /** All that `takeNew` has given and that is still kept. */
  recent(): Slices {
    return this.slices(0, this.taken);
  }

  private slices(from: number, to = this.end): Slices {
    const slices: Slices = { timeMs: [], minNm: [], maxNm: [], speedRpm: [] };
    const orNull = (value: number): number | null => (Number.isNaN(value) ? null : value);
    for (let number = Math.max(from, this.start, this.end - KEPT); number < to; number++) {
      const at = number % KEPT;
      slices.timeMs.push(this.timeMs[at]);
      slices.minNm.push(orNull(this.minNm[at]));
      slices.maxNm.push(orNull(this.maxNm[at]));
      slices.speedRpm.push(orNull(this.speedRpm[at]));
    }
    return slices;
  }

  private open(wallMs: number, torqueNm: number): void {
    const lastMs = this.timeMs[(this.end + KEPT - 1) % KEPT];
    if (wallMs < lastMs - LARGEST_SETBACK_MS) this.start = this.end;
    const at = this.end % KEPT;
    this.timeMs[at] = Math.max(Math.round(wallMs), this.end > this.start ? lastMs + 1 : 0);
    this.minNm[at] = torqueNm;
    this.maxNm[at] = torqueNm;
    this.speedRpm[at] = Number.NaN;
    this.openUntilS = Number.NEGATIVE_INFINITY;
    this.end++;
  }
}
