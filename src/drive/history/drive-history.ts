import type { WeighedBlock } from '../../analysis/duty.js';
import type { HistoryConfig } from '../../config/history.js';
import type { TriggerConfig } from '../../config/transients.js';
import type { AlarmMessage } from '../../messages/alarm.js';
import type { LoadEvent } from '../../messages/event.js';
import type { MonitorState } from '../../messages/saved-state.js';
import type { Clock } from '../../runtime/clock.js';
import { startOf } from '../../signal/time-span.js';
import type { LastBooking } from '../../store/history/booking.js';
import { PASSES, sliceOfPass } from '../../store/history/pass-trend.js';
import type { Outbox } from '../../store/outbox.js';
import type { Batch, Store } from '../../store/store.js';
import { THINNED_TOGETHER } from '../../store/tables/events.js';
import { slicesIn } from '../../store/tables/slices.js';
import type { DriveMonitor } from '../analysis/drive-monitor.js';
import { type Progress, Slicer } from '../ledger/slicer.js';
import type { DriveState } from '../saved-drive.js';
import { Bookkeeper } from './bookkeeper.js';
import { HistoryQueries } from './queries.js';
import { Series } from './trend/series.js';
import { TorqueTrend } from './trend/torque.js';
import { LevelTrigger } from './waveforms/level-trigger.js';
import type { WaveformRecord } from './waveforms/record.js';
import { type Cause, Recorder } from './waveforms/recorder.js';
import type { SampleMemory } from './waveforms/sample-memory.js';
import type { WaveformShelf } from './waveforms/shelf.js';

/** How many events a live drive's summary lists. */
export const LISTED_EVENTS = 50;
/** The trend is written with each minute's slices, to spare flash storage, and otherwise this seldom. */
const TREND_EVERY_S = 65;
const RECORDED_ACTIONS: AlarmMessage['action'][] = ['raised', 'repeated', 'worsened'];

/** What the history needs of a drive. */
export interface Recorded {
  id: string;
  config: { triggers: Record<string, TriggerConfig> };
  monitor: DriveMonitor;
  wallMsAt(clockS: number): number;
  /** Includes the drive's totals, and `DriveHistory.save`, in the store's next write. */
  save(): void;
}

export interface StoredHistory {
  lastBooking: LastBooking | undefined;
  notableEvents: LoadEvent[];
}

/** What is saved with the totals, so that a crash takes no evidence of an overload. */
type HistoryState = Pick<DriveState, 'openOverload' | 'unbookedChecks' | 'trended'>;

interface HistorySurroundings {
  store: Store;
  outbox: Outbox;
  shelf: WaveformShelf;
  memory: SampleMemory;
  clock: Clock;
  config: HistoryConfig;
}

/** Gathers one drive's trends, events, waveforms and figures by period, until the store collects them. */
export class DriveHistory {
  readonly torque: TorqueTrend;
  readonly recorder: Recorder;
  readonly periods: Bookkeeper;
  readonly slicer: Slicer;
  readonly read: HistoryQueries;
  private readonly passes: Series;
  private readonly triggers: LevelTrigger[];
  private trendSavedS = Number.NEGATIVE_INFINITY;
  private trended: Progress | undefined;
  private eventsUntilThinning = 1;

  constructor(
    private readonly drive: Recorded,
    private readonly uses: HistorySurroundings,
  ) {
    const { id, monitor, config } = drive;
    const wallMsAt = (clockS: number): number => drive.wallMsAt(clockS);
    this.torque = new TorqueTrend(id, wallMsAt, uses.config);
    this.passes = new Series(PASSES, id, uses.config);
    this.recorder = new Recorder(id, wallMsAt, uses);
    this.periods = new Bookkeeper(drive, uses);
    this.slicer = new Slicer(drive, uses.config);
    this.read = new HistoryQueries(drive, this, uses);
    this.triggers = Object.entries(config.triggers).map(
      ([name, trigger]) => new LevelTrigger(name, trigger, this.recorder),
    );
    const level = monitor.parts.peakRatingNm;
    if (level === null) return;
    this.triggers.push(
      new LevelTrigger('overload', { column: 'torqueNm', level, priority: 'critical' }, this.recorder),
    );
  }

