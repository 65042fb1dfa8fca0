import { setTimeout as sleep } from 'node:timers/promises';
import type { CalibrationRecord, ShuntRecord, ZeroRecord } from '../../messages/signal.js';
import type { Clock } from '../../runtime/clock.js';
import { Quality, type SampleBlock } from '../../signal/block.js';
import { formatDuration, formatNumber, formatTorque } from '../../signal/format.js';
import { Refusal } from '../../signal/user-error.js';
import type { DriveState } from '../saved-drive.js';
import { Average } from './average.js';
import type { DriveFeed } from './drive-feed.js';
import { ShuntWatch } from './shunt-watch.js';

export interface Request {
  user: string;
  note: string;
  /** The engineer vouches for standstill where the gateway cannot see it, and for an unusually large zero. */
  confirm: boolean;
}

export type ShuntRequest = Request & { expectedNm?: number | undefined; waitS: number };
type CommissioningState = DriveState['commissioning'];

const MAX_RECORDS = 1000;
const AVERAGE_S = 1;
const FEWEST_SAMPLES = 3;
/** A zero beyond this share of the lowest peak rating is more likely a shaft under load. */
const LARGEST_ZERO = 0.05;
/** An unflagged shunt that is left on is kept out of the load for this long. */
const LONGEST_SHUNT_S = 600;

const conflict = (message: string): Refusal => new Refusal('conflict', message);
const isEnough = ({ timeS, samples }: Average): boolean => timeS >= AVERAGE_S && samples >= FEWEST_SAMPLES;

export function journalEntryOf(record: CalibrationRecord): { action: string; message: string; value: number } {
  if (record.kind === 'zero') {
    const message = `Zero set to ${formatTorque(record.zeroNm)}; it was ${formatTorque(record.previousZeroNm)}.`;
    return { action: 'zeroed', message, value: record.zeroNm };
  }
  const { ok, measuredNm, expectedNm, deviation } = record;
  const figures = `${formatTorque(measuredNm)} against ${formatTorque(expectedNm)}, off by ${formatNumber(100 * deviation, 2)} %`;
  return {
    action: 'shunt-checked',
    message: `Shunt check ${ok ? 'passed' : 'failed'}: ${figures}.`,
    value: measuredNm,
  };
}

/** The zero at standstill and the shunt check of one drive, and their record. */
export class Commissioning {
  records: CalibrationRecord[] = [];
  private busy = false;
  private unloaded: Average | null = null;
  private shunt: { watch: ShuntWatch; untilS: number } | null = null;

  constructor(
    private readonly feed: DriveFeed,
    private readonly clock: Clock,
    private readonly peakRatingNm: () => number | null,
  ) {}

  get awaitsShunt(): boolean {
    return this.busy && this.shunt !== null && !this.shunt.watch.isOn;
  }

  /** The quality of the block's torque samples, with those of a wrong unit or an unflagged shunt marked. */
  observe(block: SampleBlock, nowS: number): Uint8Array {
    const { torqueIndex, torque, torqueUnit } = this.feed;
    const sent = torqueUnit.qualityIn(block);
    if (this.shunt && (this.shunt.watch.isOver || nowS > this.shunt.untilS)) this.shunt = null;
    if (!this.unloaded && !this.shunt) return sent;
    const standing = !this.measuredSpeed();
    return sent.slice(0, block.count).map((quality, i) => {
      const sensorNm = block.values[torqueIndex][i] * torque.line.gain + torque.line.offset;
      if (quality === Quality.good && torque.isInRange(sensorNm)) this.unloaded?.add(sensorNm, block.intervalS);
      return this.shunt?.watch.judge(sensorNm, quality, block.intervalS, standing) ?? quality;
    });
  }

  zero(request: Request): Promise<ZeroRecord> {
    return this.alone(request, async () => {
      const { torque } = this.feed;
      const unloaded = await this.averageUnloaded();
      const largestNm = (LARGEST_ZERO * (this.peakRatingNm() ?? Number.POSITIVE_INFINITY)) / torque.config.ratio;
      if (Math.abs(unloaded.mean) > largestNm && !request.confirm) {
        throw conflict(
          `The sensor reads ${formatTorque(unloaded.mean)}, more than ${100 * LARGEST_ZERO} % of the lowest peak rating. If the shaft really carries no load, repeat with confirm.`,
        );
      }
      const previousZeroNm = torque.zeroNm;
      torque.zeroNm = unloaded.mean;
      return { kind: 'zero', ...this.stamp(request, unloaded), zeroNm: unloaded.mean, previousZeroNm };
    });
  }

