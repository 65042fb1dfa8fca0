/**
 * A broker may retain alarms that the store does not know: after a restored backup, a deleted store, or a crash while
 * the disk hung. Nobody could ever acknowledge them, so each is ended with an ordinary alarm message. An empty payload
 * would also clear the topic, but would break readers that expect JSON, and would leave no trace in the journal.
 */
import { type AlarmMessage, alarmMessageSchema } from '../../messages/alarm.js';
import type { OutputDependencies } from '../output.js';
import type { Topics } from './topics.js';

const MAX_PAYLOAD_BYTES = 16_384;
const MAX_ALARMS = 10_000;
/** Retained messages come in a burst, and are ended in one write. */
const GATHER_MS = 100;

export class LostAlarms {
  /** Each is ended once in a run, also where the broker's access rules discard our message and the old one stays. */
  private readonly seenTopics = new Set<string>();
  private found: AlarmMessage[] = [];
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly topics: Topics,
    private readonly deps: Pick<OutputDependencies, 'outbox' | 'clock' | 'log'>,
  ) {}

  check(topic: string, payload: Buffer): void {
    const retained = readAlarm(payload);
    if (!retained || topic !== this.topics.alarm(retained) || !this.isLost(retained)) return;
    if (this.seenTopics.has(topic) || this.seenTopics.size >= MAX_ALARMS) return;
    this.seenTopics.add(topic);
    this.found.push(retained);
    this.timer ??= setTimeout(() => this.retire(), GATHER_MS);
  }

  /** An alarm that stands in the store is not touched: its own message replaces the retained one. */
  private isLost({ drive, alarm, state, seq }: AlarmMessage): boolean {
    const own = this.deps.outbox.latestOf(drive, alarm);
    return state !== 'normal' && (!own || (own.state === 'normal' && own.seq < seq));
  }

  private retire(): void {
    const { outbox, clock, log } = this.deps;
    const lost = this.found.splice(0).filter((retained) => this.isLost(retained));
    this.timer = undefined;
    for (const { seq } of lost) outbox.continueAfter(seq);
    outbox.appendAlarms(
      lost.map(({ seq, ...retained }) => ({
        ...retained,
        ...{ time: new Date(clock.wallMs()).toISOString(), action: 'retired', state: 'normal', user: null },
        ...{ active: false, latched: false, shelvedUntil: null },
        note: `The broker retained this alarm as ${retained.state} (message ${seq} of ${retained.time}), but the store has lost that time. Check that its cause was dealt with.`,
      })),
    );
    for (const { drive, alarm, message } of lost) {
      log.warn(
        { drive, alarm, detail: message },
        `Alarm ${drive} ${alarm} stood on the broker from a time that the store has lost, and is cleared`,
      );
    }
  }

  stop(): void {
    if (!this.timer) return;
    clearTimeout(this.timer);
    this.retire();
  }
}

function readAlarm(payload: Buffer): AlarmMessage | undefined {
  try {
    return payload.length > MAX_PAYLOAD_BYTES ? undefined : alarmMessageSchema.parse(JSON.parse(payload.toString()));
  } catch {
    return undefined;
  }
}
