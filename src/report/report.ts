/** What a condition report holds, whether it comes from the store or from recordings. */

import type { JournalEntry } from '../messages/alarm.js';
import type { Correction } from '../messages/correction.js';
import type { LoadEvent } from '../messages/event.js';
import type { Run } from '../messages/run.js';
import type { DriveSummary } from '../messages/summary.js';
import type { Train } from '../messages/train.js';
import type { Validity } from '../messages/validity.js';
import type { Vibration } from '../messages/vibration.js';
import type { PartConfig } from '../parts/part.js';
import { upToDate } from '../parts/wear/due.js';
import { BEARING_LIFE, FATIGUE_LIFE, livesIn, type NamedLife } from '../parts/wear/lives.js';
import type { TimeSpan } from '../signal/time-span.js';
import type { PeriodPart } from '../store/history/load-sums.js';
import type { PeriodFigures } from '../store/history/period-figures.js';

export const LISTED_EVENTS = 8;

/** The lowest and highest sample of each slice; null is a gap. */
export interface TorqueTrace {
  /** Milliseconds since 1970 in a period, and seconds from the start in a recording or waveform. */
  at: number[];
  step: number;
  minNm: (number | null)[];
  maxNm: (number | null)[];
}

/** One alarm over the whole period. */
export interface AlarmTally {
  alarm: string;
  priority: JournalEntry['priority'];
  /** 0 for one that stood from before the period. */
  raised: number;
  /** When it was at its worst, and what it said then. */
  time: string;
  message: string;
  stateAtEnd: JournalEntry['state'];
}

export type Figures = Omit<PeriodFigures, keyof TimeSpan> & { rainflow: Partial<DriveSummary['rainflow']> };

/** The lives that a part is rated for, each with the share of it that the period used. */
export function livesOf(part: PeriodPart): (NamedLife & { used: number | null })[] {
  const used = { [BEARING_LIFE.rule]: part.bearingLifeUsed, [FATIGUE_LIFE.rule]: part.fatigueUsed };
  for (const other of part.otherLives ?? []) used[other.rule] = other.used;
  return livesIn(part).map((each) => ({ ...each, life: upToDate(each.life), used: used[each.rule] ?? null }));
}

export interface DriveReport {
  id: string;
  label: string | undefined;
  withoutTorque?: boolean;
  /** What the figures were summed over; null for a recording. */
  span: TimeSpan | null;
  durationS: number;
  /** null: there is no sample. */
  figures: Figures | null;
  /** Of a recording. A period has its findings as signal alarms, and in the checks that they kept from passing. */
  validity?: Validity;
  configs: Record<string, PartConfig>;
  train?: Train | null | undefined;
  trace: TorqueTrace;
  vibration: Pick<Vibration, 'spectrum' | 'orders'>;
  counts: Record<LoadEvent['kind'], number>;
  /** The highest first. */
  events: (LoadEvent & { time?: string })[];
  waveform: { time: string; trace: TorqueTrace } | null;
  /** Those in force that bear on the period, or on the life consumed by its end. Newest first. */
  corrections?: Correction[];
  /** null for a recording, which raises none. */
  journal: Journal | null;
}

export interface Journal {
  alarms: AlarmTally[];
  /** The latest entries that are no alarms, such as a replaced part. */
  notes: Pick<JournalEntry, 'time' | 'user' | 'note' | 'message'>[];
}

export interface Report {
  /** The gateway, or the files. */
  subject: string;
  /** As it was asked for, up to the present at most; null for a recording. */
  span: TimeSpan | null;
  /** For the report of a test run. */
  run?: Run;
  writtenMs: number;
  simulated: boolean;
  drives: DriveReport[];
  /** The gateway's own alarms. */
  alarms: AlarmTally[];
  /** How the files were read. */
  remarks: string[];
}
