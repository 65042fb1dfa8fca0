/** Points that wait for InfluxDB. A thread keeps them on the disk; until it has them, they are held here. */
import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { backoffS } from '../../runtime/backoff.js';
import type { Clock } from '../../runtime/clock.js';
import type { Log } from '../../runtime/log.js';
import { Thread } from '../../runtime/thread.js';
import { BATCH_POINTS, type Point } from './points.js';
import type { QueueJobs, Report } from './queue-thread.js';

/** A disk that has not answered for this long counts as hung. */
const HUNG_AFTER_S = 3;
/** About 10 MB. */
const MAX_HELD_POINTS = 20_000;
const RESTART = { firstS: 1, longestS: 30 };
const CLOSE_WITHIN_MS = 700;

interface Place {
  folder: string;
  limitBytes: number;
}

/** Emits `batch` when one may be at hand, and `loss` when it has dropped readings. */
export class PointQueue extends EventEmitter<{ batch: []; loss: [] }> {
  readonly counts = { droppedBytes: 0, droppedPoints: 0, damagedFiles: 0, restarts: 0 };
  bytes = 0;
  /** Batches that the thread has not confirmed, oldest first. */
  private readonly held = new Set<Point[]>();
  /** Fetched ahead, so that the sender never waits for the disk. */
  private oldest: Report['oldest'];
  private toRemove: number | undefined;
  private thread: Thread<QueueJobs> | undefined;
  private askedS: number | undefined;
  private diskTrouble: string | undefined;
  private threadTrouble: string | undefined;
  private failures = 0;
  private restart?: NodeJS.Timeout;

  /** Rejects if the folder cannot be used. */
  static async open(place: Place, deps: { clock: Clock; log: Log }): Promise<PointQueue> {
    const queue = new PointQueue(place, deps);
    const thread = queue.startThread();
    try {
      await queue.exchange(thread);
      return queue;
    } catch (error) {
      clearTimeout(queue.restart);
      await thread.stop();
      throw error;
    }
  }

  private constructor(
    private readonly place: Place,
    private readonly deps: { clock: Clock; log: Log },
  ) {
    super();
  }

  get heldPoints(): number {
    return [...this.held].reduce((sum, { length }) => sum + length, 0);
  }

  get isEmpty(): boolean {
    return this.held.size === 0 && !this.oldest && (this.askedS === undefined || this.outage !== undefined);
  }

  get trouble(): string | undefined {
    return this.outage ?? this.diskTrouble;
  }

  /** Why the thread takes nothing. */
  private get outage(): string | undefined {
    const waitedS = this.askedS === undefined ? 0 : this.deps.clock.monotonicS() - this.askedS;
    return waitedS >= HUNG_AFTER_S ? `the disk has not answered for ${Math.floor(waitedS)} s` : this.threadTrouble;
  }

  add(points: Point[]): void {
    for (let from = 0; from < points.length; from += BATCH_POINTS)
      this.held.add(points.slice(from, from + BATCH_POINTS));
    const { outage } = this;
    if (outage) {
      this.deps.log.error({ folder: this.place.folder }, `The InfluxDB queue cannot be written (${outage})`);
      this.dropExcess();
      this.emit('batch');
    }
    this.work();
  }

  private dropExcess(): void {
    let excess = this.heldPoints - MAX_HELD_POINTS;
    for (const points of this.held) {
      if (excess <= 0) return;
      excess -= points.length;
      this.held.delete(points);
      this.counts.droppedPoints += points.length;
      this.deps.log.warn({}, 'The InfluxDB queue cannot be written, so its oldest readings are dropped');
      this.emit('loss');
    }
  }

  /** The batch to send next. It stays in the queue until `done` is called. */
  next(): { points: Point[]; done(): void } | undefined {
    const { oldest } = this;
    if (oldest) {
      const done = (): void => {
        // A new thread may have given this number to another batch.
        if (this.oldest !== oldest) return;
        this.oldest = undefined;
        this.toRemove = oldest.number;
        this.work();
      };
      return { points: oldest.points, done };
    }
    // Without a disk, points go to the server from memory. One that is also queued later only overwrites itself.
    const [points] = this.held;
    return points && this.outage ? { points, done: () => this.held.delete(points) } : undefined;
  }

  private startThread(): Thread<QueueJobs> {
    const thread = new Thread<QueueJobs>(new URL('./queue-thread.js', import.meta.url), (cause) =>
      this.replace(thread, cause),
    );
    this.thread = thread;
    return thread;
  }

  /** One request at a time, so that nothing piles up in front of a thread that hangs. */
  private work(force = false): void {
    const { thread } = this;
    if (!thread || this.askedS !== undefined) return;
    if (force || this.held.size > 0 || this.toRemove !== undefined) {
      this.exchange(thread).catch((error: Error) => this.replace(thread, error));
    }
  }

  private async exchange(thread: Thread<QueueJobs>): Promise<void> {
    const { clock, log } = this.deps;
    const [add = []] = this.held;
    const request = { ...this.place, remove: this.toRemove, add, wantsOldest: !this.oldest };
    this.toRemove = undefined;
    this.askedS = clock.monotonicS();
    const { oldest, bytes, diskTrouble, counts, lines } = await thread.call('exchange', request);
    if (this.outage) log.info({}, 'The InfluxDB queue is written again');
    this.askedS = undefined;
    this.threadTrouble = undefined;
    this.failures = 0;
    this.held.delete(add);
    this.oldest ??= oldest;
    this.bytes = bytes;
    this.diskTrouble = diskTrouble;
    this.counts.droppedBytes += counts.droppedBytes;
    this.counts.damagedFiles += counts.damagedFiles;
    for (const [level, fields, message] of lines) log[level](fields, message);
    if (counts.droppedBytes > 0) this.emit('loss');
    this.work();
    this.emit('batch');
  }

  /** A new thread reads the folder afresh. */
  private replace(thread: Thread<QueueJobs>, cause: Error): void {
    if (this.thread !== thread) return;
    void thread.stop();
    this.thread = undefined;
    this.askedS = undefined;
    this.oldest = undefined;
    this.toRemove = undefined;
    this.threadTrouble = `its thread has failed: ${cause.message}`;
    this.counts.restarts++;
    this.deps.log.error({ err: cause }, 'The thread of the InfluxDB queue has failed, and is started again');
    const again = (): void => {
      this.startThread();
      this.work(true);
    };
    this.restart = setTimeout(again, 1000 * backoffS(RESTART, this.failures++));
  }

  async close(): Promise<void> {
    const endMs = performance.now() + CLOSE_WITHIN_MS;
    while (this.askedS !== undefined && !this.outage && performance.now() < endMs) await sleep(10);
    const points = this.heldPoints;
    if (points > 0) this.deps.log.warn({ points }, 'The last readings reached neither InfluxDB nor its queue');
    clearTimeout(this.restart);
    // Not awaited: a thread that hangs in the disk ends only when the disk lets it go.
    void this.thread?.stop();
    this.thread = undefined;
  }
}
