import type { Condition } from '../analysis/condition.js';
import type { AlarmMessage, JournalEntry } from '../messages/alarm.js';
import type { Clock } from '../runtime/clock.js';
import type { Component, Health, Metric } from '../runtime/component.js';
import { withDeadline } from '../runtime/deadline.js';
import type { Log } from '../runtime/log.js';
import { Refusal } from '../signal/user-error.js';
import { asksForAttention, DISK_PATIENCE_MS, type Outbox } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import type { JournalFilter } from '../store/tables/journal.js';
import { type Act, Alarm, type AlarmSettings, type Change, rank } from './alarm.js';
import { HELD_BACK, HELD_BACK_KEY, type HeldBackPeak } from './held-back-peaks.js';
import { Overload } from './overloads.js';

/** Stands in the place of a drive for the alarms of the gateway itself. */
const GATEWAY = 'gateway';
/** A raised alarm that no rule names in this much time with a signal has left the configuration. */
const UNWATCHED_S = 60;
/** Most urgent first. */
const STATES = [
  'unacknowledged',
  'returned-unacknowledged',
  'acknowledged',
  'shelved',
  'out-of-service',
  'normal',
] as const;

/** Something done to a drive that is no change of an alarm, such as a zero or a replaced part. */
export interface Note {
  drive: string;
  alarm?: string | null;
  /** In the style of `part-replaced`. */
  action: string;
  message: string;
  user: string | null;
  note?: string | null | undefined;
  value?: number | null;
  unit?: string | null;
}

interface DriveAlarmSettings {
  alarms?: Record<string, AlarmSettings> | undefined;
  thresholds?: Record<string, AlarmSettings> | undefined;
}

interface Entry {
  drive: string;
  name: string;
  alarm: Alarm;
  /** The last note that changed nothing and went into the journal all the same. */
  lastRemark?: Act;
}

interface DriveAlarms {
  entries: Map<string, Entry>;
  signalSinceS: number;
  /** Every rule has had its time to name its alarms. */
  settled: boolean;
  overload: Overload;
}

/** Every alarm of the gateway. Each change goes to the outbox, and so to the disk, before a call returns. */
export class Alarms implements Component {
  readonly kind = 'store';
  readonly name = 'alarms';
  private readonly drives = new Map<string, DriveAlarms>();
  private readonly changes: { entry: Entry; change: Change }[] = [];
  private readonly witnesses: ((message: Omit<AlarmMessage, 'seq'>) => void)[] = [];
  private remarkStored: Promise<void> | undefined;

  /** `configured` has every drive of the configuration. Alarms of any other drive are retired at the first tick. */
  constructor(
    private configured: Record<string, DriveAlarmSettings>,
    heldBack: readonly HeldBackPeak[],
    private readonly uses: { store: Store; outbox: Outbox; clock: Clock; log: Log },
  ) {
    for (const { message } of uses.outbox.latestAlarms()) this.add(message.drive, message.alarm, message);
    this.superviseThresholds();
    for (const { drive, name, afterSeq, peak } of heldBack) {
      if (uses.outbox.latestOf(drive, name)?.seq !== afterSeq) continue;
      this.drives.get(drive)?.entries.get(name)?.alarm.tellPeak(peak);
    }
    // Totals must never reach the disk with a peak that a crash would take from its alarm.
    uses.store.includeAlways(uses.store.saverOf(HELD_BACK_KEY, HELD_BACK, () => this.heldBackPeaks()));
    this.commit();
  }

  /** After a reload. The alarms of the `changed` drives go on as after a restart, under their new settings. */
  configure(configured: Record<string, DriveAlarmSettings>, changed: string[]): void {
    this.configured = configured;
    for (const id of changed) {
      const entries = [...(this.drives.get(id)?.entries.values() ?? [])];
      for (const { alarm } of entries) alarm.tellHeldBackPeak();
      this.commit();
      this.drives.delete(id);
      for (const entry of entries) {
        const present = this.present(entry);
        if (present) this.add(id, entry.name, present);
      }
    }
    this.superviseThresholds();
  }

