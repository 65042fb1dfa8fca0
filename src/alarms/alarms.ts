import type { Condition } from '../analysis/condition.js';
import type { AlarmMessage, JournalEntry } from '../messages/alarm.js';
import type { Clock } from '../runtime/clock.js';
import type { Component, Health, Metric } from '../runtime/component.js';
import type { Log } from '../runtime/log.js';
import { UserError } from '../signal/user-error.js';
import type { Outbox } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import { hadNewsAfter, insertInJournal, type JournalFilter, readJournal } from '../store/tables/journal.js';
import { type Act, Alarm, type AlarmSettings, type Change, type Peak, rank } from './alarm.js';

/** Stands in the place of a drive for the alarms of the gateway itself. */
const GATEWAY = 'gateway';
/** A raised alarm that no rule names in this much time with a signal has left the configuration. */
const UNWATCHED_S = 60;
const MAX_HELD_NOTES = 1000;
const UNTOLD_KEY = 'alarms/untold';
/** Most urgent first. */
const STATES = [
  'unacknowledged',
  'returned-unacknowledged',
  'acknowledged',
  'shelved',
  'out-of-service',
  'normal',
] as const;

/** A request that names no alarm, or does not fit the alarm's state. */
export class AlarmRefusal extends UserError {
  constructor(
    readonly reason: 'unknown' | 'conflict',
    message: string,
  ) {
    super(message);
  }
}

/** Something done to a drive that is no change of an alarm, such as a zero or a replaced part. */
export interface Note {
  drive: string;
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
  /** Of the last message that asked for attention. The journal has those of earlier runs, and lags on a full disk. */
  raisedSeq: number;
}

interface Untold {
  drive: string;
  name: string;
  /** Of the alarm's latest message. A later one has told the peak. */
  afterSeq: number | undefined;
  peak: Peak;
}

interface DriveAlarms {
  entries: Map<string, Entry>;
  signalSinceS: number;
  /** Every rule has had its time to name its alarms. */
  settled: boolean;
}

/** Every alarm of the gateway. Each change is committed, and handed to the outbox's listeners, before a call returns. */
export class Alarms implements Component {
  readonly kind = 'store';
  readonly name = 'alarms';
  private readonly drives = new Map<string, DriveAlarms>();
  private readonly changes: { entry: Entry; change: Change }[] = [];
  private heldNotes: Omit<JournalEntry, 'id'>[] = [];

  /** `configured` has every drive of the configuration. Alarms of any other drive are retired at the first tick. */
  constructor(
    private readonly configured: Record<string, DriveAlarmSettings>,
    private readonly uses: { store: Store; outbox: Outbox; clock: Clock; log: Log },
  ) {
    for (const { message } of uses.outbox.latestAlarms()) this.add(message.drive, message.alarm, message);
    // A threshold is silent while its value is unknown, which must not look as if it had left the configuration.
    for (const [drive, { thresholds = {} }] of Object.entries(configured)) {
      for (const key of Object.keys(thresholds)) this.entryOf(drive, `threshold.${key}`).alarm.supervised = true;
    }
    for (const { drive, name, afterSeq, peak } of uses.store.loadState<Untold[]>(UNTOLD_KEY) ?? []) {
      if (uses.outbox.latestOf(drive, name)?.seq !== afterSeq) continue;
      this.drives.get(drive)?.entries.get(name)?.alarm.tellPeak(peak);
    }
    // Totals must never reach the disk with a peak that a crash would take from its alarm.
    uses.store.withEachWrite(() => uses.store.saveState(UNTOLD_KEY, this.untold()));
    uses.store.beforeClose(() => this.saveHeldNotes());
    this.commit();
  }

  /** Takes any subset of a drive's conditions. An alarm that is not named is left as it is. */
  report(drive: string, conditions: readonly Condition[]): void {
    if (conditions.length === 0) return;
    const nowS = this.uses.clock.monotonicS();
    for (const condition of conditions) this.entryOf(drive, condition.alarm).alarm.report(condition, nowS);
    this.commit();
  }

