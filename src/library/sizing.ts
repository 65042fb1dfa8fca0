import type { LoadStep } from '../analysis/bearing-life.js';
import { judgeByDuty, readPart, selectWith } from '../config/duty.js';
import type { Assessment, Selection } from '../messages/sizing.js';
import { ratePart } from '../parts/rated-part.js';
import { SettingError } from '../parts/settings.js';
import { seriesToSelectFrom } from '../parts/sizing/selection.js';
import { UserError } from '../signal/user-error.js';

export { listModels } from '../parts/listing.js';

interface PartSettings {
  angle?: string;
  temperature?: string;
  ratio?: number;
  ratings?: Record<string, string | undefined>;
  /** The other settings of the part's family. One that it does not take is refused. */
  [setting: string]: unknown;
}

/** A part as the configuration file describes it. Quantities are text with a unit, such as `'4 deg'`. */
export interface PartDescription extends PartSettings {
  model: string;
}

/** A duty as the flags of `shaftwatch check` describe it. Quantities are text with a unit, such as `'400 kW'`. */
export interface DutyDescription {
  power?: string;
  torque?: string;
  speed?: string;
  steps?: readonly LoadStep[];
  peak?: string;
  vibratory?: string;
  frequency?: string;
  serviceFactor?: number;
  life?: string;
  /** The other sizing settings of the part's family. One that it does not take is refused. */
  [setting: string]: unknown;
}

/** Puts the name of the setting in front of what is wrong with it. */
export function namingSettings<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof SettingError ? new UserError(error.located) : error;
  }
}

/** Judges a part against a duty from data-sheet figures. */
export function checkPart(part: PartDescription, duty: DutyDescription): Assessment {
  return namingSettings(() => {
    const rated = ratePart(readPart(part));
    return judgeByDuty(duty, rated.family)(rated);
  });
}

/** For each series that `series` stands for, such as `'voith R'`, the smallest size that holds the duty. */
export function selectPart(series: string, settings: PartSettings, duty: DutyDescription): Selection[] {
  return namingSettings(() => selectWith(seriesToSelectFrom(series, settings, readPart), duty, judgeByDuty));
}
