/** The rows of a recording in a temporary file, exactly as they were read, so that any stretch can be read again. */
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DriveSamples, Timing } from '../signal/block.js';
import { UserError } from '../signal/user-error.js';
import { outlineOf } from './outline.js';

/** With these, what stays in memory is under 150 MB. */
const MOST_ROWS = 500e6;
const MOST_CHUNKS = 200_000;
/** A row this close to an end of a stretch, as a share of its interval, is taken to lie on it. */
const ROUNDING = 1e-4;
const BYTES = Float64Array.BYTES_PER_ELEMENT;

/** One block of rows. Its times count from the first row of the recording. */
export interface Chunk extends Omit<Timing, 'timeS'> {
  position: number;
  stamped: boolean;
  /** What is added to a stamp to give its time. */
  shiftS: number;
  firstS: number;
  lastS: number;
  outline: Float64Array;
}

/** Lent: it is overwritten when its reader reads the next chunk. */
export interface Rows {
  samples: DriveSamples;
  timeAt(row: number): number;
}

export interface Stretch {
  fromS: number;
  /** The first moment that is left out. */
  toS: number;
}

/** The first of `count` places that passes a test which all later ones pass too. `count` if none does. */
export function firstThat(count: number, passes: (place: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

function withRoom<T>(work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const advice = 'It needs 24 bytes for each row; set TMPDIR to a folder with that room';
    throw new UserError(`view cannot keep the rows in ${tmpdir()}: ${(cause as Error).message}. ${advice}`, { cause });
  }
}

function timesOf(
  { shiftS, intervalS }: Pick<Chunk, 'shiftS' | 'intervalS'>,
  stamps: Float64Array | null,
): Rows['timeAt'] {
  return stamps ? (row): number => stamps[row] + shiftS : (row): number => shiftS + row * intervalS;
}

export class Spool {
  readonly chunks: Chunk[] = [];
  rows = 0;
  /** Where the hold of the last row ends. */
  endS = 0;
  inputs: string[] = [];
  private readonly file: number;
  private size = 0;
  /** Undefined after rows that have no stamps. */
  private lastStampS: number | undefined;

  constructor() {
    const folder = withRoom(() => mkdtempSync(join(tmpdir(), 'shaftwatch-')));
    this.file = withRoom(() => openSync(join(folder, 'rows'), 'w+'));
    try {
      // An open file outlives its name, so nothing is left behind however the process ends.
      rmSync(folder, { recursive: true });
    } catch {
      process.once('exit', () => {
        closeSync(this.file);
        rmSync(folder, { recursive: true, force: true });
      });
    }
  }

  add(samples: DriveSamples): void {
    const { count, intervalS, lostS, clockRestarted, timeS, torqueNm, speedRpm, inputs } = samples;
    if (count === 0) return;
    this.rows += count;
    if (this.rows > MOST_ROWS || this.chunks.length >= MOST_CHUNKS) {
      const most = `${MOST_ROWS / 1e6} million rows, whose time starts again at most ${MOST_CHUNKS} times`;
      throw new UserError(`view takes up to ${most}. Name fewer files, or use analyze, which has no limit`);
    }
    const before = this.chunks.at(-1);
    const continues = before && timeS && !clockRestarted && timeS[0] >= (this.lastStampS ?? Number.NaN);
    const shiftS = continues ? before.shiftS : this.endS + lostS - (timeS?.[0] ?? 0);
    const timeAt = timesOf({ shiftS, intervalS }, timeS);
    const [firstS, lastS] = [timeAt(0), timeAt(count - 1)];
    const outline = outlineOf({ samples, timeAt });
    const [position, stamped] = [this.size, timeS !== null];
    this.chunks.push({ count, intervalS, lostS, clockRestarted, position, stamped, shiftS, firstS, lastS, outline });
    this.endS = lastS + intervalS;
    this.lastStampS = timeS?.[count - 1];
    this.inputs = [...inputs.keys()];
    for (const column of [torqueNm, speedRpm, ...inputs.values(), ...(timeS ? [timeS] : [])]) {
      withRoom(() => writeFileSync(this.file, column.subarray(0, count)));
      this.size += count * BYTES;
    }
  }

  /** Each reader has its own buffer, so several can be at work. */
  reader(): (chunk: Chunk) => Rows {
    let buffer = new Float64Array(0);
    return (chunk) => {
      const { count, intervalS, lostS, clockRestarted, stamped, position } = chunk;
      const columns = 2 + this.inputs.length + Number(stamped);
      if (buffer.length < columns * count) buffer = new Float64Array(columns * count);
      const bytes = columns * count * BYTES;
      if (readSync(this.file, buffer, 0, bytes, position) < bytes) throw new Error('the temporary file is cut short');
      const column = (place: number): Float64Array => buffer.subarray(place * count, (place + 1) * count);
      const timeS = stamped ? column(columns - 1) : null;
      const inputs = new Map(this.inputs.map((name, i) => [name, column(2 + i)]));
      return {
        samples: { count, intervalS, lostS, clockRestarted, timeS, torqueNm: column(0), speedRpm: column(1), inputs },
        timeAt: timesOf(chunk, timeS),
      };
    };
  }

  /** The rows of a stretch, as a file that held only them would give them. */
  *rowsOf({ fromS, toS }: Stretch): Generator<Rows> {
    const { chunks } = this;
    const read = this.reader();
    const reaches = (timeS: number, endS: number, { intervalS }: Chunk): boolean =>
      timeS >= endS - ROUNDING * intervalS;
    let isFirst = true;
    for (
      let i = firstThat(chunks.length, (at) => reaches(chunks[at].lastS, fromS, chunks[at]));
      i < chunks.length;
      i++
    ) {
      const chunk = chunks[i];
      const { samples, timeAt } = read(chunk);
      const [from, to] = [fromS, toS].map((endS) => firstThat(chunk.count, (row) => reaches(timeAt(row), endS, chunk)));
      if (to <= from) return;
      yield {
        samples: {
          ...samples,
          ...(isFirst && { lostS: 0, clockRestarted: true }),
          count: to - from,
          timeS: samples.timeS?.subarray(from) ?? null,
          torqueNm: samples.torqueNm.subarray(from),
          speedRpm: samples.speedRpm.subarray(from),
          inputs: new Map(Array.from(samples.inputs, ([name, values]) => [name, values.subarray(from)])),
        },
        timeAt: (row) => timeAt(from + row),
      };
      isFirst = false;
    }
  }
}