  /** Once a second: ends delays and shelvings, watches the store, and flushes the outbox. */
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
    this.uses.outbox.flush();
    this.saveHeldNotes();
    this.uses.store.watchForRecovery();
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
    const { store, outbox } = this.uses;
    return this.operate(drive, name, (entry) => {
      const { alarm } = entry;
      if (!outbox.latestOf(drive, name))
        throw new AlarmRefusal('unknown', `${name} has never been raised on ${drive}.`);
      alarm.tellWaitingWorse();
      this.commit();
      if (act.seq !== undefined && (act.seq < entry.raisedSeq || hadNewsAfter(store, drive, name, act.seq))) {
        throw new AlarmRefusal('conflict', `${name} has news since message ${act.seq}: ${alarm.status.message}`);
      }
      alarm.acknowledge(act);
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
    });
  }

  returnToService(drive: string, name: string, act: Act): AlarmMessage {
    return this.operate(drive, name, ({ alarm }) => {
      if (alarm.status.state !== 'out-of-service') throw wrongState(name, alarm, 'return to service');
      alarm.release('in-service', act);
    });
  }

  /** Enters the journal only. Inside a write, it is kept or undone with that write. */
  note({ drive, action, message, user, note = null, value = null, unit = null }: Note): void {
    const time = new Date(this.uses.clock.wallMs()).toISOString();
    const noAlarm = { seq: null, alarm: null, state: null, priority: null, limit: null };
    const entry = { ...noAlarm, time, drive, action, message, user, note, value, unit };
    if (!this.uses.store.write(() => insertInJournal(this.uses.store, entry))) {
      this.heldNotes = [...this.heldNotes, entry].slice(-MAX_HELD_NOTES);
    }
  }

  /** Newest first. */
  journal(filter: JournalFilter, limit: number): JournalEntry[] {
    return readJournal(this.uses.store, filter, limit);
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

  private entryOf(drive: string, name: string): Entry {
    return this.drives.get(drive)?.entries.get(name) ?? this.add(drive, name);
  }

  private add(id: string, name: string, latest?: AlarmMessage): Entry {
    const { clock } = this.uses;
    const drive = this.drives.get(id) ?? { entries: new Map(), signalSinceS: clock.monotonicS(), settled: false };
    this.drives.set(id, drive);
    const { alarms = {}, thresholds = {} } = this.settingsOf(id);
    const threshold = Object.entries(thresholds).find(([key]) => name === `threshold.${key}`)?.[1];
    const tell = (change: Change): unknown => this.changes.push({ entry, change });
    const alarm = new Alarm(threshold ?? alarms[name] ?? {}, clock, tell, latest);
    const entry: Entry = { drive: id, name, alarm, raisedSeq: latest && asksForAttention(latest) ? latest.seq : 0 };
    drive.entries.set(name, entry);
    return entry;
  }

  private untold(): Untold[] {
    const untold: Untold[] = [];
    for (const { entries } of this.drives.values()) {
      for (const { drive, name, alarm } of entries.values()) {
        const peak = alarm.untoldPeak;
        if (peak) untold.push({ drive, name, afterSeq: this.uses.outbox.latestOf(drive, name)?.seq, peak });
      }
    }
    return untold;
  }

  private settingsOf(id: string): DriveAlarmSettings {
    return Object.hasOwn(this.configured, id) ? this.configured[id] : {};
  }

  private operate(drive: string, name: string, act: (entry: Entry) => void): AlarmMessage {
    const entries = this.drives.get(drive)?.entries;
    if (!entries) throw new AlarmRefusal('unknown', `There is no drive "${drive}" with alarms.`);
    const entry = entries.get(name);
    if (!entry) {
      throw new AlarmRefusal('unknown', `${drive} has no alarm "${name}"; it has ${[...entries.keys()].join(', ')}.`);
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

  private commit(): void {
    if (this.changes.length === 0) return;
    const { outbox, clock, log } = this.uses;
    const time = new Date(clock.wallMs()).toISOString();
    const changes = this.changes.splice(0);
    for (const [index, { entry, change }] of changes.entries()) {
      if (asksForAttention(change)) entry.raisedSeq = outbox.lastSeq + 1 + index;
    }
    outbox.appendAlarms(
      changes.map(({ entry, change }) => ({ time, drive: entry.drive, alarm: entry.name, ...change })),
    );
    for (const {
      entry: { drive, name },
      change,
    } of changes) {
      log[asksForAttention(change) ? 'warn' : 'info'](
        { drive, alarm: name, state: change.state, detail: change.message },
        `Alarm ${drive} ${name} ${change.action}`,
      );
    }
  }

  private saveHeldNotes(): void {
    const { store } = this.uses;
    const save = (): void => {
      for (const entry of this.heldNotes) insertInJournal(store, entry);
    };
    if (this.heldNotes.length > 0 && store.write(save)) this.heldNotes = [];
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

const asksForAttention = ({ action }: Change): boolean => action === 'raised' || action === 'worsened';

function wrongState(name: string, alarm: Alarm, wish: string): AlarmRefusal {
  return new AlarmRefusal('conflict', `${name} is ${alarm.status.state}, so it cannot ${wish}.`);
}
