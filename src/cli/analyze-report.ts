import type { DriveMonitor, MonitorListener, MonitorSettings } from '../drive/analysis/drive-monitor.js';
import type { RecordingReport } from '../messages/recording.js';
import { RecordingReporter } from '../report/of-recording.js';
import { checkReportName, writeReport } from '../report/report-file.js';

/** `analyze --report` */
export class HtmlReport {
  private readonly reporter = new RecordingReporter();

  constructor(private readonly path: string) {
    checkReportName('--report', path);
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

  write(monitor: DriveMonitor, { parts }: MonitorSettings, reading: RecordingReport): void {
    writeReport(this.path, this.reporter.report(monitor, parts, reading, Date.now()));
  }
}
