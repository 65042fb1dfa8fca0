/** When each standing alarm was last sent to one target. */
import type { AlarmMessage } from '../../messages/alarm.js';
import type { Clock } from '../../runtime/clock.js';

const keyOf = ({ drive, alarm }: AlarmMessage): string => `${drive}/${alarm}`;

export class Reminders {
  private readonly sentS: Map<string, number>;

  /** `sentMs` is from `save`. A wall clock that has gone back delays a reminder by one interval at most. */
  constructor(
    private readonly everyS: number,
    sentMs: Record<string, number>,
    private readonly clock: Clock,
  ) {
    const agoS = (timeMs: number): number => Math.max(0, clock.wallMs() - timeMs) / 1000;
    this.sentS = new Map(Object.entries(sentMs).map(([key, timeMs]) => [key, clock.monotonicS() - agoS(timeMs)]));
  }

  /** One that was never sent, as when it was raised on the shelf, counts from when it first asks for attention. */
  due(standing: AlarmMessage[]): AlarmMessage[] {
    const keys = new Set(standing.map(keyOf));
    for (const key of this.sentS.keys()) if (!keys.has(key)) this.sentS.delete(key);
    const asking = standing.filter(({ state }) => state === 'unacknowledged');
    this.sent(asking.filter((alarm) => !this.sentS.has(keyOf(alarm))));
    const nowS = this.clock.monotonicS();
    return asking.filter((alarm) => this.everyS > 0 && nowS - (this.sentS.get(keyOf(alarm)) ?? nowS) >= this.everyS);
  }

  sent(messages: AlarmMessage[]): void {
    for (const message of messages) this.sentS.set(keyOf(message), this.clock.monotonicS());
  }

  save(): Record<string, number> {
    const offsetMs = this.clock.wallMs() - 1000 * this.clock.monotonicS();
    return Object.fromEntries([...this.sentS].map(([key, sentS]) => [key, Math.round(offsetMs + 1000 * sentS)]));
  }
}
