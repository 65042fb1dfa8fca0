import type { PassRulesState } from '../../messages/saved-state.js';
import { formatNumber, formatTorque } from '../../signal/format.js';
import type { Condition } from '../condition.js';
import type { BiteFigures } from './bite.js';
import { Drift } from './drift.js';
import type { PassSettings } from './settings.js';

type RatedBite = BiteFigures & { taf: number };

const percent = (share: number): string => `${formatNumber(Math.abs(share) * 100, 2)} %`;

/** The alarms that follow from bites: a high TAF, and a drift of TAF or ringing frequency. */
export class PassRules {
  readonly taf: Drift;
  readonly ringing: Drift;
  /** The bite with the highest TAF since the rules last reported. */
  private worst: RatedBite | undefined;

  constructor(private readonly settings: PassSettings) {
    this.taf = new Drift(settings.drift.passes, settings.drift.taf);
    this.ringing = new Drift(settings.drift.passes, settings.drift.ringing);
  }

  add(bite: BiteFigures): void {
    const { taf } = bite;
    if (taf !== null && taf > (this.worst?.taf ?? 0)) this.worst = { ...bite, taf };
    if (taf !== null && bite.tafReliable) this.taf.add(taf);
    if (bite.ringingHz !== null) this.ringing.add(bite.ringingHz);
  }

  forgetBaseline(): void {
    this.taf.forget();
    this.ringing.forget();
  }

  conditions(): Condition[] {
    const { worst } = this;
    this.worst = undefined;
    return [this.highTaf(worst), this.tafDrift(), this.ringingDrift()];
  }

  save(): PassRulesState {
    return { taf: this.taf.save(), ringing: this.ringing.save() };
  }

  restore(state: PassRulesState): void {
    this.taf.restore(state.taf);
    this.ringing.restore(state.ringing);
  }

  private highTaf(bite: RatedBite | undefined): Condition {
    const limit = this.settings.tafLimit;
    return {
      alarm: 'passes.taf',
      active: bite !== undefined && bite.taf > limit,
      priority: 'medium',
      value: bite?.taf ?? null,
      limit,
      unit: null,
      latching: true,
      instant: true,
      ofLoad: true,
      message: () => {
        if (!bite || bite.taf <= limit) return `No further bite has had a TAF above ${limit}.`;
        const torques = `${formatTorque(bite.peakNm)} on a steady ${formatTorque(bite.steadyNm)}`;
        const doubt = bite.tafReliable ? '' : ' The signal is too slow or too noisy to show the peak exactly.';
        return `A bite had a TAF of ${formatNumber(bite.taf, 3)} (${torques}), above the limit of ${limit}.${doubt} Check the backlash of spindles, couplings and gears, and on a mill the entry speed and temperature of the stock.`;
      },
    };
  }

  /** Only a rise counts: a TAF that falls is no wear. */
  private tafDrift(): Condition {
    const { level, baseline, allowance } = this.taf;
    const limit = baseline === null ? null : baseline + allowance;
    const active = level !== null && limit !== null && level > limit;
    return {
      alarm: 'passes.taf-drift',
      active,
      priority: 'low',
      value: level,
      limit,
      unit: null,
      message: () =>
        this.driftMessage('TAF', '', this.taf, active && 'Backlash is growing: check spindles, couplings and gears.'),
    };
  }

  private ringingDrift(): Condition {
    const { level, baseline, allowance } = this.ringing;
    const change = level === null || baseline === null ? 0 : level - baseline;
    const active = Math.abs(change) > allowance;
    const below = change <= 0;
    const advice = below
      ? 'The drive has become softer or heavier: look for a crack, a loose joint or a worn elastic element.'
      : 'The drive has become stiffer or lighter: look for a hardened elastic element or a changed mass, such as a roll.';
    return {
      alarm: 'passes.ringing-drift',
      active,
      priority: 'low',
      value: level,
      limit: baseline === null ? null : baseline + (below ? -allowance : allowance),
      unit: 'Hz',
      below,
      message: () => this.driftMessage('ringing frequency', ' Hz', this.ringing, active && advice),
    };
  }

  private driftMessage(figure: string, unit: string, { level, baseline }: Drift, advice: string | false): string {
    if (level === null || baseline === null) return `The baseline of the ${figure} is being learned.`;
    const now = `The ${figure} of the last ${this.settings.drift.passes} passes is ${formatNumber(level, 3)}${unit}`;
    const change = `${percent(level / baseline - 1)} ${level < baseline ? 'below' : 'above'}`;
    return `${now}, ${change} its baseline of ${formatNumber(baseline, 3)}${unit}.${advice ? ` ${advice}` : ''}`;
  }
}
