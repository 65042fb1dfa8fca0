/**
 * The three shapes that samples take on their way through. Every block is lent, not given: its arrays may be longer
 * than `count` and are overwritten by the next block, so a reader copies what it wants to keep.
 */

/** Fifty times the largest shaft built. A value beyond it is corrupt, and its powers would swamp every total. */
export const MAX_TORQUE_NM = 1e9;
export const MAX_SPEED_RPM = 1e6;

/** What a source knows about one value. Only `good` and `saturated` values may become load. */
export const Quality = {
  good: 0,
  /** At the end of the measuring range. The value is full scale; the true one was higher. */
  saturated: 1,
  /** A "no value" code, a failed status mask or a channel that was not sent. */
  missing: 2,
  /** Bytes that took a sample's place but are not one. */
  malformed: 3,
  /** The instrument reports a fault. */
  errorCode: 4,
  /** A shunt is switched in. The value is kept for the shunt check. */
  shunt: 5,
  outOfRange: 6,
  /** The instrument sends a forced test value. */
  testValue: 7,
  /** The instrument states another unit than the one that the drive reads it in. */
  wrongUnit: 8,
} as const;
export type Quality = (typeof Quality)[keyof typeof Quality];

/** When the samples of a block were taken, on the sample clock. */
export interface Timing {
  count: number;
  /** The nominal interval between samples. 0 for a source's block of rejected samples that take no time. */
  intervalS: number;
  /** A stamp for each sample, never falling, from any origin. `null`: the samples are exactly `intervalS` apart. */
  timeS: Float64Array | null;
  /** Time of samples known to be lost just before this block, such as from a sequence number. 0 with stamps. */
  lostS: number;
  /** The stamps cannot be compared with those of the block before: the device restarted, or a new file began. */
  clockRestarted: boolean;
}

/** What a source delivers: raw values, one array for each of its channels. */
export interface SampleBlock extends Timing {
  values: Float64Array[];
  quality: Uint8Array[];
  /** Sequence numbers prove that `lostS` is all that is missing, unless the clock has restarted. */
  numbered?: boolean;
  /** Where the stream states the unit of each channel. It stays the same array until one of them changes. */
  units?: readonly string[] | undefined;
}

/** What a drive monitor takes, live or from a recording: calibrated samples of one drive. */
export interface DriveSamples extends Timing {
  /** NaN marks a rejected sample, whose time is a gap. */
  torqueNm: Float64Array;
  /** NaN where the speed is not known. */
  speedRpm: Float64Array;
  /** Measured temperatures (°C), angles (degrees) and forces (N) by `SOURCE.CHANNEL`, NaN where not known. */
  inputs: ReadonlyMap<string, Float64Array>;
}

/** What calculators take: used samples only, each with the time that it holds. A block never spans a gap. */
export interface LoadBlock {
  count: number;
  /** The nominal interval between samples. */
  intervalS: number;
  /** Unmeasured time between the previous sample and the first of this block. */
  gapBeforeS: number;
  /** The drive's clock: covered time plus gaps since its very first sample. */
  timeS: Float64Array;
  /** May be 0, for a repeated time stamp. */
  holdS: Float64Array;
  /** Always finite. */
  torqueNm: Float64Array;
  speedRpm: Float64Array;
  /** 1 where the speed is only noise about zero, which is no running time. Left out where no sample's is. */
  speedIsNoise?: Uint8Array | undefined;
  inputs: ReadonlyMap<string, Float64Array>;
}

/** So many samples of a block, from `from` on. It is lent like the block. */
export function pieceOf(block: LoadBlock, from: number, count: number): LoadBlock {
  return {
    count,
    intervalS: block.intervalS,
    gapBeforeS: from === 0 ? block.gapBeforeS : 0,
    timeS: block.timeS.subarray(from),
    holdS: block.holdS.subarray(from),
    torqueNm: block.torqueNm.subarray(from),
    speedRpm: block.speedRpm.subarray(from),
    inputs: new Map(Array.from(block.inputs, ([name, values]) => [name, values.subarray(from)])),
  };
}

/** The first sample after `from` whose time is `untilS` or later; `count` if there is none. */
export function firstFrom({ count, timeS }: LoadBlock, from: number, untilS: number): number {
  if (timeS[count - 1] < untilS) return count;
  let low = from + 1;
  let high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeS[middle] < untilS) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The samples of a source's block from `from` up to `to`. They are lent like the block. */
export function samplesBetween(block: SampleBlock, from: number, to: number): SampleBlock {
  return {
    ...block,
    ...(from > 0 && { lostS: 0, clockRestarted: false }),
    count: to - from,
    timeS: block.timeS?.subarray(from) ?? null,
    values: block.values.map((column) => column.subarray(from)),
    quality: block.quality.map((column) => column.subarray(from)),
  };
}
