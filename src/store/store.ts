/**
 * The main thread's handle on the store. It never waits for the disk.
 *
 * One write and one query at most are with the store's thread. Whatever has to be saved meanwhile stays with its owner,
 * within the owner's bound, and is collected when the thread is free. A slow disk thus makes writes larger, not more.
 */
import type { Clock } from '../runtime/clock.js';
import type { Component, Health, Metric } from '../runtime/component.js';
import type { Log } from '../runtime/log.js';
import { type Outcome, Thread } from '../runtime/thread.js';
import { Refusal } from '../signal/user-error.js';
import { STALLED, StoreHealth } from './health.js';
import type { ArgumentsOf, Reads, Step, StoreJobs, WriteReply, Writes } from './jobs.js';
import { readSaved, type SavedShape, toSaved } from './saved-state.js';

const MOST_WAITING = { entries: 1000, queries: 256 };
/** With no signal nothing is saved, and only a write shows that the disk has failed or recovered. */
const PROBE_AFTER_S = 0.9;

/** One transaction, while it is being collected. */
export interface Batch {
  /** `args` are copied once all savers have run. `onStored` is called after the commit. */
  add<Name extends keyof Writes>(
    name: Name,
    args: ArgumentsOf<Writes[Name]>,
    onStored?: (result: ReturnType<Writes[Name]>) => void,
  ): void;
  /** For when the disk has refused the whole batch: the saver takes back what it gave. */
  onRefusal(takeBack: () => void): void;
}

export type Saver = (batch: Batch) => void;

interface Surroundings {
  clock: Clock;
  log: Log;
  /** Runs a saver, so that a fault in one neither stops the others nor goes unseen. */
  faults: { contain(job: string, work: () => void): void };
}

type Answer = (outcome: Outcome<unknown>) => void;

interface Query {
  name: keyof Reads;
  args: () => unknown[];
  /** `null` once it has been refused. */
  done: Answer | null;
}

/** Opens the store of a data folder, and makes or upgrades it as needed. Throws a UserError. */
export async function openStore(dataDir: string, uses: Surroundings, onDeath: (cause: Error) => void): Promise<Store> {
  let store: Store | undefined;
  const thread = new Thread<StoreJobs>(new URL('./thread.js', import.meta.url), (cause) => {
    store?.state.died(cause);
    onDeath(cause);
  });
  try {
    store = new Store(thread, await thread.call('open', dataDir), uses);
    return store;
  } catch (error) {
    await thread.stop();
    throw error;
  }
}

export class Store implements Component {
  readonly kind = 'store';
  readonly name = 'store';
  readonly state: StoreHealth;
  private readonly wanted = new Set<Saver>();
  private readonly always: Saver[] = [];
  private entries: Step[] = [];
  /** Who waits for the write under way, and who for the next. `null`: there is none, or none is asked for. */
  private writing: ((committed: boolean) => void)[] | null = null;
  private next: ((committed: boolean) => void)[] | null = null;
  private wroteS = Number.NEGATIVE_INFINITY;
  /** The first is with the thread. */
  private readonly queries: Query[] = [];
  private closing: Promise<void> | undefined;

  constructor(
    private readonly thread: Pick<Thread<StoreJobs>, 'ask' | 'stop'>,
    bytes: number,
    private readonly uses: Surroundings,
  ) {
    this.state = new StoreHealth(bytes, uses);
  }

  /** Why the store cannot write; null while it can. */
  get trouble(): string | null {
    return this.state.trouble;
  }

  /** `saver` runs once, in the next write. */
  include(saver: Saver): void {
    this.wanted.add(saver);
  }

  /** `saver` ends every write. It is for what must never be older on the disk than anything else. */
  includeAlways(saver: Saver): void {
    this.always.push(saver);
  }

  /** For the next write, and for each after it until the disk has taken it. */
  enter<Name extends keyof Writes>(name: Name, ...args: ArgumentsOf<Writes[Name]>): void {
    this.entries.push([name, args]);
    this.boundEntries();
  }

  /** A saver for the record `key`, which asks `present` for its state and tries again when the disk refuses. */
  saverOf<State>(key: string, shape: SavedShape<State>, present: () => State): Saver {
    const saver: Saver = (batch) => {
      batch.add('state', [key, toSaved(shape, present())]);
      batch.onRefusal(() => this.include(saver));
    };
    return saver;
  }

  /** Starts a write now, or as soon as the one under way has ended. `done` learns whether it was committed. */
  commit(done?: (committed: boolean) => void): void {
    this.next ??= [];
    if (done) this.next.push(done);
    if (!this.writing) this.write();
  }

  /** Commits. False: the disk refused, or has stalled; `trouble` says which. */
  stored(): Promise<boolean> {
    return new Promise((resolve) => (this.state.isStalled ? resolve(false) : this.commit(resolve)));
  }

  /** Resolves when no write is under way. For a simulated clock, which must not run on meanwhile. */
  async idle(): Promise<void> {
    while (this.writing) await new Promise((resolve) => this.writing?.push(resolve));
  }

