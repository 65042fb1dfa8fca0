import { sensorLine, type TorqueConfig } from '../../config/channels.js';
import { calibratePlain } from '../../kernels/columns.js';
import { MAX_TORQUE_NM, Quality } from '../../signal/block.js';
import type { Line } from '../../signal/calibration.js';

/** A reading of exactly full scale, or of the end of the range, must not be misjudged by a rounding of the gain. */
const ROUNDING = 1e-12;

/** Turns raw values into torque at the drive's shaft, and keeps count of every kind of sample that it meets. */
export class TorqueChannel {
  /** From the raw value to N·m at the sensor, before the zero. */
  readonly line: Line;
  /** What the sensor reads with no load. */
  zeroNm = 0;
  /** Samples since the gateway started, by Quality. */
  readonly counts = new Float64Array(Object.keys(Quality).length);
  /** The last used sample; NaN before the first. */
  raw = Number.NaN;
  torqueNm = Number.NaN;
  /** The last readings of their kind, at the sensor. */
  saturatedNm = 0;
  /** NaN when it was the instrument that refused the value. */
  outOfRangeNm = Number.NaN;
  private readonly toShaft: number;
  private readonly range: readonly [number, number];
  private values = new Float64Array(0);

  constructor(readonly config: TorqueConfig) {
    this.line = sensorLine(config);
    this.toShaft = config.invert ? -config.ratio : config.ratio;
    const largest = MAX_TORQUE_NM / Math.max(1, config.ratio);
    const [low, high] = config.range ?? [-largest, largest];
    const slack = ROUNDING * (high - low);
    this.range = [low - slack, high + slack];
  }

  get usedSamples(): number {
    return this.counts[Quality.good] + this.counts[Quality.saturated];
  }

  isInRange(sensorNm: number): boolean {
    return sensorNm >= this.range[0] && sensorNm <= this.range[1];
  }

  /** The result is lent, and holds NaN for each sample that must not become load. */
  calibrate(raws: Float64Array, quality: Uint8Array, count: number): Float64Array {
    if (this.values.length < count) this.values = new Float64Array(count);
    const { values, counts, zeroNm, toShaft } = this;
    const { gain, offset } = this.line;
    const [low, high] = this.range;
    const fullScale = (this.config.fullScale ?? Number.POSITIVE_INFINITY) * (1 - ROUNDING);
    const plain = {
      gain,
      offset,
      low: Math.max(low, -fullScale),
      high: Math.min(high, fullScale),
      deadband: -1,
      zero: zeroNm,
      factor: toShaft,
    };
    let good = calibratePlain(raws, quality, count, plain, values) ? count : 0;
    let lastUsed = good - 1;
    for (let i = good; i < count; i++) {
      const raw = raws[i];
      const sensorNm = raw * gain + offset;
      if (quality[i] > Quality.saturated) {
        counts[quality[i]]++;
        values[i] = Number.NaN;
      } else if (sensorNm >= low && sensorNm <= high) {
        if (quality[i] === Quality.good && Math.abs(sensorNm) < fullScale) {
          good++;
        } else {
          counts[Quality.saturated]++;
          this.saturatedNm = sensorNm;
        }
        values[i] = (sensorNm - zeroNm) * toShaft;
        lastUsed = i;
      } else {
        counts[Number.isFinite(sensorNm) ? Quality.outOfRange : Quality.malformed]++;
        if (Number.isFinite(sensorNm)) this.outOfRangeNm = sensorNm;
        values[i] = Number.NaN;
      }
    }
    counts[Quality.good] += good;
    if (lastUsed >= 0) {
      this.raw = raws[lastUsed];
      this.torqueNm = values[lastUsed];
    }
    return values;
  }
}