  /** Start it with the shunt off, then switch the shunt on within `waitS`. */
  shuntCheck(request: ShuntRequest): Promise<ShuntRecord> {
    return this.alone(request, async () => {
      const { expected, tolerance = 0.01 } = this.feed.torque.config.shunt ?? {};
      const expectedNm = request.expectedNm ?? expected;
      if (!expectedNm) throw conflict('Give expectedNm, or set torque.shunt.expected in the configuration.');
      const watch = new ShuntWatch((await this.averageUnloaded()).mean, expectedNm);
      this.shunt = { watch, untilS: this.clock.monotonicS() + request.waitS + LONGEST_SHUNT_S };
      await this.waitFor(() => isEnough(watch.step) || watch.isOver, request.waitS).finally(() => {
        if (!watch.isOn) this.shunt = null;
      });
      if (watch.step.samples < FEWEST_SAMPLES) {
        throw conflict(
          `No step near ${formatTorque(expectedNm)} was seen within ${formatDuration(request.waitS)}. Start the check with the shunt off, then switch it on for 2 s.`,
        );
      }
      const deviation = watch.step.mean / expectedNm - 1;
      const verdict = { deviation, tolerance, ok: Math.abs(deviation) <= tolerance };
      return { kind: 'shunt', ...this.stamp(request, watch.step), measuredNm: watch.step.mean, expectedNm, ...verdict };
    });
  }

  save(): CommissioningState {
    return { zeroNm: this.feed.torque.zeroNm, takenWith: this.calibration(), records: this.records };
  }

  /** False when a zero had to be given up, since it was taken with another channel or calibration. */
  restore({ zeroNm, takenWith, records }: CommissioningState): boolean {
    this.records = records;
    if (takenWith === this.calibration()) this.feed.torque.zeroNm = zeroNm;
    return this.feed.torque.zeroNm === zeroNm;
  }

  private calibration(): string {
    const { config, line } = this.feed.torque;
    return `${config.from} ${line.gain.toPrecision(12)} ${line.offset.toPrecision(12)}`;
  }

  /** `null` where the drive's speed is a constant, or is not known. */
  private measuredSpeed(): number | null {
    return typeof this.feed.speed === 'number' ? null : this.feed.speed.now(this.clock.monotonicS());
  }

  private async alone<T extends CalibrationRecord>({ confirm }: Request, work: () => Promise<T>): Promise<T> {
    if (this.busy) throw conflict('A zero or shunt check is already running on this drive.');
    if (this.shunt?.watch.isOn) throw conflict('The shunt is still on. Switch it off first.');
    if (this.measuredSpeed() === null && !confirm) {
      throw conflict(
        'The gateway has no measured speed, so it cannot see standstill. If the shaft stands, repeat with confirm.',
      );
    }
    this.busy = true;
    try {
      const record = await work();
      this.records = [record, ...this.records].slice(0, MAX_RECORDS);
      return record;
    } finally {
      this.busy = false;
      this.unloaded = null;
    }
  }

  private async averageUnloaded(): Promise<Average> {
    const { source } = this.feed;
    const unloaded = new Average();
    this.unloaded = unloaded;
    await this.waitFor(
      () => isEnough(unloaded),
      2 * AVERAGE_S + 2 * source.silenceLimitS + FEWEST_SAMPLES * source.intervalS,
    );
    this.unloaded = null;
    if (!isEnough(unloaded))
      throw conflict(`Too few good samples arrived (${source.status().line}). Any shunt must be off.`);
    return unloaded;
  }

  private async waitFor(isDone: () => boolean, limitS: number): Promise<void> {
    const untilS = this.clock.monotonicS() + limitS;
    for (;;) {
      const speedRpm = this.measuredSpeed();
      if (speedRpm) throw conflict(`The shaft turns at ${formatNumber(speedRpm)} rpm. Stop the drive first.`);
      if (isDone() || this.clock.monotonicS() > untilS) return;
      await sleep(20, undefined, { ref: false });
    }
  }

  private stamp(
    { user, note }: Request,
    { samples, deviation }: Average,
  ): Pick<ZeroRecord, 'time' | 'user' | 'note' | 'samples' | 'noiseNm'> {
    return { time: new Date(this.clock.wallMs()).toISOString(), user, note, samples, noiseNm: deviation };
  }
}
