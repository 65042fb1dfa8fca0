/** The thread that keeps InfluxDB's queue on the disk. */
import type { Log } from '../../runtime/log.js';
import { serve } from '../../runtime/thread.js';
import type { Point } from './points.js';
import { QueueFiles } from './queue-files.js';

export interface Request {
  folder: string;
  limitBytes: number;
  /** The number of a batch that the server has taken. */
  remove: number | undefined;
  add: Point[];
  wantsOldest: boolean;
}

export interface Report {
  oldest: { number: number; points: Point[] } | undefined;
  bytes: number;
  diskTrouble: string | undefined;
  /** Since the last report, like `lines`. */
  counts: QueueFiles['counts'];
  lines: [level: keyof Log, fields: object, message: string][];
}

const lines: Report['lines'] = [];
const writer = (level: keyof Log) => (fields: object, message: string) => void lines.push([level, fields, message]);
let files: QueueFiles | undefined;

const jobs = {
  exchange({ folder, limitBytes, remove, add, wantsOldest }: Request): Report {
    files ??= new QueueFiles(folder, limitBytes, { warn: writer('warn'), error: writer('error') });
    if (remove !== undefined) files.remove(remove);
    files.add(add);
    const oldest = wantsOldest ? files.oldest() : undefined;
    const { bytes, diskTrouble, counts } = files;
    files.counts = { droppedBytes: 0, damagedFiles: 0 };
    return { oldest, bytes, diskTrouble, counts, lines: lines.splice(0) };
  },
};
export type QueueJobs = typeof jobs;

serve(jobs);
