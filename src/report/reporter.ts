import type { Clock } from '../runtime/clock.js';
import { Thread } from '../runtime/thread.js';
import type { TimeSpan } from '../signal/time-span.js';
import { Refusal } from '../signal/user-error.js';
import type { Store } from '../store/store.js';
import type { ReportRequest, ReportSubject } from './of-period.js';
import type { ReportJobs } from './thread.js';

const MOST_WAITING = 16;

/** Makes the reports of a running gateway, away from the samples. */
export class Reporter {
  /** Of downloads. The schedule writes one file at a time, and a folder of its that hangs must not hold them up. */
  private turn: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  constructor(
    private readonly subject: () => ReportSubject,
    private readonly uses: { store: Store; history: { flush(): Promise<boolean> }; clock: Clock },
  ) {}

  page(request: ReportRequest): Promise<ReturnType<ReportJobs['page']>> {
    return this.inTurn((thread, nowMs) => thread.call('page', this.subject(), request, nowMs));
  }

  run(id: number): Promise<string> {
    return this.inTurn((thread, nowMs) => thread.call('run', this.subject(), id, nowMs));
  }

  file(period: TimeSpan, folder: string, keep: number): Promise<string> {
    return this.inThread((thread, nowMs) => thread.call('file', this.subject(), period, nowMs, folder, keep));
  }

  private inTurn<Result>(ask: (thread: Thread<ReportJobs>, nowMs: number) => Promise<Result>): Promise<Result> {
    if (this.waiting >= MOST_WAITING)
      throw new Refusal('unavailable', `${MOST_WAITING} reports are being written; try again soon`);
    this.waiting++;
    const result = this.turn.then(() => this.inThread(ask));
    this.turn = result.catch(() => {}).then(() => this.waiting--);
    return result;
  }

  private async inThread<Result>(ask: (thread: Thread<ReportJobs>, nowMs: number) => Promise<Result>): Promise<Result> {
    const { store, history, clock } = this.uses;
    // A full disk can still be read, and the report then tells of the time that it lacks.
    if (!(await history.flush()) && store.state.isStalled)
      throw new Refusal('unavailable', `No report can be made: ${store.trouble}.`);
    const thread = new Thread<ReportJobs>(new URL('./thread.js', import.meta.url));
    return ask(thread, clock.wallMs()).finally(() => thread.stop());
  }
}
