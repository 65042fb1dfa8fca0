import type { DriveSamples, LoadBlock } from '../signal/block.js';
import { SampleHold } from '../signal/sample-hold.js';
import { UserError } from '../signal/user-error.js';
import type { Plant, PlantChannel } from './plant.js';

/** Reads the recording from its start. It waits whenever `onSamples` returns a promise. */
export type ReadRecording = (onSamples: (samples: DriveSamples) => void | Promise<void>) => Promise<unknown>;

/** What must be known before the first byte is sent. */
interface Survey {
  rateHz: number;
  peakNm: number;
  /** `null` for a recording with no speed. */
  topRpm: number | null;
}

/** As multiples of the recording's peak. */
const [OVERLOAD, FULL_SCALE] = [3, 4];
const OVERLOAD_S = 0.1;
const READ_AHEAD_SAMPLES = 20_000;

export async function survey(read: ReadRecording): Promise<Survey> {
  const found: Survey = { rateHz: 0, peakNm: 0, topRpm: null };
  const hold = new SampleHold(undefined, ({ count, intervalS, torqueNm, speedRpm }) => {
    found.rateHz = Math.max(found.rateHz, 1 / intervalS);
    for (let i = 0; i < count; i++) {
      found.peakNm = Math.max(found.peakNm, Math.abs(torqueNm[i]));
      if (!Number.isNaN(speedRpm[i])) found.topRpm = Math.max(found.topRpm ?? 0, Math.abs(speedRpm[i]));
    }
  });
  await read((samples) => hold.add(samples));
  hold.settle();
  if (hold.coveredS === 0) throw new UserError('The recording has no torque sample to play');
  return found;
}

/** Recorded samples, each with the ticks of the even output clock that it covers. */
interface Stretch {
  torqueNm: Float64Array;
  speedRpm: Float64Array;
  fromTick: Float64Array;
  untilTick: Float64Array;
}

/**
 * Plays a recording at an even rate, reading it as it goes. Each sample holds until the next one, and a gap plays as
 * NaN. Where several samples fall on one tick the largest is played, so no peak is lost.
 */
export class RecordedPlant implements Plant {
  readonly channels: readonly PlantChannel[];
  /** Rejects if the file cannot be read a second time. */
  readonly reading: Promise<void>;
  private readonly stretches: Stretch[] = [];
  private sample = 0;
  private tick = 0;
  /** Ticks before this one are known. */
  private knownUntilTick = 0;
  private allRead = false;
  private overloadUntilTick = 0;
  private readOn = (): void => {};

  constructor(
    read: ReadRecording,
    private readonly found: Survey,
    readonly rateHz: number,
    { loop, maxGapS }: { loop: boolean; maxGapS?: number | undefined },
  ) {
    this.channels = [
      { name: 'torque', unit: 'Nm', fullScale: roundedUp(FULL_SCALE * found.peakNm) },
      { name: 'speed', unit: 'rpm', fullScale: roundedUp(2 * (found.topRpm ?? 0)) },
    ];
    this.reading = this.readAll(read, new SampleHold(maxGapS, (block) => this.queue(block)), loop);
  }

  get ended(): boolean {
    return this.allRead && this.tick >= this.knownUntilTick;
  }

  overload(): void {
    this.overloadUntilTick = this.tick + Math.ceil(OVERLOAD_S * this.rateHz);
  }

  fill([torqueNm, speedRpm]: Float64Array[], wanted: number): number {
    const known = this.knownUntilTick - this.tick;
    const count = known >= wanted ? wanted : this.allRead ? known : 0;
    for (let i = 0; i < count; i++, this.tick++) {
      torqueNm[i] = Number.NaN;
      speedRpm[i] = Number.NaN;
      for (let next = this.stretches[0]; next && next.fromTick[this.sample] <= this.tick; next = this.stretches[0]) {
        if (!(Math.abs(next.torqueNm[this.sample]) <= Math.abs(torqueNm[i]))) {
          torqueNm[i] = next.torqueNm[this.sample];
          speedRpm[i] = next.speedRpm[this.sample];
        }
        if (next.untilTick[this.sample] > this.tick + 1) break;
        if (++this.sample < next.torqueNm.length) continue;
        this.stretches.shift();
        this.sample = 0;
      }
      if (this.found.topRpm === null) speedRpm[i] = 0;
      if (this.tick < this.overloadUntilTick) torqueNm[i] = OVERLOAD * this.found.peakNm;
    }
    if (this.knownUntilTick - this.tick < READ_AHEAD_SAMPLES) this.readOn();
    return count;
  }

  private async readAll(read: ReadRecording, hold: SampleHold, loop: boolean): Promise<void> {
    do {
      await read((samples) => {
        hold.add(samples);
        if (this.knownUntilTick - this.tick < READ_AHEAD_SAMPLES) return undefined;
        return new Promise((resolve) => {
          this.readOn = resolve;
        });
      });
      hold.settle();
    } while (loop);
    this.knownUntilTick = Math.max(this.stretches.at(-1)?.untilTick.at(-1) ?? 0, this.knownUntilTick);
    this.allRead = true;
  }

  private queue({ count, timeS, holdS, torqueNm, speedRpm }: LoadBlock): void {
    const fromTick = timeS.slice(0, count).map((atS) => Math.round(atS * this.rateHz));
    const untilTick = fromTick.map((from, i) => Math.max(from + 1, Math.round((timeS[i] + holdS[i]) * this.rateHz)));
    this.stretches.push({
      torqueNm: torqueNm.slice(0, count),
      speedRpm: speedRpm.slice(0, count),
      fromTick,
      untilTick,
    });
    // The next sample may still fall on the tick of this one.
    this.knownUntilTick = fromTick[count - 1];
  }
}

/** 1, 2 or 5 times a power of ten, as sensors are sold. */
function roundedUp(value: number): number {
  if (value === 0) return 1;
  const exponent = Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${exponent}`)).find((size) => size >= value) ?? value;
}
