/** The report of recordings, gathered while a drive monitor works through them. */

import { basename } from 'node:path';
import type { DriveMonitor, MonitorListener } from '../drive/analysis/drive-monitor.js';
import type { LoadEvent } from '../messages/event.js';
import type { RecordingReport } from '../messages/recording.js';
import type { PartConfig } from '../parts/part.js';
import { columnsUsed, describeExtent } from '../recordings/describe.js';
import type { LoadBlock } from '../signal/block.js';
import { sinceFitting } from '../store/history/load-sums.js';
import { type DriveReport, LISTED_EVENTS, type Report, TRACE_POINTS } from './report.js';

/** Its memory is fixed: the slices of the trace double in length whenever the recording outgrows them. */
export class RecordingReporter implements MonitorListener {
  private readonly minNm = new Float64Array(TRACE_POINTS).fill(Number.POSITIVE_INFINITY);
  private readonly maxNm = new Float64Array(TRACE_POINTS).fill(Number.NEGATIVE_INFINITY);
  private stepS = 0;
  private readonly counts = { bite: 0, overload: 0 };
  private events: LoadEvent[] = [];

  onLoad({ count, timeS, torqueNm, intervalS }: LoadBlock): void {
    if (count === 0) return;
    const { minNm, maxNm } = this;
    // Two samples to a slice, so that jitter leaves none empty.
    this.stepS ||= 2 * intervalS || 1e-6;
    while (timeS[count - 1] / this.stepS >= TRACE_POINTS) this.widen();
    for (let i = 0; i < count; i++) {
      const slice = Math.floor(timeS[i] / this.stepS);
      if (torqueNm[i] < minNm[slice]) minNm[slice] = torqueNm[i];
      if (torqueNm[i] > maxNm[slice]) maxNm[slice] = torqueNm[i];
    }
  }

  onEvent(event: LoadEvent): void {
    this.counts[event.kind]++;
    this.events = [...this.events, event]
      .sort((a, b) => Math.abs(b.peakNm) - Math.abs(a.peakNm))
      .slice(0, LISTED_EVENTS);
  }

  /** Once the monitor has finished. */
  report(
    monitor: DriveMonitor,
    configs: Record<string, PartConfig>,
    { recordings, warnings }: RecordingReport,
    writtenMs: number,
  ): Report {
    const summary = monitor.summary();
    const parts = summary.parts.map(sinceFitting);
    const slices = this.maxNm.findLastIndex(Number.isFinite) + 1;
    const column = (values: Float64Array): (number | null)[] =>
      Array.from(values.subarray(0, slices), (value) => (Number.isFinite(value) ? value : null));
    const at = Array.from({ length: slices }, (_, i) => i * this.stepS);
    const subject = basename(recordings[0].file) + (recordings.length > 1 ? ` and ${recordings.length - 1} more` : '');
    const drive: DriveReport = {
      ...{ id: subject, label: undefined, span: null, waveform: null, journal: null },
      durationS: summary.coveredS + summary.gapS,
      figures: { ...summary, parts, loadSpectrum: monitor.loadSpectrum(), rainflowMatrix: monitor.rainflowMatrix() },
      validity: summary.validity,
      configs,
      trace: { at, step: this.stepS, minNm: column(this.minNm), maxNm: column(this.maxNm) },
      vibration: monitor.transients.vibration(),
      counts: this.counts,
      events: this.events,
    };
    const readings = recordings.map((recording) => {
      const columns = columnsUsed(recording).map(([label, text]) => `${label}: ${text}`);
      return `${describeExtent(recording)}. Read as ${columns.join('; ')}.`;
    });
    const remarks = [...readings, ...warnings.map((warning) => `Warning: ${warning}`)];
    return { subject, span: null, writtenMs, simulated: false, drives: [drive], alarms: [], remarks };
  }

  private widen(): void {
    const { minNm, maxNm } = this;
    for (let i = 0; i < TRACE_POINTS / 2; i++) {
      minNm[i] = Math.min(minNm[2 * i], minNm[2 * i + 1]);
      maxNm[i] = Math.max(maxNm[2 * i], maxNm[2 * i + 1]);
    }
    minNm.fill(Number.POSITIVE_INFINITY, TRACE_POINTS / 2);
    maxNm.fill(Number.NEGATIVE_INFINITY, TRACE_POINTS / 2);
    this.stepS *= 2;
  }
}