  /** What stands under a former name goes on under the one that `successorOf` gives, unless that stands already. */
  handOver(drive: string, successorOf: (name: string) => [drive: string, name: string] | undefined): void {
    for (const entry of [...(this.drives.get(drive)?.entries.values() ?? [])]) {
      const [successor, present] = [successorOf(entry.name), this.present(entry)];
      if (!successor || !present || present.state === 'normal') continue;
      if (this.entryOf(...successor).alarm.status.state !== 'normal') continue;
      this.add(...successor, present).alarm.tellAgain(`It stood as ${drive} ${entry.name}.`);
      entry.alarm.end(`It goes on as ${successor.join(' ')}.`);
    }
    this.superviseThresholds();
    this.commit();
  }

  /** `witness` hears of each change before it is committed, and may include its evidence in the same write. */
  beforeCommit(witness: (message: Omit<AlarmMessage, 'seq'>) => void): void {
    this.witnesses.push(witness);
  }

  /** For an answer that shows an alarm: like a subscriber, nobody who asks learns of it before the disk has. */
  async whenPublished<Answer>(answer: Answer): Promise<Answer> {
    await Promise.all([this.uses.outbox.announced(), this.remarkStored]);
    return answer;
  }

  /** Takes any subset of a drive's conditions. An alarm that is not named is left as it is. */
  report(drive: string, conditions: readonly Condition[]): void {
    if (conditions.length === 0) return;
    const nowS = this.uses.clock.monotonicS();
    for (const condition of conditions) this.entryOf(drive, condition.alarm).alarm.report(condition, nowS);
    this.commit();
  }

  /** Once a second: ends delays and shelvings, and watches the store. */
  tick(): void {
    const nowS = this.uses.clock.monotonicS();
    for (const [id, drive] of this.drives) {
      if (drive.entries.get('signal.lost')?.alarm.status.active) drive.signalSinceS = nowS;
      const gone = id !== GATEWAY && !Object.hasOwn(this.configured, id);
      const settled = !drive.settled && nowS - drive.signalSinceS >= UNWATCHED_S;
      for (const { alarm } of drive.entries.values()) {
        if (!alarm.supervised && gone) alarm.retire('The drive has left the configuration.', true);
        if (!alarm.supervised && settled) alarm.retire('No rule of the configuration watches this alarm.', false);
        alarm.tick(nowS);
      }
      drive.settled ||= settled;
    }
    this.commit();
    this.uses.store.tick();
    this.report(GATEWAY, [this.storeCondition()]);
  }

  /** The alarms that are not normal: unacknowledged first, then by priority, then the newest. */
  list({ withNormal = false } = {}): AlarmMessage[] {
    return [...this.drives.values()]
      .flatMap(({ entries }) => [...entries.values()].flatMap((entry) => this.present(entry) ?? []))
      .filter(({ state }) => withNormal || state !== 'normal')
      .sort(
        (a, b) =>
          STATES.indexOf(a.state) - STATES.indexOf(b.state) || rank(b.priority) - rank(a.priority) || b.seq - a.seq,
      );
  }

  /** `seq` is of the message that the operator saw. If the alarm has got worse since, they must look again. */
  acknowledge(drive: string, name: string, act: Act & { seq?: number | undefined }): AlarmMessage {
    const { outbox } = this.uses;
    return this.operate(drive, name, ({ alarm }) => {
      if (!outbox.latestOf(drive, name)) throw new Refusal('unknown', `${name} has never been raised on ${drive}.`);
      alarm.tellHeldBackPeak();
      this.commit();
      if (act.seq !== undefined && act.seq < outbox.lastNewsSeq(drive, name)) {
        throw new Refusal('conflict', `${name} has news since message ${act.seq}: ${alarm.status.message}`);
      }
      if (alarm.awaitsOperator) this.acknowledgeCompanions(drive, name, act);
      if (!alarm.acknowledge(act)) this.remark(drive, name, 'acknowledged', act);
    });
  }

  shelve(drive: string, name: string, durationS: number, act: Act): AlarmMessage {
    return this.operate(drive, name, ({ alarm }) => {
      if (alarm.status.state === 'out-of-service') throw wrongState(name, alarm, 'be shelved');
      alarm.shelve(durationS, act);
    });
  }

