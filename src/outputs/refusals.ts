/** The alarms and events that one receiver has refused. They stay in the outbox's journal, and block nothing. */
import { backoffS } from '../runtime/backoff.js';
import type { Clock } from '../runtime/clock.js';
import type { OutboxEntry } from '../store/outbox.js';

const OFFER_AGAIN = { firstS: 60, longestS: 3600 };
const KEPT = { most: 1000, forS: 24 * 3600 };

export class Refusals {
  count = 0;
  /** By id, the next to be offered first. */
  private readonly kept = new Map<number, { entry: OutboxEntry; sinceS: number }>();
  private offers = 0;
  private nextOfferS = 0;

  constructor(private readonly clock: Clock) {}

  /** A new connection repeats the last entries, and those that were refused are left out. */
  has({ id }: OutboxEntry): boolean {
    return this.kept.has(id);
  }

  add(entry: OutboxEntry): void {
    const nowS = this.clock.monotonicS();
    if (!this.oldest()) {
      this.offers = 0;
      this.nextOfferS = nowS + OFFER_AGAIN.firstS;
    }
    this.count++;
    this.kept.set(entry.id, { entry, sinceS: nowS });
    if (this.kept.size > KEPT.most) this.kept.delete(this.kept.keys().next().value as number);
  }

  private oldest(): OutboxEntry | undefined {
    for (const [id, { entry, sinceS }] of this.kept) {
      if (this.clock.monotonicS() - sinceS < KEPT.forS) return entry;
      this.kept.delete(id);
    }
    return undefined;
  }

  /** One at a time and ever more rarely, since a refusal may cost the connection. After a success the next follows. */
  async offerAgain(deliver: (entry: OutboxEntry) => Promise<void>): Promise<void> {
    const nowS = this.clock.monotonicS();
    const entry = nowS >= this.nextOfferS && this.oldest();
    const kept = entry && this.kept.get(entry.id);
    if (!kept) return;
    this.nextOfferS = nowS + backoffS(OFFER_AGAIN, ++this.offers);
    this.kept.delete(entry.id);
    this.kept.set(entry.id, kept);
    try {
      await deliver(entry);
    } catch {
      return;
    }
    this.kept.delete(entry.id);
    this.offers = 0;
    this.nextOfferS = 0;
    await this.offerAgain(deliver);
  }
}
