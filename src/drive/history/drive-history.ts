import type { HistoryConfig } from '../../config/history.js';
import type { TriggerConfig } from '../../config/transients.js';
import type { AlarmMessage } from '../../messages/alarm.js';
import type { LoadEvent } from '../../messages/event.js';
import type { Vibration } from '../../messages/vibration.js';
import type { Clock } from '../../runtime/clock.js';
import type { LoadBlock } from '../../signal/block.js';
import { DAY_S, type TimeSpan } from '../../signal/time-span.js';
import { readSpectra } from '../../store/history/spectra.js';
import type { Outbox } from '../../store/outbox.js';
import type { Store } from '../../store/store.js';
import type { DriveMonitor } from '../analysis/drive-monitor.js';
import { Bookkeeper } from './bookkeeper.js';
import { EventLog } from './event-log.js';
import { TorqueTrend } from './trend/torque.js';
import { LevelTrigger } from './waveforms/level-trigger.js';
import type { WaveformRecord } from './waveforms/record.js';
import { type Cause, Recorder } from './waveforms/recorder.js';
import type { WaveformShelf } from './waveforms/shelf.js';

/** How many events a live drive's summary lists. */
export const LISTED_EVENTS = 50;
/** The trend of a quiet drive is written this seldom, to spare flash storage. */
const TREND_EVERY_S = 15;
/** An alarm is heard of when its write ends. After a long one, the newest samples no longer show its cause. */
const STALE_ALARM_MS = 10_000;
const CAMPBELL_DAYS = 30;
const RECORDED_ACTIONS: AlarmMessage['action'][] = ['raised', 'repeated', 'worsened'];

/** What the history needs of a drive. */
export interface Recorded {
  id: string;
  monitor: DriveMonitor;
  wallMsAt(clockS: number): number;
  /** Writes the drive's totals. */
  save(): void;
}

interface HistorySurroundings {
  store: Store;
  outbox: Outbox;
  shelf: WaveformShelf;
  clock: Clock;
  config: HistoryConfig;
}

/** All that the store keeps of one drive's past. Samples only reach memory; `save` and the bookkeeper write. */
export class DriveHistory {
  readonly torque: TorqueTrend;
  readonly events: EventLog;
  readonly recorder: Recorder;
  readonly periods: Bookkeeper;
  private readonly triggers: LevelTrigger[];
  private trendSavedS = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly drive: Recorded,
    triggers: Record<string, TriggerConfig>,
    private readonly uses: HistorySurroundings,
  ) {
    const { id, monitor } = drive;
    const wallMsAt = (clockS: number): number => drive.wallMsAt(clockS);
    this.torque = new TorqueTrend(id, wallMsAt, uses);
    this.events = new EventLog(id, uses);
    this.recorder = new Recorder(id, wallMsAt, uses);
    this.periods = new Bookkeeper(id, monitor, () => drive.save(), uses);
    this.triggers = Object.entries(triggers).map(([name, config]) => new LevelTrigger(name, config, this.recorder));
    const level = monitor.parts.peakRatingNm;
    if (level === null) return;
    this.triggers.push(
      new LevelTrigger('overload', { column: 'torqueNm', level, priority: 'critical' }, this.recorder),
    );
  }

  get needsSaving(): boolean {
    return this.events.needsSaving || this.recorder.needsSaving || (this.trendIsDue() && this.torque.needsSaving);
  }

  /** Once the monitor has been restored. */
  resume(): void {
    this.drive.monitor.transients.recall(this.events.notable(LISTED_EVENTS / 5));
    this.periods.resume();
  }

  addLoad(block: LoadBlock): void {
    this.periods.note(this.drive.wallMsAt(block.timeS[0]));
    this.torque.add(block);
    this.recorder.add(block);
    for (const trigger of this.triggers) trigger.add(block);
  }

  addEvent(event: LoadEvent, timeMs = this.drive.wallMsAt(event.startS)): void {
    this.events.add(event, timeMs);
  }

  /** Undefined when there is no sample to record. */
  record(cause: Cause): WaveformRecord | undefined {
    this.drive.monitor.flush();
    return this.recorder.trigger(cause);
  }

  /** A fault of the signal ranks lowest, so that a flapping link displaces no record of the load. */
  addAlarm({ action, alarm: name, priority, time }: AlarmMessage): void {
    if (!RECORDED_ACTIONS.includes(action)) return;
    this.periods.hurry();
    if (this.uses.clock.wallMs() - Date.parse(time) > STALE_ALARM_MS) return;
    this.record({ cause: 'alarm', name, time, priority: name.startsWith('signal.') ? 'low' : priority });
  }

  /** Writes what is due. Inside a write of the store, it is part of that write. */
  save(): void {
    if (!this.needsSaving) return;
    const { store, clock } = this.uses;
    const withTrend = this.trendIsDue() || this.recorder.needsSaving;
    store.write(() => {
      if (this.events.needsSaving) this.events.save();
      if (this.recorder.needsSaving) this.recorder.save();
      if (!withTrend) return;
      this.trendSavedS = clock.monotonicS();
      this.torque.save();
    });
  }

  /** Writes everything, such as before a report. */
  flush(): void {
    this.drive.monitor.flush();
    this.trendSavedS = Number.NEGATIVE_INFINITY;
    this.save();
    this.periods.book(true);
  }

  /** Averaged over a span. With none: the present spectra, and the Campbell map of the last 30 days. */
  vibration(span?: TimeSpan): Vibration {
    const { analysis } = this.drive.monitor.transients;
    const nowMs = this.uses.clock.wallMs();
    const wanted = span ?? { fromMs: nowMs - 1000 * CAMPBELL_DAYS * DAY_S, toMs: nowMs + 1 };
    const spectra = readSpectra(this.uses.store, this.drive.id, wanted);
    if (this.periods.hasSpectraOf(wanted)) spectra.merge(analysis.period.save());
    return span ? analysis.viewOf(spectra) : { ...analysis.presentView(), campbell: spectra.campbell.view() };
  }

  private trendIsDue(): boolean {
    return this.uses.clock.monotonicS() - this.trendSavedS >= TREND_EVERY_S;
  }
}
