import { backoffS } from '../runtime/backoff.js';
import type { Outbox, OutboxEntry } from '../store/outbox.js';

const READ_AGAIN = { firstS: 0.25, longestS: 2 };

export interface Receiver {
  /** The most messages in one call of `send`. */
  batchSize: number;
  /** How many batches may be sent and not yet confirmed. */
  batchesInFlight: number;
  send(entries: OutboxEntry[], onAccepted: () => void): void;
  onProgress(acceptedId: number): void;
  /** Everything in the outbox is confirmed. */
  onFinished?(): void;
}

/** Sends the outbox to one receiver over one connection, in order, and follows how far it has confirmed. */
export class Delivery {
  /** Every entry up to this one is confirmed. */
  acceptedId: number;
  /** Why the outbox could not be read at the last try. */
  unreadable: string | undefined;
  private sentId: number;
  private readonly inFlight: { id: number; accepted: boolean }[] = [];
  private reading = false;
  private failedReads = 0;
  private stopped = false;
  private nextRead?: NodeJS.Timeout;
  private readonly unsubscribe: () => void;
  /** The outbox may hold entries that have not been sent. */
  private behind = true;

  constructor(
    private readonly outbox: Outbox,
    afterId: number,
    private readonly receiver: Receiver,
  ) {
    this.acceptedId = afterId;
    this.sentId = afterId;
    this.unsubscribe = outbox.subscribe(() => {
      this.behind = true;
      void this.sendMore();
    });
    void this.sendMore();
  }

  get finished(): boolean {
    return !this.behind && !this.reading && this.inFlight.length === 0;
  }

  private async sendMore(): Promise<void> {
    const { batchSize, batchesInFlight } = this.receiver;
    const room = (batchesInFlight - this.inFlight.length) * batchSize;
    if (this.stopped || this.reading || room === 0) return;
    this.reading = true;
    const entries = await this.read(room);
    for (let from = 0; from < entries.length && !this.stopped; from += batchSize) {
      this.send(entries.slice(from, from + batchSize));
    }
    this.reading = false;
    this.carryOn();
  }

  private async read(limit: number): Promise<OutboxEntry[]> {
    this.behind = false;
    try {
      const entries = await this.outbox.read(this.sentId, limit);
      this.behind ||= entries.length === limit;
      this.sentId = entries.at(-1)?.id ?? this.sentId;
      this.failedReads = 0;
      this.unreadable = undefined;
      return entries;
    } catch (error) {
      this.behind = true;
      this.failedReads++;
      this.unreadable = (error as Error).message;
      return [];
    }
  }

  private send(entries: OutboxEntry[]): void {
    const flight = { id: entries[entries.length - 1].id, accepted: false };
    this.inFlight.push(flight);
    this.receiver.send(entries, () => {
      flight.accepted = true;
      if (this.stopped) return;
      while (this.inFlight[0]?.accepted) {
        this.acceptedId = this.inFlight[0].id;
        this.inFlight.shift();
      }
      this.receiver.onProgress(this.acceptedId);
      this.carryOn();
    });
  }

  /** Reads on by a timer, so that one read serves many confirmations, and samples get their turn between reads. */
  private carryOn(): void {
    if (this.stopped) return;
    if (this.finished) this.receiver.onFinished?.();
    if (!this.behind) return;
    this.nextRead ??= setTimeout(
      () => {
        this.nextRead = undefined;
        void this.sendMore();
      },
      this.failedReads > 0 ? 1000 * backoffS(READ_AGAIN, this.failedReads - 1) : 0,
    );
  }

  stop(): void {
    this.stopped = true;
    this.unsubscribe();
    clearTimeout(this.nextRead);
  }
}
