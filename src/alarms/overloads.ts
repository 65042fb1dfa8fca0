/** One overload breaks several rules, and is one thing to acknowledge. */
import type { AlarmMessage } from '../messages/alarm.js';
import type { Act } from './alarm.js';

/** A TAF is known some 3 s after its bite, and a nominal torque takes up to 10 s to rise. */
const TOGETHER_S = 10;

/** The overload of one drive that alarms of its load now belong to. */
export class Overload {
  /** The `overload` of their messages. */
  id = '';
  private untilS = Number.NEGATIVE_INFINITY;
  private members = new Set<string>();
  private acknowledged: { act: Act; rank: number } | undefined;

  /**
   * An alarm asks for attention. Returns who has answered for it already: an operator who acknowledged this overload
   * before this lesser alarm of it came. One that asks a second time is news, and so begins a new overload.
   */
  join(name: string, rank: number, nowS: number, time: string): Act | undefined {
    const { acknowledged } = this;
    const isNews = acknowledged !== undefined && (this.members.has(name) || rank >= acknowledged.rank);
    if (nowS > this.untilS || isNews) {
      // Two overloads within one millisecond, or on a clock that was set back, must not share a name.
      this.id = time > this.id ? time : new Date(Date.parse(this.id) + 1).toISOString();
      this.untilS = nowS + TOGETHER_S;
      this.members = new Set();
      this.acknowledged = undefined;
    }
    // An overload that is still growing goes on.
    if (this.members.has(name)) this.untilS = nowS + TOGETHER_S;
    this.members.add(name);
    return this.acknowledged?.act;
  }

  acknowledge({ overload }: Pick<AlarmMessage, 'overload'>, rank: number, act: Act): void {
    if (overload === this.id && rank > (this.acknowledged?.rank ?? -1)) this.acknowledged = { act, rank };
  }
}
