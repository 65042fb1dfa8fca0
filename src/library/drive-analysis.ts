import { readPart } from '../config/duty.js';
import { DriveMonitor } from '../drive/analysis/drive-monitor.js';
import type { LoadSpectrumTable, RainflowMatrix } from '../messages/spectra.js';
import type { DriveSummary } from '../messages/summary.js';
import { UserError } from '../signal/user-error.js';
import { checkGate } from './calculators.js';
import { namingSettings, type PartDescription } from './sizing.js';

const BLOCK = 8192;
const NO_INPUTS = new Map<string, Float64Array>();

export interface DriveAnalysisSettings {
  /** Samples a second. */
  rateHz: number;
  parts?: Record<string, PartDescription>;
  /** The rainflow hysteresis. Default: 1 % of the lowest peak rating, or 0 without parts. */
  gateNm?: number;
  /** steady: the load has nothing faster than its samples, so that slow ones can rate peaks and fatigue. */
  dynamics?: 'steady';
}

/** Copies a stretch of samples. Anything but a number, such as `null`, is an unknown value and not a zero. */
function copy(values: ArrayLike<number>, from: number, count: number, into: Float64Array): void {
  for (let i = 0; i < count; i++) {
    const value = values[from + i];
    into[i] = Number.isFinite(value) ? value : Number.NaN;
  }
}

/** The figures of `shaftwatch analyze`, from evenly spaced samples. Memory does not grow with their number. */
export class DriveAnalysis {
  readonly #monitor: DriveMonitor;
  readonly #intervalS: number;
  readonly #torqueNm = new Float64Array(BLOCK);
  readonly #speedRpm = new Float64Array(BLOCK);

  constructor({ rateHz, parts = {}, gateNm, dynamics }: DriveAnalysisSettings) {
    if (!(rateHz > 0 && Number.isFinite(rateHz))) throw new UserError(`rateHz must be above 0, not ${rateHz}`);
    checkGate(gateNm);
    if ((dynamics ?? 'steady') !== 'steady')
      throw new UserError(`dynamics must be "steady" or left out, not ${dynamics}`);
    const configs = Object.entries(parts).map(([id, part]) => [id, namingSettings(() => readPart(part))]);
    this.#monitor = new DriveMonitor({ parts: Object.fromEntries(configs), gateNm, signal: { dynamics } });
    this.#intervalS = 1 / rateHz;
  }

  /**
   * Takes the next samples; how a signal is cut into calls changes no result. A torque that is NaN is a gap.
   * `speedRpm` is a constant or has a value for each sample. Without it there are no revolutions and no bearing life.
   */
  add(torqueNm: ArrayLike<number>, speedRpm: ArrayLike<number> | number = Number.NaN): void {
    if (typeof speedRpm === 'number')
      this.#speedRpm.fill(Number.isFinite(speedRpm) ? speedRpm : Number.NaN, 0, torqueNm.length);
    else if (speedRpm.length !== torqueNm.length)
      throw new UserError(`${torqueNm.length} torque samples came with ${speedRpm.length} of speed`);
    for (let from = 0; from < torqueNm.length; from += BLOCK) {
      const count = Math.min(BLOCK, torqueNm.length - from);
      copy(torqueNm, from, count, this.#torqueNm);
      if (typeof speedRpm !== 'number') copy(speedRpm, from, count, this.#speedRpm);
      const timing = { count, intervalS: this.#intervalS, timeS: null, lostS: 0, clockRestarted: false };
      this.#monitor.add({ ...timing, torqueNm: this.#torqueNm, speedRpm: this.#speedRpm, inputs: NO_INPUTS });
    }
  }

  /** Of all samples so far. More may be added afterwards. */
  summary(): DriveSummary {
    return this.#monitor.summary();
  }

  loadSpectrum(): LoadSpectrumTable {
    return this.#monitor.loadSpectrum();
  }

  rainflowMatrix(): RainflowMatrix {
    return this.#monitor.rainflowMatrix();
  }
}
