import type { Fitting, SettingChange } from '../../messages/part.js';
import type { PartRecordState } from '../../messages/saved-state.js';
import { settingsAsText } from '../describe.js';
import type { RatedPart } from '../rated-part.js';
import { BEARING_LIFE, FATIGUE_LIFE } from '../wear/lives.js';
import type { Wear } from '../wear/wear.js';

const MOST_CHANGES = 10;
/** Edits of these are not recorded: they move alarms and forecasts, and change nothing that was measured. */
const HARMLESS = ['warnAt', 'leadTime', 'recentDuty', 'angleTolerance', 'spline', 'centrePart', 'shaftLength'];

/** The rules that judge raceways, so that new bearings forget their old peaks. A joint shaft's peak rating is one. */
export const RACEWAY_RULES = ['peak-torque', 'static-load'];

export interface Replacement {
  what: 'part' | 'bearings';
  fitting: Fitting;
  /** For a spare that is not new. */
  bearingLifeConsumed?: number | undefined;
  fatigueConsumed?: number | undefined;
}

type Service = PartRecordState['whole'];

/** When a part was fitted, and how its configuration has been edited since. */
export class PartRecord {
  whole: Service = { fitting: null, sinceS: null, consumedAtStart: null };
  bearings: Service = { ...this.whole };
  changes: SettingChange[] = [];
  /** The edits found at this start, until an alarm has reported them. */
  unannounced: SettingChange[] = [];
  /** The highest utilisation by a load cycle that an alarm or warning has reported. */
  enduranceTold = 0;
  /** The fatigue damage of the closed cycles that turn at a spike of the signal. */
  spikeDamage = 0;
  private readonly settings: Record<string, string>;

  constructor(part: RatedPart) {
    this.settings = Object.fromEntries(settingsAsText(part).filter(([key]) => !HARMLESS.includes(key)));
  }

  /** When this life began, and how much of it was used up by then. Only the bearings are replaced on their own. */
  startOf({ rule, isFatigue, consumedAtStart = 0 }: Wear): { sinceS: number | null; consumed: number } {
    const service = rule === BEARING_LIFE.rule ? this.bearings : this.whole;
    if (service.consumedAtStart === null) return { sinceS: service.sinceS, consumed: consumedAtStart };
    const isStated = rule === BEARING_LIFE.rule || rule === FATIGUE_LIFE.rule || isFatigue;
    return { sinceS: service.sinceS, consumed: isStated ? service.consumedAtStart : 0 };
  }

  markedSinceS(rule: string): number | null {
    return (RACEWAY_RULES.includes(rule) ? this.bearings : this.whole).sinceS;
  }

  measuredAt(clockS: number): void {
    this.whole.sinceS ??= clockS;
    this.bearings.sinceS ??= clockS;
  }

  fitWhole(replacement: Replacement): void {
    this.whole = { fitting: replacement.fitting, sinceS: null, consumedAtStart: replacement.fatigueConsumed ?? 0 };
    this.fitBearings(replacement);
  }

  fitBearings({ fitting, bearingLifeConsumed = 0 }: Replacement): void {
    this.bearings = { fitting, sinceS: null, consumedAtStart: bearingLifeConsumed };
  }

  /** Notes how `before` differs from the settings in force, with the life that was consumed until now. */
  noteEdits(before: Record<string, string>, then: Omit<SettingChange, 'setting' | 'from' | 'to'>): void {
    const { settings } = this;
    this.unannounced = Object.keys({ ...before, ...settings })
      .filter((setting) => before[setting] !== settings[setting])
      .map((setting) => ({ setting, from: before[setting] ?? null, to: settings[setting] ?? null, ...then }));
    this.changes = [...this.changes, ...this.unannounced].slice(-MOST_CHANGES);
  }

  save(): PartRecordState {
    const { settings, changes, enduranceTold, spikeDamage } = this;
    return { whole: { ...this.whole }, bearings: { ...this.bearings }, settings, changes, enduranceTold, spikeDamage };
  }

  restore({ whole, bearings, changes, enduranceTold, spikeDamage = 0 }: PartRecordState): void {
    this.whole = { ...whole };
    this.bearings = { ...bearings };
    this.changes = changes;
    this.enduranceTold = enduranceTold;
    this.spikeDamage = spikeDamage;
  }
}
