import type { FaultKind } from './faults.js';
import type { Batch, Sensor } from './instruments/instrument.js';
import type { Plant } from './plant.js';

/** What a player plays, one step at a time. */
export interface Device {
  /** Simulated time since the start. */
  readonly timeS: number;
  readonly stepS: number;
  readonly ended: boolean;
  /** Plays a step. Returns the bytes that it sends unasked, or `null` if its file is still being read. */
  step(faults: ReadonlySet<FaultKind>): Buffer | undefined | null;
  overload?(): void;
}

/** A sensor on a plant. */
export class MeasuringDevice implements Device {
  readonly stepS: number;
  private readonly batch: Batch;
  private samples = 0;
  private readonly lastSample: number;
  private readonly driftNmPerS: number;
  private restarting = false;
  private lastTorqueNm = 0;

  constructor(
    private readonly plant: Plant,
    private readonly sensor: Sensor,
    settings: { bootId: number; durationS?: number | undefined; driftNmPerS?: number | undefined },
  ) {
    const values = plant.channels.map(() => new Float64Array(sensor.samplesPerBatch));
    this.batch = { values, count: 0, sequence: 0, bootId: settings.bootId, gauge: 'measuring' };
    this.stepS = sensor.samplesPerBatch / plant.rateHz;
    this.lastSample = Math.round((settings.durationS ?? Number.POSITIVE_INFINITY) * plant.rateHz);
    this.driftNmPerS = settings.driftNmPerS ?? 0;
  }

  get timeS(): number {
    return this.samples / this.plant.rateHz;
  }

  get ended(): boolean {
    return this.plant.ended === true || this.samples >= this.lastSample;
  }

  overload(): void {
    this.plant.overload(0);
  }

  step(faults: ReadonlySet<FaultKind>): Buffer | undefined | null {
    const { batch, plant } = this;
    batch.count = plant.fill(batch.values, Math.min(this.sensor.samplesPerBatch, this.lastSample - this.samples));
    if (batch.count === 0) return null;
    if (this.driftNmPerS !== 0) {
      for (let i = 0; i < batch.count; i++)
        batch.values[0][i] += (this.driftNmPerS * (this.samples + i)) / plant.rateHz;
    }
    if (faults.has('freeze')) batch.values[0].fill(this.lastTorqueNm);
    this.lastTorqueNm = batch.values[0][batch.count - 1];
    this.samples += batch.count;

    if (this.restarting && !faults.has('restart')) {
      batch.bootId = (batch.bootId + 1) >>> 0;
      batch.sequence = 0;
    }
    this.restarting = faults.has('restart');
    if (this.restarting) return undefined;
    batch.gauge = faults.has('broken-gauge') ? 'broken' : faults.has('shunt') ? 'shunt' : 'measuring';
    const bytes = this.sensor.measure(batch);
    batch.sequence += batch.count;
    return bytes;
  }
}
