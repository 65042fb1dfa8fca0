import { setTimeout as sleep } from 'node:timers/promises';
import { backoffS } from '../runtime/backoff.js';
import { allOf, type Component, counter, type Health, type Metric } from '../runtime/component.js';
import type { OutboxEntry } from '../store/outbox.js';
import { Delivery } from './delivery.js';
import { failuresMetric, type Output, type OutputDependencies, type Pace, type Runner } from './output.js';
import { Refusals } from './refusals.js';

export const USUAL_PACE: Pace = {
  batchSize: 250,
  batchesInFlight: 1,
  retry: { firstS: 0.25, longestS: 4, spread: true },
  addresses: 1,
  stableAfterS: 0,
  settledAfterS: 0,
};
const LOSS_SHOWN_S = 60;
/** What is still waiting after this goes out after the next start. */
const LAST_DELIVERIES_MS = 400;

/** Lasts from one `connect` to the next failure. */
interface Attempt {
  delivery?: Delivery;
  backlogBatch?: Promise<void>;
  workingSinceS?: number;
  /** Entries up to `id` were confirmed at `sinceS`, and wait out `settledAfterS`. */
  settling?: { id: number; sinceS: number };
}

/** Feeds one output from the outbox: in order, at least once, and for ever. It never makes its caller wait. */
export class OutputRunner implements Component, Runner {
  readonly kind = 'output';
  failures = 0;
  private readonly output: Output;
  private readonly pace: Pace;
  private attempt?: Attempt;
  private problem: string | undefined;
  private failuresInARow = 0;
  private readonly refusals: Refusals;
  private loss = { detail: '', untilS: Number.NEGATIVE_INFINITY };
  private retry?: NodeJS.Timeout;
  private stopping?: Promise<void>;

  constructor(
    private readonly deps: Pick<OutputDependencies, 'outbox' | 'clock' | 'log'>,
    create: (runner: Runner) => Output,
  ) {
    this.refusals = new Refusals(deps.clock);
    this.output = create(this);
    this.pace = { ...USUAL_PACE, ...this.output.pace };
    if (this.output.connect) this.problem = `not ${this.output.activity} (no answer yet)`;
    this.begin();
  }

  get name(): string {
    return this.output.name;
  }

  get url(): string {
    return this.output.url;
  }

  get working(): boolean {
    return this.problem === undefined;
  }

  get waiting(): number {
    const { outbox } = this.deps;
    return outbox.lastId - (this.attempt?.delivery?.acceptedId ?? outbox.cursor(this.name));
  }

  private begin(): void {
    const attempt: Attempt = {};
    this.attempt = attempt;
    void this.within(attempt, async () => {
      const afterId = this.deps.outbox.cursor(this.name);
      await this.output.connect?.(afterId);
      if (this.attempt !== attempt) return;
      attempt.delivery = new Delivery(this.deps.outbox, afterId, {
        ...this.pace,
        send: (entries, onAccepted) => this.within(attempt, () => this.deliver(attempt, entries).then(onAccepted)),
        onProgress: () => this.answered(),
        onFinished: () => this.wake(),
      });
    });
  }

