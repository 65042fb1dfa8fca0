import type { Outbox, OutboxEntry } from '../store/outbox.js';

/** Messages sent and not yet confirmed. Enough to fill a slow link, and few enough to send again. */
const WINDOW = 64;

type Send = (entry: OutboxEntry, onAccepted: () => void) => void;

/** Sends the outbox to one receiver over one connection, in order, and follows how far it has confirmed. */
export class Delivery {
  /** Every entry up to this one is confirmed. */
  acceptedId: number;
  private sentId: number;
  private readonly inFlight: { id: number; accepted: boolean }[] = [];
  private caughtUp = false;
  private stopped = false;
  private refill?: NodeJS.Immediate;
  private readonly unsubscribe: () => void;

  constructor(
    private readonly outbox: Outbox,
    afterId: number,
    private readonly send: Send,
    private readonly onProgress: (acceptedId: number) => void = () => {},
  ) {
    this.acceptedId = afterId;
    this.sentId = afterId;
    this.unsubscribe = outbox.subscribe(() => this.fillWindow());
    this.fillWindow();
  }

  get finished(): boolean {
    return this.caughtUp && this.inFlight.length === 0;
  }

  private fillWindow(): void {
    const room = WINDOW - this.inFlight.length;
    const entries = room > 0 ? this.outbox.read(this.sentId, room) : [];
    this.caughtUp = entries.length < room;
    for (const entry of entries) {
      const flight = { id: entry.id, accepted: false };
      this.inFlight.push(flight);
      this.sentId = entry.id;
      this.send(entry, () => {
        flight.accepted = true;
        this.advance();
      });
    }
  }

  private advance(): void {
    if (this.stopped) return;
    while (this.inFlight[0]?.accepted) {
      this.acceptedId = this.inFlight[0].id;
      this.inFlight.shift();
    }
    this.onProgress(this.acceptedId);
    if (this.caughtUp) return;
    // One read for a whole run of confirmations, and a turn for acquisition between reads.
    this.refill ??= setImmediate(() => {
      this.refill = undefined;
      this.fillWindow();
    });
  }

  stop(): void {
    this.stopped = true;
    this.unsubscribe();
    clearImmediate(this.refill);
  }
}
