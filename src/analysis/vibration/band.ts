import type { BandLevel } from '../../messages/vibration.js';
import { formatNumber, formatTorque } from '../../signal/format.js';
import type { Condition } from '../condition.js';
import { median } from '../transients/quantile.js';
import type { Segment } from './frequency-segments.js';
import { NOISE_BANDWIDTH_LINES } from './periodogram.js';
import type { BandSettings } from './settings.js';

/** The level is the median of this many segments, so that one bite or shock raises no alarm. */
const SEGMENTS = 3;
/** The window spreads a sine over this many lines on each side, so no band is narrower. */
const MIN_REACH_LINES = 3.5;

const ADVICE = new Map([
  [1, 'Order 1 points to eccentricity, unbalance or a bent shaft.'],
  [
    2,
    'Order 2 points to a joint-angle fault: check that both joints run at the same angle and that their yokes are in phase.',
  ],
]);

/** The amplitude of the one sine that has the band's power; null when the spectrum does not reach the band. */
export function bandAmplitude({ from, to }: BandSettings, step: number, power: ArrayLike<number>): number | null {
  const middle = (from + to) / 2 / step;
  const reach = Math.max(MIN_REACH_LINES, (to - from) / 2 / step);
  const first = Math.max(1, Math.ceil(middle - reach - 1e-6));
  const last = Math.min(power.length - 1, Math.floor(middle + reach + 1e-6));
  if (!(Math.max(first, from / step) <= last)) return null;
  let sum = 0;
  for (let line = first; line <= last; line++) sum += power[line];
  return Math.sqrt(sum / NOISE_BANDWIDTH_LINES);
}

/** A range of frequencies or orders whose amplitude is watched. */
export class Band {
  private latest: number[] = [];
  /** The highest level since the band last reported. */
  private worstNm: number | null = null;

  constructor(
    private readonly name: string,
    readonly settings: BandSettings,
  ) {}

  private get levelNm(): number | null {
    return this.latest.length === SEGMENTS ? median(this.latest) : null;
  }

  add({ step, power }: Segment): void {
    const amplitudeNm = bandAmplitude(this.settings, step, power);
    this.latest = amplitudeNm === null ? [] : [...this.latest, amplitudeNm].slice(-SEGMENTS);
    if (this.levelNm !== null) this.worstNm = Math.max(this.worstNm ?? 0, this.levelNm);
  }

  level(amplitudeNm = this.levelNm): BandLevel {
    const { unit, from, to, limit } = this.settings;
    return { band: this.name, unit, from, to, amplitudeNm, limitNm: limit ?? null };
  }

  conditions(): Condition[] {
    const { limit } = this.settings;
    if (limit === undefined) return [];
    const value = this.worstNm ?? this.levelNm;
    this.worstNm = null;
    const active = value !== null && value > limit;
    const message = (): string => this.describe(value, limit);
    return [{ alarm: `vibration.${this.name}`, active, priority: 'medium', value, limit, unit: 'Nm', message }];
  }

  save(): number[] {
    return this.latest;
  }

  restore(latest: number[]): void {
    this.latest = latest;
  }

  private describe(amplitudeNm: number | null, limitNm: number): string {
    const { unit, from, to } = this.settings;
    const range = from === to ? formatNumber(from) : `${formatNumber(from)} to ${formatNumber(to)}`;
    const vibration = `The vibration at ${unit === 'Hz' ? `${range} Hz` : `order ${range}`}`;
    if (amplitudeNm === null) return `${vibration} is not being measured.`;
    const found = `${vibration} is ±${formatTorque(amplitudeNm)}, against a limit of ±${formatTorque(limitNm)}.`;
    if (amplitudeNm <= limitNm) return found;
    const advice = unit === 'order' && to - from < 1 ? ADVICE.get(Math.round(from + to) / 2) : undefined;
    return `${found} ${advice ?? 'Look in the Campbell map for a resonance or a new excitation.'}`;
  }
}
