import type { Clock } from '../runtime/clock.js';
import { Thread } from '../runtime/thread.js';
import type { TimeSpan } from '../signal/time-span.js';
import { Refusal } from '../signal/user-error.js';
import type { Store } from '../store/store.js';
import type { ReportRequest, ReportSubject } from './of-period.js';
import type { ReportJobs } from './thread.js';

/** Makes the reports of a running gateway, away from the samples. */
export class Reporter {
  /** Of downloads. The schedule writes one file at a time, and a folder of its that hangs must not hold them up. */
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly subject: () => ReportSubject,
    private readonly uses: { store: Store; history: { flush(): Promise<boolean> }; clock: Clock },
  ) {}

  page(request: ReportRequest): Promise<ReturnType<ReportJobs['page']>> {
    const page = this.turn.then(() =>
      this.inThread((thread, nowMs) => thread.call('page', this.subject(), request, nowMs)),
    );
    this.turn = page.catch(() => {});
    return page;
  }

  file(period: TimeSpan, folder: string, keep: number): Promise<string> {
    return this.inThread((thread, nowMs) => thread.call('file', this.subject(), period, nowMs, folder, keep));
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
