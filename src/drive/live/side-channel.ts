import type { Conversion } from '../../config/sent-unit.js';
import { calibratePlain } from '../../kernels/columns.js';
import { Quality, type SampleBlock } from '../../signal/block.js';
import type { Line } from '../../signal/calibration.js';
import { UnitWatch } from './unit-watch.js';

export interface SideChannelSettings extends Conversion {
  /** Its place among the channels of its source. */
  index: number;
  /** From the raw value to the inside unit. */
  line: Line;
  range: readonly [number, number];
  /** A value this close to 0 is 0. */
  deadband: number;
  /** Its samples come in the torque's own blocks. */
  besideTorque: boolean;
  staleAfterS: () => number;
}

/** Speed, temperature, angle or force: a value for each torque sample, from the same source or held from another. */
export class SideChannel {
  readonly unit: UnitWatch;
  private values = new Float64Array(0);
  private latest = Number.NaN;
  private latestAtS = Number.NEGATIVE_INFINITY;

  constructor(readonly settings: SideChannelSettings) {
    this.unit = new UnitWatch(settings, settings.index);
  }

  /** Takes a block of the channel's own source. */
  take(block: SampleBlock, nowS: number): void {
    const { index, line, range, deadband } = this.settings;
    const { gain, offset } = line;
    const [low, high] = range;
    const raw = block.values[index];
    const quality = this.unit.qualityIn(block);
    const values = this.room(block.count);
    const { count } = block;
    const isPlain =
      count > 0 &&
      calibratePlain(raw, quality, count, { gain, offset, low, high, deadband, zero: 0, factor: 1 }, values);
    let latest = isPlain ? values[count - 1] : Number.NaN;
    for (let i = isPlain ? count : 0; i < count; i++) {
      const value = raw[i] * gain + offset;
      if (quality[i] <= Quality.saturated && value >= low && value <= high) {
        latest = Math.abs(value) <= deadband ? 0 : value;
        values[i] = latest;
      } else {
        values[i] = Number.NaN;
      }
    }
    if (Number.isNaN(latest)) return;
    this.latest = latest;
    this.latestAtS = nowS;
  }

  /** The values that go with a torque block that has just arrived. */
  beside(count: number, nowS: number): Float64Array {
    return this.settings.besideTorque ? this.values : this.room(count).fill(this.now(nowS) ?? Number.NaN, 0, count);
  }

  /** `null` when there is none, or it is stale. */
  now(nowS: number): number | null {
    return nowS - this.latestAtS <= this.settings.staleAfterS() ? this.latest : null;
  }

  private room(count: number): Float64Array {
    if (this.values.length < count) this.values = new Float64Array(count);
    return this.values;
  }
}