  /** Once a second. Nobody is left waiting for a disk that has stalled. */
  tick(): void {
    if (!this.state.isStalled) {
      const isDue = this.wanted.size > 0 || this.uses.clock.monotonicS() - this.wroteS >= PROBE_AFTER_S;
      if (isDue) this.commit();
      return;
    }
    if (this.closing) return;
    for (const done of [...(this.writing?.splice(0) ?? []), ...(this.next?.splice(0) ?? [])]) done(false);
    for (const query of this.queries) {
      if (query.done) this.refuse(query.done, STALLED);
      query.done = null;
    }
    this.queries.splice(1);
  }

  /** Sees all that has been committed. */
  read<Name extends keyof Reads>(name: Name, ...args: ArgumentsOf<Reads[Name]>): Promise<ReturnType<Reads[Name]>> {
    return this.readWith(name, () => args);
  }

  /** `args` is called when the query's turn has come, so it can pass on just what the store will not have by then. */
  readWith<Name extends keyof Reads>(
    name: Name,
    args: () => ArgumentsOf<Reads[Name]>,
  ): Promise<ReturnType<Reads[Name]>> {
    return new Promise((resolve, reject) => {
      const done: Answer = (outcome) =>
        outcome.error ? reject(outcome.error) : resolve(outcome.result as ReturnType<Reads[Name]>);
      if (this.state.isStalled) this.refuse(done, STALLED);
      else if (this.queries.length >= MOST_WAITING.queries) this.refuse(done, `${MOST_WAITING.queries} queries wait`);
      else if (this.queries.push({ name, args, done }) === 1) this.askNextQuery();
    });
  }

  /** Throws a UserError if the record does not have its shape. */
  async loadState<State>(key: string, shape: SavedShape<State>): Promise<State | undefined> {
    return readSaved(key, shape, await this.read('state', key));
  }

  /** Waits for the last write, however long the disk takes. */
  close(): Promise<void> {
    this.closing ??= new Promise((resolve) =>
      this.commit(() => this.thread.ask('close', [], () => resolve(this.thread.stop()))),
    );
    return this.closing;
  }

  health(): Health {
    return this.state.health();
  }

  metrics(): Metric[] {
    return this.state.metrics({ writes: this.entries.length, queries: this.queries.length });
  }

  private write(): void {
    const writing = this.next ?? [];
    this.writing = writing;
    this.next = null;
    this.wroteS = this.uses.clock.monotonicS();
    const { steps, end } = this.collect();
    this.state.sent();
    this.thread.ask('write', [steps], (outcome) => {
      const reply = outcome.error ? failed(outcome.error) : outcome.result;
      this.state.answered(reply);
      this.uses.faults.contain('ending a write', () => end(reply));
      this.writing = null;
      for (const done of writing) done(reply.committed);
      if (this.next && !this.writing) this.write();
    });
  }

  private collect(): { steps: Step[]; end(reply: WriteReply): void } {
    const steps: Step[] = [];
    const listeners = new Map<number, (result: never) => void>();
    const takeBacks: (() => void)[] = [];
    const batch: Batch = {
      add(name, args, onStored): void {
        if (onStored) listeners.set(steps.length, onStored);
        steps.push([name, args]);
      },
      onRefusal: (takeBack) => takeBacks.push(takeBack),
    };
    const run = (saver: Saver): void => this.uses.faults.contain('saving', () => saver(batch));
    // A saver may include another, which then runs in this same write unless it has already.
    for (const saver of this.wanted) run(saver);
    this.wanted.clear();
    for (const saver of this.always) run(saver);
    const entries = this.entries.splice(0);
    steps.push(...entries);
    const end = ({ committed, results }: WriteReply): void => {
      if (committed) {
        for (const [index, result] of results) listeners.get(index)?.(result as never);
        return;
      }
      this.entries.unshift(...entries);
      this.boundEntries();
      for (const takeBack of takeBacks) takeBack();
    };
    return { steps, end };
  }

  /** The oldest line of the journal goes first. A replacement is only accepted while the disk writes. */
  private boundEntries(): void {
    while (this.entries.length > MOST_WAITING.entries) {
      const oldestLine = this.entries.findIndex(([name]) => name === 'journal');
      this.entries.splice(Math.max(0, oldestLine), 1);
      this.state.counts.droppedWrites++;
    }
  }

  private askNextQuery(): void {
    const [query] = this.queries;
    this.thread.ask('read', [query.name, query.args()], (outcome) => {
      this.queries.shift();
      query.done?.(outcome);
      if (this.queries.length > 0) this.askNextQuery();
    });
  }

  private refuse(done: Answer, cause: string): void {
    this.state.counts.refusedQueries++;
    done({ error: new Refusal('unavailable', `The store cannot be read: ${cause}. Try again soon.`) });
  }
}

function failed(error: Error): WriteReply {
  return {
    committed: false,
    trouble: `an internal error (${error.message})`,
    results: new Map(),
    faults: [],
    bytes: 0,
  };
}
