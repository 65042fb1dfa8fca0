/** A thread that `ScanAhead` starts. It scans the rows at the start of each run, and hands the job back. */
import { parentPort } from 'node:worker_threads';
import { endOfWholeLines } from '../../../text/lines.js';
import { Reach } from '../../../text/reach.js';
import { scanPiece } from './plain-rows.js';
import { buffersOf, type ScanJob } from './scan-job.js';

parentPort?.on('message', (job: ScanJob) => {
  const { syntax, run, table } = job;
  const [end, reach] = [endOfWholeLines(run), new Reach()];
  for (let start = 0, last = -1; start > last && start < end && table.count < table.ends.length; )
    [last, start] = [start, scanPiece(syntax, run, { start, end, reach }, table)];
  parentPort?.postMessage(job, buffersOf(job));
});
