import type { Clock } from '../runtime/clock.js';
import { counter, gauge, type Health, type Metric } from '../runtime/component.js';
import type { Log } from '../runtime/log.js';
import { formatNumber } from '../signal/format.js';
import type { WriteReply } from './jobs.js';

/** On a nearly full disk small writes pass while large ones fail, so one good write proves little. */
const RECOVERED_AFTER_S = 3;
/** After a write that took so long, the disk or the computer counts as slow for a while. */
const SLOW = { writeS: 0.15, forS: 60 };
const STALLED_AFTER_S = 5;
export const STALLED = `the disk has not answered for ${STALLED_AFTER_S} s`;

/** What the main thread knows of how the store is doing. */
export class StoreHealth {
  readonly counts = { commits: 0, failures: 0, writingS: 0, stalls: 0, droppedWrites: 0, refusedQueries: 0 };
  /** When the write that is under way was sent. */
  private sentS: number | null = null;
  private failure: { cause: string; lastS: number } | null = null;
  private slowUntilS = Number.NEGATIVE_INFINITY;
  private death: string | null = null;

  constructor(
    private bytes: number,
    private readonly uses: { clock: Clock; log: Log },
  ) {}

  get isStalled(): boolean {
    return this.sentS !== null && this.uses.clock.monotonicS() - this.sentS > STALLED_AFTER_S;
  }

  get isSlow(): boolean {
    return this.uses.clock.monotonicS() < this.slowUntilS;
  }

  /** Why the store cannot write; null while it can. */
  get trouble(): string | null {
    return this.death ?? (this.isStalled ? STALLED : (this.failure?.cause ?? null));
  }

  sent(): void {
    this.sentS = this.uses.clock.monotonicS();
  }

  answered({ committed, trouble, faults, bytes }: WriteReply): void {
    const { clock, log } = this.uses;
    const nowS = clock.monotonicS();
    const tookS = nowS - (this.sentS ?? nowS);
    if (this.isStalled) {
      this.counts.stalls++;
      log.warn({}, `The disk took ${formatNumber(tookS, 3)} s for one write`);
    }
    if (tookS > SLOW.writeS) this.slowUntilS = nowS + SLOW.forS;
    this.sentS = null;
    this.bytes = bytes || this.bytes;
    this.counts.writingS += tookS;
    this.counts[committed ? 'commits' : 'failures']++;
    for (const err of faults) log.error({ err }, 'Internal error while writing to the store');
    const cause = trouble ?? (faults.length > 0 ? `an internal error left something out (${faults[0].message})` : null);
    if (cause) {
      if (!this.failure) log.error({}, `The store cannot write: ${cause}`);
      this.failure = { cause, lastS: nowS };
    } else if (this.failure && nowS - this.failure.lastS >= RECOVERED_AFTER_S) {
      this.failure = null;
      log.info({}, 'The store is writing again');
    }
  }

  died(cause: Error): void {
    this.death = `its thread has died (${cause.message})`;
  }

  health(): Health {
    const { trouble } = this;
    if (trouble) return { ok: false, detail: `cannot write: ${trouble}` };
    return { ok: true, detail: `writing; ${formatNumber(this.bytes / 1e6, 3)} MB` };
  }

  metrics(waiting: { writes: number; queries: number }): Metric[] {
    const { commits, failures, writingS, stalls, droppedWrites, refusedQueries } = this.counts;
    return [
      gauge('store_bytes', 'Size of the store and its log', this.bytes),
      counter('store_commits_total', 'Transactions on the disk', commits),
      counter('store_failed_writes_total', 'Transactions the disk refused', failures),
      counter('store_write_seconds_total', "Time that the store's thread took to answer writes", writingS),
      counter('store_stalls_total', `Writes that took more than ${STALLED_AFTER_S} s`, stalls),
      gauge('store_waiting_entries', 'Journal entries and replacements that wait for the disk', waiting.writes),
      counter('store_dropped_entries_total', 'Journal entries given up before the disk took them', droppedWrites),
      gauge('store_waiting_queries', 'History queries that wait for their turn', waiting.queries),
      counter('store_refused_queries_total', 'Queries refused for a stalled disk or a full queue', refusedQueries),
    ];
  }
}