  unshelve(drive: string, name: string, act: Act): AlarmMessage {
    return this.operate(drive, name, ({ alarm }) => {
      if (alarm.status.state !== 'shelved') throw wrongState(name, alarm, 'be unshelved');
      alarm.release('unshelved', act);
    });
  }

  takeOutOfService(drive: string, name: string, act: Act): AlarmMessage {
    return this.operate(drive, name, ({ alarm }) => {
      if (alarm.status.state !== 'out-of-service') alarm.takeOutOfService(act);
      else this.remark(drive, name, 'out-of-service', act);
    });
  }

  returnToService(drive: string, name: string, act: Act): AlarmMessage {
    return this.operate(drive, name, ({ alarm }) => {
      if (alarm.status.state !== 'out-of-service') throw wrongState(name, alarm, 'return to service');
      alarm.release('in-service', act);
    });
  }

  /** Enters the journal only, with the store's next write. */
  note({ drive, alarm = null, action, message, user, note = null, value = null, unit = null }: Note): void {
    const time = new Date(this.uses.clock.wallMs()).toISOString();
    const noMessage = { seq: null, state: null, priority: null, limit: null };
    this.uses.store.enter('journal', { ...noMessage, time, drive, alarm, action, message, user, note, value, unit });
  }

  /** Newest first. */
  journal(filter: JournalFilter, limit: number): Promise<JournalEntry[]> {
    return this.uses.store.read('journal', filter, limit);
  }

  /** A raised alarm is the gateway doing its job, so it is no ill health. */
  health(): Health {
    const raised = this.list();
    const unacknowledged = raised.filter(({ state }) => state.endsWith('unacknowledged')).length;
    return { ok: true, detail: `${raised.length} not normal, ${unacknowledged} unacknowledged` };
  }

  metrics(): Metric[] {
    const raised = this.list();
    const inState = (state: AlarmMessage['state']): Metric => ({
      name: 'alarms',
      help: 'Alarms in each state but normal',
      type: 'gauge',
      labels: { state },
      value: raised.filter((message) => message.state === state).length,
    });
    return [...STATES.slice(0, -1).map(inState), ...this.uses.outbox.metrics()];
  }

  private superviseThresholds(): void {
    // A threshold is silent while its value is unknown, which must not look as if it had left the configuration.
    for (const [drive, { thresholds = {} }] of Object.entries(this.configured)) {
      for (const key of Object.keys(thresholds)) this.entryOf(drive, `threshold.${key}`).alarm.supervised = true;
    }
  }

  private entryOf(drive: string, name: string): Entry {
    return this.drives.get(drive)?.entries.get(name) ?? this.add(drive, name);
  }

  private add(id: string, name: string, latest?: AlarmMessage): Entry {
    const { clock } = this.uses;
    const drive = this.drives.get(id) ?? {
      entries: new Map(),
      signalSinceS: clock.monotonicS(),
      settled: false,
      overload: new Overload(),
    };
    this.drives.set(id, drive);
    const { alarms = {}, thresholds = {} } = this.settingsOf(id);
    const threshold = Object.entries(thresholds).find(([key]) => name === `threshold.${key}`)?.[1];
    const tell = (change: Change): unknown => this.changes.push({ entry, change });
    const alarm = new Alarm(threshold ?? alarms[name] ?? {}, clock, tell, latest);
    const entry: Entry = { drive: id, name, alarm };
    drive.entries.set(name, entry);
    return entry;
  }

  private heldBackPeaks(): HeldBackPeak[] {
    const peaks: HeldBackPeak[] = [];
    for (const { entries } of this.drives.values()) {
      for (const { drive, name, alarm } of entries.values()) {
        const peak = alarm.heldBackPeak;
        if (peak) peaks.push({ drive, name, afterSeq: this.uses.outbox.latestOf(drive, name)?.seq, peak });
      }
    }
    return peaks;
  }

  private settingsOf(id: string): DriveAlarmSettings {
    return Object.hasOwn(this.configured, id) ? this.configured[id] : {};
  }