  private async within(attempt: Attempt, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (this.attempt === attempt) this.failed((error as Error).message);
    }
  }

  private async deliver(attempt: Attempt, batch: OutboxEntry[]): Promise<void> {
    if (attempt.backlogBatch) await attempt.backlogBatch;
    const entries = batch.filter((entry) => !this.refusals.has(entry));
    if (this.attempt !== attempt || entries.length === 0) return;
    try {
      await this.output.deliver(entries);
    } catch (error) {
      if (this.attempt !== attempt || !this.output.isFinal?.(error as Error)) throw error;
      // One bad message must not cost the others of its batch.
      if (entries.length > 1) for (const entry of entries) await this.deliver(attempt, [entry]);
      else this.passOver(entries[0], (error as Error).message);
    }
  }

  private passOver(entry: OutboxEntry, reason: string): void {
    const { kind, drive, message } = entry;
    const number = kind === 'alarm' ? { seq: message.seq } : { id: message.id };
    const what = kind === 'alarm' ? `alarm ${message.alarm}` : 'an event';
    this.refusals.add(entry);
    this.lost(`${what} of ${drive} was refused (${reason})`);
    this.deps.log.warn(
      { output: this.name, ...number },
      `Output ${this.name}: ${this.loss.detail}, and is passed over`,
    );
  }

  wake(): void {
    const { attempt } = this;
    if (!attempt?.delivery?.finished || attempt.backlogBatch) return;
    const batch = this.output.backlog?.deliverNext();
    if (!batch) return;
    attempt.backlogBatch = this.within(attempt, () => batch).then(() => {
      attempt.backlogBatch = undefined;
      if (this.attempt !== attempt) return;
      this.answered();
      this.wake();
    });
  }

  answered(): void {
    const { attempt, name, deps } = this;
    if (!attempt) return;
    const nowS = deps.clock.monotonicS();
    attempt.workingSinceS ??= nowS;
    if (this.problem) deps.log.info({ output: name }, `Output ${name}: ${this.output.activity}`);
    this.problem = undefined;
    const { output } = this;
    if (output.deliverLate && attempt.delivery) void this.refusals.offerAgain(output.deliverLate.bind(output));

    const id = attempt.delivery?.acceptedId ?? 0;
    const settling = attempt.settling ?? { id, sinceS: nowS };
    const settled = nowS - settling.sinceS >= this.pace.settledAfterS;
    if (settled) deps.outbox.advance(name, settling.id);
    if (id <= deps.outbox.cursor(name)) attempt.settling = undefined;
    else attempt.settling = settled ? { id, sinceS: nowS } : settling;
  }

  signedOff(): void {
    this.deps.outbox.advance(this.name, this.attempt?.delivery?.acceptedId ?? 0);
  }

  failed(reason: string, longestWaitS = Number.POSITIVE_INFINITY): void {
    const { attempt, name, deps } = this;
    if (!attempt) return;
    this.endAttempt();
    this.failures++;
    this.problem = `not ${this.output.activity} (${reason})`;
    deps.log.warn({ output: name }, `Output ${name}: ${this.problem}`);
    if (this.stopping) return;

    const { retry, addresses, stableAfterS } = this.pace;
    const { workingSinceS = Number.POSITIVE_INFINITY } = attempt;
    if (deps.clock.monotonicS() - workingSinceS >= stableAfterS) this.failuresInARow = 0;
    const rounds = ++this.failuresInARow / addresses;
    const waitS = Number.isInteger(rounds) ? Math.min(backoffS(retry, rounds - 1), longestWaitS) : 0;
    this.retry = setTimeout(() => this.begin(), 1000 * waitS);
  }

  private endAttempt(): void {
    this.attempt?.delivery?.stop();
    this.attempt = undefined;
  }

  lost(what: string): void {
    this.loss = { detail: what, untilS: this.deps.clock.monotonicS() + LOSS_SHOWN_S };
  }

  health(): Health {
    const { waiting, loss } = this;
    const unreadable = this.attempt?.delivery?.unreadable;
    const parts: Health[] = [{ ok: this.working, detail: this.problem ?? this.output.activity }];
    if (waiting > 0) parts.push({ ok: true, detail: `alarms and events waiting: ${waiting}` });
    if (unreadable) parts.push({ ok: false, detail: `the store cannot hand them out (${unreadable})` });
    parts.push(...(this.output.remarks?.() ?? []));
    if (this.deps.clock.monotonicS() < loss.untilS) parts.push({ ok: false, detail: loss.detail });
    return allOf(parts);
  }

  metrics(): Metric[] {
    const common = [
      failuresMetric(this.failures),
      counter('output_refused_messages_total', 'Alarms and events that the receiver refused', this.refusals.count),
    ].map((metric) => ({ ...metric, labels: { output: this.name } }));
    return [...common, ...(this.output.metrics?.() ?? [])];
  }

  /** Call it before closing the store. */
  stop(): Promise<void> {
    this.stopping ??= this.finish();
    return this.stopping;
  }

  private async finish(): Promise<void> {
    const { backlog } = this.output;
    clearTimeout(this.retry);
    backlog?.finish();
    if (!this.attempt) this.begin();
    const endMs = performance.now() + LAST_DELIVERIES_MS;
    const hasWork = (): boolean => !this.attempt?.delivery?.finished || backlog?.isEmpty === false;
    while (this.attempt && hasWork() && performance.now() < endMs) await sleep(10);
    // A new attempt object, so that requests which fail as the output closes are not counted or logged.
    const { delivery } = this.attempt ?? {};
    delivery?.stop();
    this.attempt &&= { delivery };
    await this.output.stop?.();
    this.endAttempt();
  }
}
