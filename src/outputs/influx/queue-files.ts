/**
 * Points that wait for InfluxDB, as numbered files of one batch each: gzipped lines of JSON. A file goes when the
 * server has taken it. Sending one twice does no harm, since equal points overwrite each other, so there is no
 * position to keep. They are not in the store, which a long outage would make slow to check and to back up.
 */
import {
  appendFileSync,
  closeSync,
  fdatasyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statfsSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import type { Log } from '../../runtime/log.js';
import { UserError } from '../../signal/user-error.js';
import { BATCH_POINTS, type Point } from './points.js';

const MAX_MEMORY_BYTES = 8e6;
/** Disk space that the queue leaves to the store, whose totals and alarms matter more than old readings. */
const LEAVE_FREE_BYTES = 100e6;
const FILE_NAME = /^(\d{12})\.jsonl\.gz$/;

interface Batch {
  number: number;
  bytes: number;
  /** Holds the batch when the disk would not. */
  memory?: Buffer;
}

export class QueueFiles {
  counts = { droppedBytes: 0, damagedFiles: 0 };
  bytes = 0;
  /** Why the disk did not take the last points. */
  diskTrouble: string | undefined;
  private memoryBytes = 0;
  private readonly batches: Batch[];
  private growing?: { batch: Batch; points: number };
  private lastNumber: number;

  constructor(
    private readonly folder: string,
    private readonly limitBytes: number,
    private readonly log: Pick<Log, 'warn' | 'error'>,
  ) {
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      // A full disk must not keep the gateway from starting.
      if ((error as NodeJS.ErrnoException).code !== 'ENOSPC') throw unusable(folder, error);
    }
    this.batches = this.findBatches();
    this.lastNumber = this.batches.at(-1)?.number ?? 0;
    for (const { bytes } of this.batches) this.bytes += bytes;
  }

  private findBatches(): Batch[] {
    try {
      const numbers = readdirSync(this.folder).flatMap((name) => FILE_NAME.exec(name)?.[1] ?? []);
      return numbers.sort().map((digits) => ({ number: +digits, bytes: statSync(this.pathOf(+digits)).size }));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
      throw unusable(this.folder, error);
    }
  }

  private pathOf(number: number): string {
    return join(this.folder, `${String(number).padStart(12, '0')}.jsonl.gz`);
  }

  add(points: Point[]): void {
    for (let from = 0; from < points.length; from += BATCH_POINTS)
      this.addSome(points.slice(from, from + BATCH_POINTS));
  }

  private addSome(points: Point[]): void {
    const packed = gzipSync(points.map((point) => `${JSON.stringify(point)}\n`).join(''), { level: 3 });
    if (this.growing && this.growing.points + points.length > BATCH_POINTS) this.growing = undefined;
    try {
      this.append(packed, points.length);
      this.diskTrouble = undefined;
    } catch (error) {
      this.diskTrouble = (error as NodeJS.ErrnoException).code;
      this.log.error({ folder: this.folder }, `The InfluxDB queue cannot be written (${this.diskTrouble})`);
      this.growing = undefined;
      this.batches.push({ number: ++this.lastNumber, bytes: packed.length, memory: Buffer.from(packed) });
      this.memoryBytes += packed.length;
    }
    this.bytes += packed.length;
    while (this.bytes > this.limitBytes) this.drop(this.batches[0], 'has reached influx.queueLimit');
    while (this.memoryBytes > MAX_MEMORY_BYTES) {
      this.drop(this.batches.find(({ memory }) => memory) as Batch, 'cannot be written');
    }
  }

  private append(packed: Buffer, points: number): void {
    if (!this.growing) this.makeRoom();
    const batch = this.growing?.batch ?? { number: ++this.lastNumber, bytes: 0 };
    const path = this.pathOf(batch.number);
    const file = openSync(path, 'a');
    try {
      appendFileSync(file, packed);
      // Only a backlog is synced. While the server keeps up, a file is gone in milliseconds, and a sync would only wear the disk.
      if (this.batches.length > 0) fdatasyncSync(file);
    } catch (error) {
      if (batch.bytes === 0) rmSync(path, { force: true });
      throw error;
    } finally {
      closeSync(file);
    }
    if (!this.growing) this.batches.push(batch);
    batch.bytes += packed.length;
    this.growing = { batch, points: points + (this.growing?.points ?? 0) };
  }

  /** On a nearly full disk, a queue that is already long drops its oldest file for each new one, and so stops growing. */
  private makeRoom(): void {
    mkdirSync(this.folder, { recursive: true });
    if (this.bytes < MAX_MEMORY_BYTES) return;
    const { bavail, bsize } = statfsSync(this.folder);
    if (bavail * bsize < LEAVE_FREE_BYTES) this.drop(this.batches[0], 'is short of disk space');
  }

  private drop(batch: Batch, reason: string): void {
    this.counts.droppedBytes += batch.bytes;
    this.remove(batch.number);
    this.log.warn({}, `The InfluxDB queue ${reason}, so its oldest readings are dropped`);
  }

  remove(number: number): void {
    const index = this.batches.findIndex((batch) => batch.number === number);
    if (index < 0) return;
    const [batch] = this.batches.splice(index, 1);
    if (this.growing?.batch === batch) this.growing = undefined;
    this.bytes -= batch.bytes;
    if (batch.memory) this.memoryBytes -= batch.bytes;
    try {
      rmSync(this.pathOf(batch.number), { force: true });
    } catch {
      // It is sent once more after the next start.
    }
  }

  /** The oldest batch that can be read. It stays in the queue until it is removed. */
  oldest(): { number: number; points: Point[] } | undefined {
    for (let [batch] = this.batches; batch; [batch] = this.batches) {
      if (this.growing?.batch === batch) this.growing = undefined;
      const points = this.read(batch);
      if (points.length > 0) return { number: batch.number, points };
      this.remove(batch.number);
    }
    return undefined;
  }

  private read({ number, memory }: Batch): Point[] {
    try {
      // A power cut leaves a file cut short. All but its unfinished line is good.
      const options = { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: 64e6 };
      const lines = gunzipSync(memory ?? readFileSync(this.pathOf(number)), options)
        .toString()
        .split('\n');
      return lines.slice(0, -1).map((line) => JSON.parse(line));
    } catch (error) {
      this.counts.damagedFiles++;
      const details = { file: this.pathOf(number), cause: (error as Error).message };
      this.log.warn(details, 'A file of the InfluxDB queue cannot be read, and is skipped');
      return [];
    }
  }
}

function unusable(folder: string, cause: unknown): UserError {
  return new UserError(`The InfluxDB queue cannot use the folder ${folder}: ${(cause as Error).message}`, { cause });
}
