import { EventEmitter } from 'node:events';
import type { Run } from '../../messages/run.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { Telemetry, Trace } from '../../messages/telemetry.js';

/** The newest figures of every drive, for outputs. Nothing is queued, and a listener must not wait. */
export class Readings extends EventEmitter<{
  telemetry: [telemetry: Telemetry];
  /** Every drive has just ended its telemetry interval. */
  second: [];
  life: [driveId: string, summary: DriveSummary];
  trace: [trace: Trace];
  /** It has just ended. */
  run: [run: Run];
  /** A scheduled report has been written. `period` is in words. */
  report: [path: string, period: string];
  /** Drives may have come, gone or changed. */
  reloaded: [];
}> {}
