/** The alarm messages that one target has yet to be sent. The outbox is the queue; this holds its first stretch. */
import { rank } from '../../alarms/alarm.js';
import { type AlarmMessage, prioritySchema } from '../../messages/alarm.js';
import type { AlarmEntry, Outbox, OutboxEntry } from '../../store/outbox.js';

export const MOST_AT_ONCE = 1000;

export class Waiting {
  /** Why the outbox could not be read at the last try. */
  unreadable: string | undefined;
  private entries: AlarmEntry[] = [];
  /** Every entry up to this one is held here, sent, or not wanted. */
  private readId: number;
  /** The outbox may hold more. */
  private behind = true;
  /** Counts what was announced and left in the outbox, so that a read knows whether it saw everything. */
  private leftThere = 0;
  /** By rank, the id of the newest wanted message, which may lie beyond those held. */
  private readonly newestIds = prioritySchema.options.map(() => 0);
  readonly close: () => void;

  constructor(
    private readonly outbox: Outbox,
    private readonly consumer: string,
    private readonly wants: (message: AlarmMessage) => boolean,
    onNews: () => void,
  ) {
    this.readId = outbox.cursor(consumer);
    this.close = outbox.subscribe((entry) => {
      if (this.behind || this.entries.length >= MOST_AT_ONCE) {
        this.behind = true;
        this.leftThere++;
      } else this.take(entry);
      if (!this.isWanted(entry)) return;
      this.newestIds[rank(entry.message.priority)] = entry.id;
      onNews();
    });
  }

  get messages(): AlarmMessage[] {
    return this.entries.map(({ message }) => message);
  }

  /** Of the most urgent; -1 when none waits. */
  get rank(): number {
    if (this.entries.length === 0) return -1;
    const beyond = this.newestIds.map((id, ofRank) => (id > this.readId ? ofRank : -1));
    return Math.max(...beyond, ...this.entries.map(({ message }) => rank(message.priority)));
  }

  /** Reads on from the outbox, while there is room. */
  async fill(): Promise<void> {
    try {
      while (this.behind && this.entries.length < MOST_AT_ONCE) {
        const { leftThere } = this;
        const read = await this.outbox.read(this.readId, MOST_AT_ONCE);
        for (const entry of read) if (this.entries.length < MOST_AT_ONCE) this.take(entry);
        this.behind = read.length === MOST_AT_ONCE || this.entries.length >= MOST_AT_ONCE || leftThere < this.leftThere;
      }
      this.unreadable = undefined;
    } catch (error) {
      this.unreadable = (error as Error).message;
    }
  }

  /** The first `count` of `messages` have arrived. */
  sent(count: number): void {
    this.entries = this.entries.slice(count);
    this.advance();
  }

  private isWanted(entry: OutboxEntry): entry is AlarmEntry {
    return entry.kind === 'alarm' && this.wants(entry.message);
  }

  private take(entry: OutboxEntry): void {
    if (entry.id <= this.readId) return;
    this.readId = entry.id;
    if (this.isWanted(entry)) this.entries.push(entry);
    this.advance();
  }

  private advance(): void {
    this.outbox.advance(this.consumer, this.entries.length > 0 ? this.entries[0].id - 1 : this.readId);
  }
}
