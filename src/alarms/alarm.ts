import type { Condition, Priority } from '../analysis/condition.js';
import { type AlarmAction, type AlarmMessage, prioritySchema } from '../messages/alarm.js';
import { type Clock, isPlausibleTime } from '../runtime/clock.js';
import { FloodGuard } from './flood-guard.js';

export interface AlarmSettings {
  priority?: Priority | undefined;
  latching?: boolean | undefined;
  /** Seconds. */
  onDelay?: number | undefined;
  offDelay?: number | undefined;
  /** A share of the limit, or an amount in the alarm's unit. */
  deadband?: { share: number } | { amount: number } | undefined;
}

export interface Act {
  user: string;
  note?: string | undefined;
}

export type Change = Omit<AlarmMessage, 'seq' | 'time' | 'drive' | 'alarm'>;
type Status = Omit<Change, 'action' | 'user' | 'note'>;
export type Peak = Pick<Status, 'value' | 'limit' | 'message' | 'occurrences'>;

export const MAX_SHELVING_S = 7 * 24 * 3600;
const OFF_DELAY_S = 1;
const DEADBAND = { share: 0.02 };
/** Rules need a moment after a start to fill their windows; until then "all is well" is not believed. */
const OFF_DELAY_AFTER_START_S = 10;
/** A figure that only ever grows, such as consumed life, is told again for each further tenth. */
const WORSE_FIGURE_SHARE = 0.1;

const finite = (value: number | null): number | null => (Number.isFinite(value) ? value : null);
/** Its limit need not be a threshold, as that of signal.rate shows, and its value may only be the fault's age. */
const isAboutSignal = ({ alarm }: Condition): boolean => alarm.startsWith('signal.');
export const rank = (priority: Priority): number => prioritySchema.options.indexOf(priority);

/** The states of one alarm, after ISA-18.2. Every change that others should know of goes to `tell`. */
export class Alarm {
  readonly status: Status;
  /** The configuration names this alarm, or a rule has since the gateway started. */
  supervised = false;
  /** Its rule says that an overload can raise it. */
  ofLoad = false;
  /** The condition as last reported, with its deadband but before any delay. */
  private holds: boolean;
  private reported = false;
  private changedS: number;
  private instant = false;
  private trustedFromS = 0;
  private shelvedUntilS = 0;
  /** Only the wall clock has run since the shelving began. */
  private shelvedBeforeStart = false;
  private toldValue: number | null;
  private readonly guard = new FloodGuard();

  constructor(
    private readonly settings: AlarmSettings,
    private readonly clock: Clock,
    private readonly tell: (change: Change) => void,
    last?: AlarmMessage,
  ) {
    this.status = {
      state: last?.state ?? 'normal',
      active: last?.active ?? false,
      priority: last?.priority ?? 'low',
      value: last?.value ?? null,
      limit: last?.limit ?? null,
      unit: last?.unit ?? null,
      message: last?.message ?? 'Not raised so far.',
      raisedAt: last?.raisedAt ?? null,
      occurrences: last?.occurrences ?? 0,
      latched: last?.latched ?? false,
      shelvedUntil: last?.shelvedUntil ?? null,
      ...(last?.overload && { overload: last.overload }),
    };
    this.toldValue = this.status.value;
    this.holds = this.status.active;
    this.changedS = clock.monotonicS();
    if (this.holds) this.trustedFromS = this.changedS + OFF_DELAY_AFTER_START_S;
    if (last?.shelvedUntil) {
      // A clock that starts in the past must not lengthen the shelving.
      const leftMs = Date.parse(last.shelvedUntil) - Math.max(clock.wallMs(), Date.parse(last.time));
      this.shelvedUntilS = this.changedS + leftMs / 1000;
      this.shelvedBeforeStart = true;
    }
  }

  get suppressed(): boolean {
    return this.status.state === 'shelved' || this.status.state === 'out-of-service';
  }

  get awaitsOperator(): boolean {
    return this.status.state.endsWith('unacknowledged') || this.status.latched;
  }

  /** A higher peak that the flood guard still holds back. */
  get heldBackPeak(): Peak | undefined {
    if (!this.guard.worseWaits) return undefined;
    const { value, limit, message, occurrences } = this.status;
    return { value, limit, message, occurrences };
  }

  /** For a peak that was still held back when the gateway ended. */
  tellPeak(peak: Peak): void {
    Object.assign(this.status, peak);
    this.worsened(this.clock.monotonicS());
  }

  /** Tells now what the flood guard holds back. */
  tellHeldBackPeak(): void {
    if (this.guard.worseWaits) this.worsened(this.clock.monotonicS());
  }

