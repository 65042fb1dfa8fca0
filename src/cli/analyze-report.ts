import type { DriveMonitor, MonitorListener, MonitorSettings } from '../drive/analysis/drive-monitor.js';
import type { RecordingReport } from '../messages/recording.js';
import { RecordingReporter } from '../report/of-recording.js';
import type { Report } from '../report/report.js';
import { checkReportName, writeReport } from '../report/report-file.js';

/** `analyze --report`, and the reports of `view`. With no path it writes nothing. */
export class HtmlReport {
  private readonly reporter = new RecordingReporter();

  constructor(private readonly path: string | undefined) {
    if (path !== undefined) checkReportName('--report', path);
  }

  listenerBeside(other: MonitorListener = {}): MonitorListener {
    return {
      onLoad: (block, closed): void => {
        this.reporter.onLoad(block);
        other.onLoad?.(block, closed);
      },
      onEvent: (event): void => {
        this.reporter.onEvent(event);
        other.onEvent?.(event);
      },
    };
  }

  of(monitor: DriveMonitor, { parts }: MonitorSettings, reading: RecordingReport): Report {
    return this.reporter.report(monitor, parts, reading, Date.now());
  }

  write(monitor: DriveMonitor, settings: MonitorSettings, reading: RecordingReport): void {
    if (this.path !== undefined) writeReport(this.path, this.of(monitor, settings, reading));
  }
}