  private operate(drive: string, name: string, act: (entry: Entry) => void): AlarmMessage {
    const entries = this.drives.get(drive)?.entries;
    if (!entries) throw new Refusal('unknown', `There is no drive "${drive}" with alarms.`);
    const entry = entries.get(name);
    if (!entry) {
      throw new Refusal('unknown', `${drive} has no alarm "${name}"; it has ${[...entries.keys()].join(', ')}.`);
    }
    act(entry);
    this.commit();
    return this.present(entry) as AlarmMessage;
  }

  /** The latest message, with what has changed in silence since then. */
  private present({ drive, name, alarm }: Entry): AlarmMessage | undefined {
    const latest = this.uses.outbox.latestOf(drive, name);
    return latest && { ...latest, ...alarm.status };
  }

  /** A lesser alarm never answers for a more urgent one, which its operator may not have seen. */
  private acknowledgeCompanions(drive: string, name: string, { user }: Act): void {
    const { entries, overload } = this.drives.get(drive) as DriveAlarms;
    const { status } = this.entryOf(drive, name).alarm;
    if (status.overload === undefined) return;
    const act = { user, note: `With ${name}, as one overload.` };
    overload.acknowledge(status, rank(status.priority), act);
    for (const { alarm } of entries.values()) {
      const isLesser =
        alarm.status.overload === status.overload && rank(alarm.status.priority) <= rank(status.priority);
      // Telling a peak that was held back is news, which nobody has seen.
      if (isLesser && alarm.status !== status && !alarm.suppressed && !alarm.heldBackPeak) alarm.acknowledge(act);
    }
  }

  private joinOverloads(time: string): void {
    const nowS = this.uses.clock.monotonicS();
    const asking = this.changes.filter(
      ({ entry, change }) => entry.alarm.ofLoad && ['raised', 'repeated', 'worsened'].includes(change.action),
    );
    // The most urgent first, since it decides whether this is a new overload.
    for (const { entry, change } of asking.sort((a, b) => rank(b.change.priority) - rank(a.change.priority))) {
      const { overload } = this.drives.get(entry.drive) as DriveAlarms;
      const answered = overload.join(entry.name, rank(change.priority), nowS, time);
      entry.alarm.status.overload = overload.id;
      for (const own of this.changes) if (own.entry === entry) own.change.overload = overload.id;
      if (answered && !entry.alarm.suppressed) entry.alarm.acknowledge(answered);
    }
  }

  private commit(): void {
    if (this.changes.length === 0) return;
    const { outbox, clock, log } = this.uses;
    const time = new Date(clock.wallMs()).toISOString();
    this.joinOverloads(time);
    const changes = this.changes.splice(0);
    const messages = changes.map(({ entry, change }) => ({ time, drive: entry.drive, alarm: entry.name, ...change }));
    try {
      for (const message of messages) for (const witness of this.witnesses) witness(message);
    } finally {
      outbox.appendAlarms(messages);
    }
    for (const { drive, alarm, state, action, message } of messages) {
      log[asksForAttention({ action }) ? 'warn' : 'info'](
        { drive, alarm, state, detail: message },
        `Alarm ${drive} ${alarm} ${action}`,
      );
    }
  }

  /** Somebody was second, so the alarm stays as it is. Their note is kept, but once only, since requests are repeated. */
  private remark(drive: string, name: string, action: string, { user, note }: Act): void {
    const entry = this.entryOf(drive, name);
    const earlier = [entry.lastRemark, this.uses.outbox.latestOf(drive, name)];
    if (!note || earlier.some((act) => act?.user === user && act.note === note)) return;
    entry.lastRemark = { user, note };
    this.note({ drive, alarm: name, action, message: `${name} was ${entry.alarm.status.state} already.`, user, note });
    this.remarkStored = withDeadline(this.uses.store.stored(), DISK_PATIENCE_MS);
  }

  private storeCondition(): Condition {
    const cause = this.uses.store.trouble;
    return {
      alarm: 'store.failing',
      active: cause !== null,
      priority: 'high',
      value: null,
      limit: null,
      unit: null,
      message: () =>
        `The store cannot write: ${cause}. Monitoring and alarms go on, but a restart would lose the load counted from now on. Check the disk of the data folder, and free some space on it.`,
    };
  }
}

function wrongState(name: string, alarm: Alarm, wish: string): Refusal {
  return new Refusal('conflict', `${name} is ${alarm.status.state}, so it cannot ${wish}.`);
}
