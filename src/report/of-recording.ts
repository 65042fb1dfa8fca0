/** The report of recordings, gathered while a drive monitor works through them. */

import { basename } from 'node:path';
import { GrowingTrace } from '../analysis/growing-trace.js';
import type { DriveMonitor, MonitorListener } from '../drive/analysis/drive-monitor.js';
import type { LoadEvent } from '../messages/event.js';
import type { RecordingReport } from '../messages/recording.js';
import type { RunDetails } from '../messages/run.js';
import type { DriveSummary } from '../messages/summary.js';
import type { PartConfig } from '../parts/part.js';
import { columnsUsed, describeExtent } from '../recordings/describe.js';
import type { LoadBlock } from '../signal/block.js';
import { sinceFitting } from '../store/history/load-sums.js';
import { type DriveReport, LISTED_EVENTS, type Report } from './report.js';

/** For a signal that has no calendar: a recording, or a test run. */
export function reportOfSignal(
  id: string,
  summary: DriveSummary,
  details: RunDetails,
  configs: Record<string, PartConfig>,
): DriveReport {
  const { loadSpectrum, rainflowMatrix, vibration, counts, events, trace } = details;
  return {
    ...{ id, label: undefined, span: null, waveform: null, journal: null, configs, vibration, counts },
    durationS: summary.coveredS + summary.gapS,
    figures: { ...summary, parts: summary.parts.map(sinceFitting), loadSpectrum, rainflowMatrix },
    validity: summary.validity,
    train: summary.train,
    trace: {
      at: trace.maxNm.map((_, i) => i * trace.stepS),
      step: trace.stepS,
      minNm: trace.minNm,
      maxNm: trace.maxNm,
    },
    events: highest(events),
  };
}

const highest = (events: LoadEvent[]): LoadEvent[] =>
  events.toSorted((a, b) => Math.abs(b.peakNm) - Math.abs(a.peakNm)).slice(0, LISTED_EVENTS);

/** Its memory is fixed. */
export class RecordingReporter implements MonitorListener {
  private readonly trace = new GrowingTrace();
  private readonly counts = { bite: 0, overload: 0 };
  private events: LoadEvent[] = [];

  onLoad(block: LoadBlock): void {
    this.trace.add(block);
  }

  onEvent(event: LoadEvent): void {
    this.counts[event.kind]++;
    this.events = highest([...this.events, event]);
  }

  /** Once the monitor has finished. */
  report(
    monitor: DriveMonitor,
    configs: Record<string, PartConfig>,
    { recordings, warnings }: RecordingReport,
    writtenMs: number,
  ): Report {
    const subject = basename(recordings[0].file) + (recordings.length > 1 ? ` and ${recordings.length - 1} more` : '');
    const spectra = {
      loadSpectrum: monitor.loadSpectrum(),
      rainflowMatrix: monitor.rainflowMatrix(),
      vibration: monitor.transients.vibration(),
    };
    const details = { ...spectra, counts: this.counts, events: this.events, trace: this.trace.save() };
    const drive = reportOfSignal(subject, monitor.summary(), details, configs);
    const readings = recordings.map((recording) => {
      const columns = columnsUsed(recording).map(([label, text]) => `${label}: ${text}`);
      return `${describeExtent(recording)}. Read as ${columns.join('; ')}.`;
    });
    const remarks = [...readings, ...warnings.map((warning) => `Warning: ${warning}`)];
    return { subject, span: null, writtenMs, simulated: false, drives: [drive], alarms: [], remarks };
  }
}