  report(condition: Condition, nowS: number): void {
    const { status } = this;
    this.instant = condition.instant ?? false;
    this.ofLoad = condition.ofLoad ?? false;
    // An overload after a restart is a new one, whatever was going on before.
    if (!this.reported && this.instant) this.holds = false;
    this.reported = true;
    this.supervised = true;
    if (status.raisedAt === null) status.priority = this.priorityOf(condition);

    const holds = condition.active || (this.holds && status.active && this.withinDeadband(condition));
    const came = holds && !this.holds && (this.instant || nowS >= this.trustedFromS);
    if (condition.active) this.trustedFromS = 0;
    if (came) this.guard.came(nowS - this.changedS, !status.active);
    if (holds !== this.holds) this.changedS = nowS;
    this.holds = holds;

    if (!condition.active) this.tick(nowS);
    else if (status.active) this.goOn(condition, came, nowS);
    else if (this.instant || nowS - this.changedS >= (this.settings.onDelay ?? 0)) this.activate(condition, nowS);
  }

  tick(nowS: number): void {
    const { status } = this;
    if (status.shelvedUntil !== null) this.watchShelving(status.shelvedUntil, nowS);
    if (!status.active) return;
    if (this.guard.worseIsDue(nowS, !this.holds)) this.worsened(nowS);
    if (this.holds || (nowS < this.trustedFromS && !this.instant)) return;
    if (nowS - this.changedS < Math.max(this.settings.offDelay ?? OFF_DELAY_S, this.guard.chatterDelayS)) return;
    this.tellHeldBackPeak();
    this.deactivate();
    // A latched alarm was told of as active even while suppressed, so its return is told too.
    if (!this.suppressed || status.latched) this.say('returned');
  }

  /** False when there is nothing to acknowledge. It then does nothing, so a request can safely be repeated. */
  acknowledge(act: Act): boolean {
    const { status } = this;
    this.tellHeldBackPeak();
    if (!this.awaitsOperator) return false;
    status.latched = false;
    // The next overload must raise the alarm afresh, and not vanish in the off delay of this one.
    if (this.instant && !this.holds) status.active = false;
    if (!this.suppressed) status.state = status.active ? 'acknowledged' : 'normal';
    this.say('acknowledged', act);
    return true;
  }

  shelve(durationS: number, act: Act): void {
    this.tellHeldBackPeak();
    this.shelvedUntilS = this.clock.monotonicS() + durationS;
    this.shelvedBeforeStart = false;
    this.status.state = 'shelved';
    this.status.shelvedUntil = new Date(this.clock.wallMs() + durationS * 1000).toISOString();
    this.say('shelved', act);
  }

  takeOutOfService(act: Act): void {
    this.tellHeldBackPeak();
    this.status.state = 'out-of-service';
    this.status.shelvedUntil = null;
    this.say('out-of-service', act);
  }

  /** Ends a shelving or a time out of service. What holds now, or latched meanwhile, asks for attention. */
  release(action: 'unshelved' | 'in-service', act?: Act): void {
    const { status } = this;
    status.state = status.active || status.latched ? 'unacknowledged' : 'normal';
    status.shelvedUntil = null;
    this.say(action, act);
  }

  /** For an alarm that no rule watches any more. What nobody has seen yet still waits for its acknowledgement. */
  retire(reason: string, forGood: boolean): void {
    const { status } = this;
    const unsuppress = forGood && this.suppressed;
    if (!status.active && !unsuppress) return;
    if (unsuppress) {
      status.state = status.latched ? 'unacknowledged' : 'normal';
      status.shelvedUntil = null;
    }
    this.holds = false;
    this.deactivate();
    this.tell({ ...status, action: 'retired', user: null, note: reason });
  }

  /** For an alarm that has taken over the state of another. */
  tellAgain(note: string): void {
    const { state, active } = this.status;
    const action =
      state === 'shelved' || state === 'out-of-service' || state === 'acknowledged'
        ? state
        : active
          ? 'repeated'
          : 'returned';
    this.tell({ ...this.status, action, user: null, note });
  }

  /** For the alarm whose state has been taken over. */
  end(note: string): void {
    this.holds = false;
    Object.assign(this.status, { state: 'normal', active: false, latched: false, shelvedUntil: null });
    this.tell({ ...this.status, action: 'retired', user: null, note });
  }

