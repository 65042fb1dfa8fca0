/**
 * Where scanning holds a reader up, other threads scan the coming runs. They find only what `PlainRows` would find
 * itself, up to the first odd line of a run, and the runs keep their order. So no result depends on them.
 */
import { on } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { RowSyntax } from '../../../kernels/text.js';
import type { Chunks } from '../../open.js';
import type { PlainRows } from './plain-rows.js';
import { RUN_BYTES } from './runs.js';
import { buffersOf, type ScanJob } from './scan-job.js';

/** Beyond this, the one thread that puts the rows in order is the limit. Each takes about 20 MB. */
const MOST_THREADS = 7;
/** Fewer runs are scanned before a thread has started. */
const RUNS_TO_JUDGE = 32;
/** What a run has beyond this is left to the reader. */
const MOST_VALUES = 1 << 18;
const YOUNG_HEAP_MB = 2;

interface Waiting {
  /** The syntax of the reader when the run was sent. */
  syntax: RowSyntax;
  job: ScanJob | Promise<ScanJob>;
}

class ScanningThread {
  private readonly worker = new Worker(new URL('./scanning-thread.js', import.meta.url), {
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
  });
  private readonly answers = on(this.worker, 'message') as AsyncIterator<[ScanJob]>;

  scan(job: ScanJob): Promise<ScanJob> {
    this.worker.postMessage(job, buffersOf(job));
    const answer = this.answers.next().then(({ value }) => value[0]);
    // A failure is thrown when the run's turn comes.
    answer.catch(() => {});
    return answer;
  }

  stop(): Promise<unknown> {
    return this.worker.terminate();
  }
}

export class ScanAhead {
  private readonly threads: ScanningThread[] = [];
  private readonly waiting: Waiting[] = [];
  private readonly spare: ScanJob[] = [];
  private judged = { atMs: performance.now(), scanMs: 0 };
  private turn = 0;

  constructor(private readonly plain: PlainRows) {}

  /** The same runs. Before each, the reader is given what has been scanned of it. */
  async *over(runs: Chunks): Chunks {
    const { threads, waiting } = this;
    let failure: { error: unknown } | undefined;
    try {
      for (; ; this.turn++) {
        // A fault further on in the file must not overtake one in the runs that wait.
        const next = await runs.next().catch((error) => {
          failure = { error };
        });
        if (!next || next.done) break;
        for (const wanted = this.wantedThreads(); threads.length < wanted; ) threads.push(new ScanningThread());
        if (threads.length === 0) yield next.value;
        else if (waiting.push(this.send(next.value)) >= 2 * (threads.length + 1)) yield* this.oldest();
      }
      while (waiting.length > 0) yield* this.oldest();
      if (failure) throw failure.error;
    } finally {
      await Promise.all([runs.return(), ...threads.map((thread) => thread.stop())]);
    }
  }

  /** Twice as many scan, the reader included, for as long as it spends most of its time on that. */
  wantedThreads(): number {
    const count = this.threads.length;
    if ((this.turn + 1) % RUNS_TO_JUDGE !== 0) return count;
    const before = this.judged;
    this.judged = { atMs: performance.now(), scanMs: this.plain.scanMs };
    const share = (this.judged.scanMs - before.scanMs) / (this.judged.atMs - before.atMs);
    return share > 0.5 ? Math.min(2 * count + 1, availableParallelism() - 1, MOST_THREADS) : count;
  }

  /** The threads and the reader take turns. */
  private send(run: Buffer): Waiting {
    const { syntax } = this.plain;
    const { run: room, table } = this.spare.pop() ?? this.newJob();
    const memory = room.buffer.byteLength >= run.length ? room.buffer : new ArrayBuffer(run.length);
    const job = { syntax, run: new Uint8Array(memory, 0, run.length), table: { ...table, count: 0 } };
    job.run.set(run);
    return { syntax, job: this.threads.at(this.turn % (this.threads.length + 1))?.scan(job) ?? job };
  }

  private async *oldest(): Chunks {
    const { syntax, job } = this.waiting.shift() as Waiting;
    const done = await job;
    this.plain.ahead = { syntax, table: done.table, row: 0, at: 0 };
    yield Buffer.from(done.run.buffer, 0, done.run.length);
    this.spare.push(done);
  }

  private newJob(): ScanJob {
    const { syntax } = this.plain;
    const places = (syntax.places.at(-1) ?? 0) + 1;
    return {
      syntax,
      run: new Uint8Array(RUN_BYTES),
      table: this.plain.tableFor(Math.floor(MOST_VALUES / places), places),
    };
  }
}
