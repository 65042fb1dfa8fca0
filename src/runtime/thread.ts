/** Work that may wait for a disk runs in a thread of its own. Only plain data goes there and back. */
import { parentPort, Worker } from 'node:worker_threads';
import { UserError } from '../signal/user-error.js';

/** Left alone, the heap for short-lived objects grows with the time that the thread has run. */
const YOUNG_HEAP_MB = 4;

export type Jobs = Record<string, (...args: never[]) => unknown>;
export type Outcome<Result> = { result: Result; error?: undefined } | { error: Error };
type ResultOf<Job extends Jobs[string]> = Awaited<ReturnType<Job>>;

interface Request {
  id: number;
  job: string;
  args: unknown[];
}

/** An error's class does not survive the crossing, so a `UserError` travels as its message. */
type Reply = { id: number } & ({ result: unknown } | { refusal: string } | { error: Error });

/**
 * The near side of a thread whose module calls `serve`. Jobs start in the order in which they were asked for.
 * Whoever asks must bound how many are `unanswered`.
 */
export class Thread<Own extends Jobs> {
  private readonly worker: Worker;
  private readonly waiting = new Map<number, (outcome: Outcome<never>) => void>();
  private lastId = 0;
  private end: Error | undefined;

  /** `onDeath` is called if the thread ends without `stop`, after every unanswered job has failed. */
  constructor(module: URL, onDeath: (cause: Error) => void = () => {}) {
    this.worker = new Worker(module, { resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB } });
    const died = (cause: Error): void => {
      if (this.failAll(cause)) onDeath(cause);
    };
    this.worker.on('message', (reply: Reply) => this.answer(reply));
    this.worker.on('error', died).on('exit', (status) => died(new Error(`it ended with status ${status}`)));
  }

  get unanswered(): number {
    return this.waiting.size;
  }

  /** `args` are copied before this returns. */
  ask<Job extends keyof Own & string>(
    job: Job,
    args: Parameters<Own[Job]>,
    done: (outcome: Outcome<ResultOf<Own[Job]>>) => void,
  ): void {
    if (this.end) {
      done({ error: this.end });
      return;
    }
    this.worker.postMessage({ id: ++this.lastId, job, args } satisfies Request);
    this.waiting.set(this.lastId, done);
  }

  call<Job extends keyof Own & string>(job: Job, ...args: Parameters<Own[Job]>): Promise<ResultOf<Own[Job]>> {
    return new Promise((resolve, reject) =>
      this.ask(job, args, (outcome) => (outcome.error ? reject(outcome.error) : resolve(outcome.result))),
    );
  }

  /** A thread that hangs in the disk ends only when the disk lets it go. */
  async stop(): Promise<void> {
    this.failAll(new Error('it has been stopped'));
    await this.worker.terminate();
  }

  private answer(reply: Reply): void {
    const done = this.waiting.get(reply.id);
    this.waiting.delete(reply.id);
    done?.('refusal' in reply ? { error: new UserError(reply.refusal) } : (reply as Outcome<never>));
  }

  private failAll(error: Error): boolean {
    if (this.end) return false;
    this.end = error;
    for (const id of [...this.waiting.keys()]) this.answer({ id, error });
    return true;
  }
}

/** The far side. A job that throws fails alone. */
export function serve(jobs: Jobs): void {
  const reply = (message: Reply): void => parentPort?.postMessage(message);
  parentPort?.on('message', async ({ id, job, args }: Request) => {
    try {
      reply({ id, result: await jobs[job](...(args as never[])) });
    } catch (error) {
      reply(error instanceof UserError ? { id, refusal: error.message } : { id, error: error as Error });
    }
  });
}
