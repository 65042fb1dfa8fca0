import type { Condition } from '../../analysis/condition.js';
import type { PairConfig } from '../../config/load-sharing.js';
import { formatNumber, formatTorque } from '../../signal/format.js';
import type { Second } from './trend/torque.js';

/** Of a second, on both drives. With less, a bite could fall into what only one of them has measured. */
const COVERED_S = 0.8;

const percent = (share: number): string => `${formatNumber(100 * share, 3)} %`;

/** Compares the mean torques of two drives, second by second, while they are under load. */
export class LoadSharing {
  readonly alarm: string;
  /** The sizes of the two torques in the latest loaded seconds. */
  private readonly loaded: [number, number][] = [];
  private lastCompared: Second | undefined;

  constructor(
    name: string,
    readonly config: PairConfig,
    private readonly idleBelowNm: number,
  ) {
    this.alarm = `load-sharing.${name}`;
  }

  isLike({ alarm, config, idleBelowNm }: LoadSharing): boolean {
    return JSON.stringify([alarm, config, idleBelowNm]) === JSON.stringify([this.alarm, this.config, this.idleBelowNm]);
  }

  /** Takes the latest whole seconds of each drive. Those that it has seen are passed over. */
  compare(first: readonly Second[], second: readonly Second[]): void {
    for (const one of first.slice(first.indexOf(this.lastCompared as Second) + 1)) {
      const other = second.find(({ timeMs }) => timeMs === one.timeMs);
      if (!other) continue;
      this.lastCompared = one;
      const sizes: [number, number] = [Math.abs(one.meanNm), Math.abs(other.meanNm)];
      if (Math.min(one.coveredS, other.coveredS) < COVERED_S || sizes[0] + sizes[1] < this.idleBelowNm) continue;
      if (this.loaded.push(sizes) > Math.ceil(this.config.over)) this.loaded.shift();
    }
  }

  /** Until enough load has been seen, the alarm stays as it `was`. */
  condition(was: boolean): Condition {
    const { alarm, loaded } = this;
    const { drives, share, tolerance, over } = this.config;
    const [firstNm, secondNm] = [0, 1].map((i) => loaded.reduce((sum, sizes) => sum + sizes[i], 0) / loaded.length);
    const value = loaded.length >= over ? firstNm / (firstNm + secondNm) : null;
    const below = value !== null && value < share;
    const active = value === null ? was : Math.abs(value - share) > tolerance;
    const message = (): string => {
      if (value === null) return `The share of ${drives[0]} is not known until the drives have been under load.`;
      const found = `${drives[0]} carries ${percent(value)} of the load, ${formatTorque(firstNm)} against ${formatTorque(secondNm)} on ${drives[1]}; ${percent(Math.max(0, share - tolerance))} to ${percent(Math.min(1, share + tolerance))} is allowed.`;
      const advice =
        'Check the speed match of the drives, both calibrations, and on a mill the roll diameters and lubrication.';
      return active ? `${found} ${advice}` : found;
    };
    const limit = below ? share - tolerance : share + tolerance;
    return { alarm, active, priority: 'medium', value, limit, unit: 'share', below, message };
  }
}