  get needsSaving(): boolean {
    return this.recorder.needsSaving || (this.trendIsDue() && this.torque.needsSaving);
  }

  /** Once the monitor has been restored. An overload that a crash cut off becomes an event now. */
  resume(
    { lastBooking, notableEvents }: StoredHistory,
    state: DriveState | undefined,
    atFrameEnd: () => MonitorState,
  ): void {
    const savedMs = state?.accountedUntilMs ?? null;
    const checks = state?.unbookedChecks ?? [];
    this.slicer.resume(
      state?.slices,
      savedMs === null
        ? undefined
        : () => [
            { untilMs: startOf(savedMs, 1) + 1000, monitor: atFrameEnd() },
            this.periods.leftOver(lastBooking, checks, savedMs),
          ],
    );
    const { seconds = 0, sums = {} } = state?.trended ?? {};
    for (const [i, slice] of (state?.slices ? slicesIn(state.slices) : []).slice(seconds).entries())
      this.torque.recover(slice, i === 0 ? sums : {});
    const open = state?.openOverload;
    this.drive.monitor.transients.recall(open ? [...notableEvents, open.event] : notableEvents);
    if (open) this.addEvent(open.event, open.timeMs);
    this.periods.resume(lastBooking, checks, savedMs);
  }

  addLoad(block: WeighedBlock): void {
    this.slicer.add(block);
    this.periods.note(this.drive.wallMsAt(block.timeS[0]));
    this.torque.add(block);
    this.recorder.add(block);
    for (const trigger of this.triggers) trigger.add(block);
  }

  /** The event and the totals that no longer have it open go into the same write. */
  addEvent(event: LoadEvent, timeMs = this.drive.wallMsAt(event.startS)): void {
    const { outbox, store, config } = this.uses;
    if (event.kind === 'bite') this.passes.enter(timeMs, sliceOfPass(event));
    this.drive.save();
    outbox.appendEvent({ time: new Date(timeMs).toISOString(), drive: this.drive.id, ...event });
    if (--this.eventsUntilThinning > 0) return;
    this.eventsUntilThinning = THINNED_TOGETHER;
    store.enter('thinEvents', this.drive.id, config.events);
  }

  /** Undefined when there is no sample to record. */
  record(cause: Cause): WaveformRecord | undefined {
    this.drive.monitor.flush();
    this.drive.save();
    return this.recorder.trigger(cause);
  }

  /** Before the message is committed, so that its evidence goes into the same write. */
  addAlarm({ action, alarm: name, priority, time }: Omit<AlarmMessage, 'seq'>): void {
    if (!RECORDED_ACTIONS.includes(action)) return;
    // The newest stamped sample waits for the next one, and may be the very cause.
    this.drive.monitor.settle();
    this.periods.keepChecks();
    // A spike that matters is an overload, which has its record. The others would only fill the quota.
    if (name === 'signal.spike') return;
    // A fault of the signal ranks lowest, so that a flapping link displaces no record of the load.
    this.record({ cause: 'alarm', name, time, priority: name.startsWith('signal.') ? 'low' : priority });
  }

  /** Adds what is due to the write of the drive's totals. */
  save(batch: Batch): HistoryState {
    const { drive, recorder } = this;
    if (this.trendIsDue() || recorder.needsSaving || this.slicer.hasRows) {
      this.trendSavedS = this.uses.clock.monotonicS();
      this.trended = this.slicer.progress;
      this.torque.save(batch);
      batch.onRefusal(() => {
        this.trendSavedS = Number.NEGATIVE_INFINITY;
      });
    }
    if (recorder.needsSaving) recorder.save(batch);
    this.passes.save(batch);
    this.slicer.save(batch);
    this.periods.save(batch);
    const event = drive.monitor.openOverload();
    return {
      openOverload: event && { event, timeMs: drive.wallMsAt(event.startS) },
      unbookedChecks: this.periods.unbookedChecks(),
      trended: this.trended,
    };
  }

  /** Includes everything in the next write, such as before a report. */
  flush(): void {
    this.drive.monitor.flush();
    this.trendSavedS = Number.NEGATIVE_INFINITY;
    this.periods.book(true);
    this.drive.save();
  }

  private trendIsDue(): boolean {
    return this.uses.clock.monotonicS() - this.trendSavedS >= TREND_EVERY_S;
  }
}
