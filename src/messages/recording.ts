/** What `analyze --json` prints beside the drive summary. */
import type { LoadEvent } from './event.js';
import type { DriveSummary } from './summary.js';

export interface ColumnUsed {
  /** Counted from 1. */
  column: number;
  name: string | null;
  /** Only in a format that has groups. */
  group?: string;
  unit: string | null;
  /** How it was chosen or joined, where that is not plain. */
  note?: string;
}

/** How one file was read. */
export interface Recording {
  file: string;
  format: string;
  rows: number;
  /** null in a format that has no lines. */
  firstRowLine: number | null;
  /** Lines of text within and below the table, other than repeats of the header. */
  skippedLines: number;
  /** Every column, with its unit as the header writes it. */
  columns: ColumnUsed[];
  /** null where the rows are evenly spaced, by `--rate` or by the header. */
  time: ColumnUsed | null;
  /** The nominal interval between rows. */
  intervalS: number;
  /** ISO 8601, where the rows have dates. With no Z, the file names no time zone. */
  start: string | null;
  torque: ColumnUsed;
  speed: ColumnUsed | null;
  constantSpeedRpm: number | null;
  /** Measured angles, temperatures and forces. */
  inputs: ColumnUsed[];
}

export interface RecordingReport {
  recordings: Recording[];
  warnings: string[];
}

/** One channel, in its own unit. Blank and invalid samples are left out; with no others, the figures are null. */
export interface ChannelSummary extends Omit<ColumnUsed, 'group'> {
  group: string | null;
  count: number;
  /** The nominal interval between samples, where the file shows it. */
  intervalS: number | null;
  min: number | null;
  max: number | null;
  mean: number | null;
}

/** What `channels --json` prints. */
export interface ChannelList {
  format: string;
  channels: ChannelSummary[];
  warnings: string[];
}

export interface Analysis extends DriveSummary, RecordingReport {
  gateNm: number;
  events: LoadEvent[];
}
