/** The lowest and highest torque of each slice of a stretch. Every row lies in a slice, so no peak is lost. */
import type { WaveformView } from '../messages/event.js';
import { DEFAULT_GAP_INTERVALS } from '../signal/sample-hold.js';
import { type Slice, traceOf } from '../store/history/piece-view.js';
import { describeRun, RUN_ROWS, Run } from './outline.js';
import { type Chunk, firstThat, type Rows, type Spool, type Stretch } from './spool.js';

class Slicer {
  readonly slices: (Slice & { minRpm: number; maxRpm: number })[] = [];
  private lastS = Number.NaN;
  private lastGapS = 0;

  constructor(
    private readonly fromS: number,
    readonly widthS: number,
  ) {}

  numberAt(timeS: number): number {
    return Math.floor((timeS - this.fromS) / this.widthS);
  }

  /** A run goes into the slice in which it begins. A pause of more than `gapS` before it is a gap. */
  add(runs: Float64Array, at: number, gapS: number): void {
    const timeS = runs[at + Run.firstS];
    const number = this.numberAt(timeS);
    let slice = this.slices.at(-1);
    if (slice?.number !== number) {
      if (slice && timeS - this.lastS > Math.max(gapS, this.lastGapS))
        slice.gapS = this.lastS + Math.min(this.widthS, this.lastGapS) / DEFAULT_GAP_INTERVALS;
      const [low, high, unknown] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, Number.NaN];
      slice = { number, timeS, minNm: low, maxNm: high, minRpm: low, maxRpm: high, speedRpm: unknown, gapS: unknown };
      this.slices.push(slice);
    }
    slice.minNm = Math.min(slice.minNm, runs[at + Run.minNm]);
    slice.maxNm = Math.max(slice.maxNm, runs[at + Run.maxNm]);
    slice.minRpm = Math.min(slice.minRpm, runs[at + Run.minRpm]);
    slice.maxRpm = Math.max(slice.maxRpm, runs[at + Run.maxRpm]);
    this.lastS = runs[at + Run.lastS];
    this.lastGapS = gapS;
  }

  /** A slice has one speed: the extreme that lies further from the speed before it, so that a brief drop shows. */
  finish(): Slice[] {
    let lastRpm = 0;
    for (const slice of this.slices.filter(({ minRpm, maxRpm }) => minRpm <= maxRpm)) {
      lastRpm = lastRpm - slice.minRpm > slice.maxRpm - lastRpm ? slice.minRpm : slice.maxRpm;
      slice.speedRpm = lastRpm;
    }
    return this.slices;
  }
}

/** It has the row on either side of the stretch too, which shows whether the stretch begins or ends in a gap. */
export function traceOfStretch(
  spool: Spool,
  { fromS, toS }: Stretch,
  points: number,
  maxGapS: number | undefined,
): WaveformView['trace'] {
  const { chunks } = spool;
  const slicer = new Slicer(fromS, (toS - fromS) / points);
  const read = spool.reader();
  const run = new Float64Array(Run.length);

  function addRows(rows: Rows, from: number, to: number, gapS: number): void {
    for (let row = from; row < to; ) {
      const number = slicer.numberAt(rows.timeAt(row));
      const end = row + firstThat(to - row, (ahead) => slicer.numberAt(rows.timeAt(row + ahead)) > number);
      describeRun(rows, row, end, run);
      slicer.add(run, 0, gapS);
      row = end;
    }
  }

  function addChunk(chunk: Chunk): void {
    const { count, outline, intervalS, stamped } = chunk;
    const gapS = stamped ? (1 + 1e-9) * (maxGapS ?? DEFAULT_GAP_INTERVALS * intervalS) : 1.5 * intervalS;
    let rows = chunk.firstS < fromS || chunk.lastS >= toS ? read(chunk) : undefined;
    const rowAt = (timeS: number): number => firstThat(count, (row) => (rows as Rows).timeAt(row) >= timeS);
    const [first, end] = rows ? [Math.max(0, rowAt(fromS) - 1), Math.min(count, rowAt(toS) + 1)] : [0, count];
    for (let from = 0, at = 0; from < end; from += RUN_ROWS, at += Run.length) {
      const to = Math.min(count, from + RUN_ROWS);
      if (to <= first) continue;
      const [firstS, lastS] = [outline[at + Run.firstS], outline[at + Run.lastS]];
      if (firstS >= fromS && lastS < toS && lastS - firstS < slicer.widthS / 2) {
        slicer.add(outline, at, gapS);
      } else {
        rows ??= read(chunk);
        addRows(rows, Math.max(first, from), Math.min(end, to), gapS);
      }
    }
  }

  const first = Math.max(0, firstThat(chunks.length, (at) => chunks[at].firstS >= fromS) - 1);
  const last = firstThat(chunks.length, (at) => chunks[at].lastS >= toS);
  for (const chunk of chunks.slice(first, last + 1)) addChunk(chunk);
  return traceOf(slicer.finish(), (timeS) => Math.round(1e9 * timeS) / 1e6);
}
