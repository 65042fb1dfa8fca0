import type { Fitting, SettingChange } from '../../messages/part.js';
import type { PartRecordState } from '../../messages/saved-state.js';
import { settingsAsText } from '../describe.js';
import type { RatedPart } from '../rated-part.js';
import type { LifeConfig } from '../rules/life.js';

const MOST_CHANGES = 10;
/** These set alarms and outlooks. They change the meaning of nothing that was measured. */
const HARMLESS = ['warnAt', 'leadTime', 'recentDuty'];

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
  /** The edits found at this start, until an alarm has told of them. */
  unannounced: SettingChange[] = [];
  /** The highest utilisation of `endurance` that an alarm or warning has told of. */
  enduranceTold = 0;
  private readonly settings: Record<string, string>;

  constructor(private readonly part: RatedPart) {
    this.settings = Object.fromEntries(settingsAsText(part).filter(([key]) => !HARMLESS.includes(key)));
  }

  get bearingLifeAtStart(): number {
    return this.bearings.consumedAtStart ?? (this.part.config as LifeConfig).bearingLifeConsumed ?? 0;
  }

  get fatigueAtStart(): number {
    return this.whole.consumedAtStart ?? (this.part.config as LifeConfig).fatigueConsumed ?? 0;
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
    const { settings, changes, enduranceTold } = this;
    return { whole: { ...this.whole }, bearings: { ...this.bearings }, settings, changes, enduranceTold };
  }

  restore({ whole, bearings, changes, enduranceTold }: PartRecordState): void {
    this.whole = { ...whole };
    this.bearings = { ...bearings };
    this.changes = changes;
    this.enduranceTold = enduranceTold;
  }
}
