import type { Alarms } from '../../alarms/alarms.js';
import { idleBelowNm } from '../../config/load-sharing.js';
import type { Config } from '../../config/schema.js';
import type { Clock } from '../../runtime/clock.js';
import { type Component, counter, gauge, type Health, type Metric } from '../../runtime/component.js';
import { formatNumber } from '../../signal/format.js';
import type { Outbox } from '../../store/outbox.js';
import type { Store } from '../../store/store.js';
import { DriveHistory, type Recorded } from './drive-history.js';
import { LoadSharing } from './load-sharing.js';
import { SampleMemory } from './waveforms/sample-memory.js';
import { WaveformShelf } from './waveforms/shelf.js';

/** A booking takes some milliseconds, so drives take turns, this far apart. */
const TURN_S = { usual: 0.5, atHourEnd: 0.09 };

/** The history of all drives, and the rule that compares two of them. It has no timer, and only the clock it is given. */
export class History implements Component {
  readonly kind = 'store';
  readonly name = 'history';
  private readonly drives = new Map<string, DriveHistory>();
  private readonly shelf: WaveformShelf;
  private readonly memory: SampleMemory;
  private pairs: LoadSharing[] = [];
  private comparedS = Number.NEGATIVE_INFINITY;
  private bookedS = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly config: Pick<Config, 'history' | 'loadSharing' | 'drives'>,
    lastWaveformId: number,
    private readonly uses: { store: Store; outbox: Outbox; alarms: Alarms; clock: Clock },
  ) {
    this.shelf = new WaveformShelf(uses.store, lastWaveformId, config.history.waveforms.quota);
    this.memory = new SampleMemory(config.history.samples.memory, this.drives, uses.clock);
    this.configure(config);
    uses.alarms.beforeCommit((message) => {
      const pair = this.pairs.find(({ alarm }) => alarm === message.alarm);
      for (const id of pair?.config.drives ?? [message.drive]) this.drives.get(id)?.addAlarm(message);
    });
  }

  /** A pair that is as it was goes on with what it has seen. */
  configure({ loadSharing, drives }: Pick<Config, 'loadSharing' | 'drives'>): void {
    this.pairs = Object.entries(loadSharing).map(([name, config]) => {
      const pair = new LoadSharing(name, config, idleBelowNm(config, drives));
      return this.pairs.find((known) => known.isLike(pair)) ?? pair;
    });
  }

  add(drive: Recorded): DriveHistory {
    const { shelf, memory } = this;
    const history = new DriveHistory(drive, { ...this.uses, shelf, memory, config: this.config.history });
    this.drives.set(drive.id, history);
    return history;
  }

  /** Includes all that is left of the drive in the next write. */
  remove(id: string): void {
    this.drives.get(id)?.slicer.cut();
    this.drives.get(id)?.flush();
    this.drives.delete(id);
  }

  /** Several times a second. */
  tick(): void {
    const nowS = this.uses.clock.monotonicS();
    if (nowS - this.comparedS >= 1) {
      this.comparedS = nowS;
      for (const pair of this.pairs) this.judge(pair);
    }
    const due = [...this.drives.values()]
      .map((drive) => ({ drive, overdueS: drive.periods.overdueS() }))
      .filter(({ overdueS }) => overdueS >= 0)
      .sort((a, b) => b.overdueS - a.overdueS);
    // Where ticks are far apart, as on a simulated clock, one tick has several turns.
    let spareS = nowS - this.bookedS;
    for (const { drive } of due) {
      spareS -= drive.periods.hourEnded ? TURN_S.atHourEnd : TURN_S.usual;
      if (spareS < 0) break;
      this.bookedS = nowS;
      drive.periods.book();
      this.uses.store.commit();
    }
    if (due.length === 0) this.bookedS = Math.max(this.bookedS, nowS - TURN_S.atHourEnd);
  }

  /** Stores everything, such as before a report. False: the disk did not take it. */
  flush(): Promise<boolean> {
    for (const drive of this.drives.values()) drive.flush();
    return this.uses.store.stored();
  }

  /** Whether it can write is the store's to say. */
  health(): Health {
    const megabytes = (bytes: number): string => formatNumber(bytes / 1e6, 3);
    const { quota } = this.config.history.waveforms;
    return { ok: true, detail: `waveforms take ${megabytes(this.shelf.bytes)} of ${megabytes(quota)} MB` };
  }

  metrics(): Metric[] {
    const { bytes, counts } = this.shelf;
    return [
      gauge('waveform_bytes', 'What the stored waveforms take of their quota', bytes),
      counter('waveforms_displaced_total', 'Waveforms that gave way to newer ones', counts.displaced),
      counter('waveforms_refused_total', 'Waveforms cut short or not stored for want of room', counts.refused),
      counter('events_dropped_total', 'Events given up before the disk took them', this.uses.outbox.neverStored.event),
    ];
  }

  private judge(pair: LoadSharing): void {
    const { alarms, outbox } = this.uses;
    const { drives } = pair.config;
    const [first, second] = drives.map((id) => this.drives.get(id)?.torque.recent ?? []);
    pair.compare(first, second);
    alarms.report(drives[0], [pair.condition(outbox.latestOf(drives[0], pair.alarm)?.active ?? false)]);
  }
}