  private watchShelving(shelvedUntil: string, nowS: number): void {
    const wallMs = this.clock.wallMs();
    const [leftS, leftByWallS] = [this.shelvedUntilS - nowS, (Date.parse(shelvedUntil) - wallMs) / 1000];
    if (leftS <= 0 || (this.shelvedBeforeStart && leftByWallS <= 0)) {
      this.release('unshelved');
    } else if (isPlausibleTime(wallMs) && Math.abs(leftByWallS - leftS) > MAX_SHELVING_S) {
      // An end that was dated by a wrong clock would begin the shelving again at every start.
      this.status.shelvedUntil = new Date(wallMs + 1000 * leftS).toISOString();
      this.tell({
        ...this.status,
        action: 'shelved',
        user: null,
        note: 'The clock was set, so the end has a new date.',
      });
    }
  }

  private withinDeadband(condition: Condition): boolean {
    const { value, limit, below, instant } = condition;
    const deadband = this.settings.deadband ?? (instant || isAboutSignal(condition) ? undefined : DEADBAND);
    if (!deadband || value === null || limit === null) return false;
    const inside = below ? value - limit : limit - value;
    return inside >= 0 && inside < ('share' in deadband ? deadband.share * Math.abs(limit) : deadband.amount);
  }

  private activate(condition: Condition, nowS: number): void {
    const { status } = this;
    if (!status.latched) {
      this.raise(condition, nowS);
      return;
    }
    status.active = true;
    status.occurrences++;
    if (this.isWorse(condition)) {
      this.take(condition);
      this.worsened(nowS);
    } else {
      this.say('repeated');
    }
  }

  private raise(condition: Condition, nowS: number): void {
    const { status } = this;
    this.take(condition);
    status.active = true;
    status.latched = this.latches(condition);
    status.raisedAt = new Date(this.clock.wallMs()).toISOString();
    status.occurrences = status.state === 'returned-unacknowledged' ? status.occurrences + 1 : 1;
    if (!this.suppressed) status.state = 'unacknowledged';
    this.guard.told(nowS);
    if (!this.suppressed || status.latched) this.say('raised');
  }

  /** The condition holds, and the alarm is already active. */
  private goOn(condition: Condition, came: boolean, nowS: number): void {
    const { status } = this;
    const latching = this.latches(condition);
    const seen = status.state === 'acknowledged' || (latching && !status.latched);
    if (came && seen && (this.instant || (latching && !this.settings.onDelay))) {
      this.raise(condition, nowS);
      return;
    }
    if (came) status.occurrences++;
    const escalated = rank(this.priorityOf(condition)) > rank(status.priority);
    if (!escalated && !((this.instant || latching) && this.isWorse(condition))) return;
    this.take(condition);
    const grown = !isAboutSignal(condition) && this.isWorse(condition, this.toldValue, WORSE_FIGURE_SHARE);
    // A smaller rise of a slow value goes out with the next message.
    if (!escalated && !this.instant && !came && !grown) return;
    status.latched ||= latching;
    if (escalated || !this.instant || this.guard.mayTellWorse(nowS, came)) this.worsened(nowS);
  }

  private latches(condition: Condition): boolean {
    return this.settings.latching ?? condition.latching ?? false;
  }

  private priorityOf(condition: Condition): Priority {
    return this.settings.priority ?? condition.priority;
  }

  private isWorse({ value, limit, below }: Condition, worst = this.status.value, byShare = 0): boolean {
    if (value === null || worst === null) return value !== null;
    // A rule on peaks may give them with their sign.
    const byMagnitude = this.instant && (limit ?? 0) >= 0;
    const excess = below ? worst - value : byMagnitude ? Math.abs(value) - Math.abs(worst) : value - worst;
    return excess > byShare * Math.max(Math.abs(worst), Math.abs(limit ?? 0));
  }

  private take(condition: Condition): void {
    const { status } = this;
    status.priority = this.priorityOf(condition);
    status.value = finite(condition.value);
    status.limit = finite(condition.limit);
    status.unit = condition.unit;
    status.message = condition.message();
  }

  private worsened(nowS: number): void {
    this.guard.told(nowS);
    if (!this.suppressed) this.status.state = 'unacknowledged';
    if (!this.suppressed || this.status.latched) this.say('worsened');
  }

  private deactivate(): void {
    const { status } = this;
    status.active = false;
    if (status.state === 'acknowledged') status.state = 'normal';
    if (status.state === 'unacknowledged' && !status.latched) status.state = 'returned-unacknowledged';
  }

  private say(action: AlarmAction, act?: Act): void {
    this.toldValue = this.status.value;
    this.tell({ ...this.status, action, user: act?.user ?? null, note: act?.note || null });
  }
}
