/** What `shaftwatch view` answers its pages. Times count from the first row, gaps included. */
import type { LoadEvent } from './event.js';
import type { PartSummary } from './part.js';
import type { Analysis } from './recording.js';
import type { LoadSpectrumTable, RainflowMatrix } from './spectra.js';
import type { Vibration } from './vibration.js';

export interface ViewedRecording {
  name: string;
  rows: number;
  /** Where the hold of the last row ends. */
  durationS: number;
  /** The shortest nominal interval between rows. */
  intervalS: number;
  /** The largest torque, without its sign. */
  largestNm: number;
  /** As judged over the whole recording. */
  parts: PartSummary[];
  /** How each file was read. */
  files: { extent: string; columns: [label: string, text: string][] }[];
}

/** What `analyze --json` gives for the rows of a stretch, and their spectra. Its own times count from `fromS`. */
export interface StretchAnalysis extends Analysis {
  /** The first row of the stretch, and its last. */
  fromS: number;
  toS: number;
  /** As `analyze --each` gives it. */
  result: PartSummary['status'] | 'doubtful';
  /** Of all events, where `events` lists the most notable. */
  eventCounts: Record<LoadEvent['kind'], number>;
  loadSpectrum: LoadSpectrumTable;
  rainflowMatrix: RainflowMatrix;
  vibration: Vibration;
}
