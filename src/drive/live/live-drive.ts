import type { Alarms } from '../../alarms/alarms.js';
import { Thresholds } from '../../alarms/thresholds.js';
import type { DriveConfig } from '../../config/drives.js';
import type { SignalStatus } from '../../messages/signal.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { Telemetry, Trace } from '../../messages/telemetry.js';
import type { Clock } from '../../runtime/clock.js';
import type { Component, Health, Metric } from '../../runtime/component.js';
import type { LoadBlock, SampleBlock } from '../../signal/block.js';
import { DEFAULT_GAP_INTERVALS } from '../../signal/sample-hold.js';
import type { Source } from '../../sources/source.js';
import type { Outbox } from '../../store/outbox.js';
import type { Store } from '../../store/store.js';
import { DriveMonitor } from '../analysis/drive-monitor.js';
import { monitorSettings } from '../analysis/settings.js';
import { type DriveHistory, LISTED_EVENTS } from '../history/drive-history.js';
import type { History } from '../history/history.js';
import { Commissioning } from './commissioning.js';
import { DriveFeed } from './drive-feed.js';
import { driveMetrics } from './drive-metrics.js';
import { Envelope } from './envelope.js';
import { IntervalTotals } from './interval-totals.js';
import { KeptDrive } from './kept-drive.js';
import { CERTAIN_OUTAGE_S, Outages } from './outages.js';
import { SignalHealth } from './signal-health.js';
import { WallLabels } from './wall-labels.js';

export interface DriveSurroundings {
  sources: ReadonlyMap<string, Source>;
  store: Store;
  outbox: Outbox;
  alarms: Alarms;
  history: History;
  clock: Clock;
}

const SHORTEST_STALL_S = 0.25;
/** A slow stream that falls further behind than both has left samples out, however long its maxGap is. */
const LARGEST_DELAY = { seconds: 1, intervals: 2 };
const GATHER_S = 0.1;

/** A drive monitor in real time: fed by its sources, watched for silence, and kept in the store. */
export class LiveDrive implements Component {
  readonly kind = 'drive';
  readonly monitor: DriveMonitor;
  readonly history: DriveHistory;
  readonly feed: DriveFeed;
  readonly commissioning: Commissioning;
  /** The last interval that held a sample; `null` once the signal is lost. */
  telemetry: Telemetry | null = null;
  private readonly signalHealth: SignalHealth;
  private readonly thresholds: Thresholds;
  private readonly kept: KeptDrive;
  private readonly labels: WallLabels;
  private readonly envelope = new Envelope((clockS) => this.wallMsAt(clockS));
  private interval = new IntervalTotals();
  /** `null` until the drive's very first sample, since nothing is missing before that. */
  private outages: Outages | null = null;
  private hasReceived = false;
  private unsaved = true;
  /** The alarms that stand against the signal. */
  private doubts: string[] = [];

  constructor(
    readonly id: string,
    readonly config: DriveConfig,
    private readonly uses: DriveSurroundings,
  ) {
    const { clock, store, sources } = uses;
    const settings = monitorSettings(config);
    this.monitor = new DriveMonitor(
      { ...settings, gatherS: GATHER_S, transients: { ...settings.transients, listedEvents: LISTED_EVENTS } },
      { onLoad: (block) => this.onLoad(block), onEvent: (event) => this.history.addEvent(event) },
    );
    this.feed = new DriveFeed(config, sources);
    this.commissioning = new Commissioning(this.feed, clock, () => this.monitor.parts.peakRatingNm);
    this.signalHealth = new SignalHealth(this.feed, config.maxGap);
    this.thresholds = new Thresholds(config.thresholds, sources, clock);
    this.kept = new KeptDrive(id, store);
    this.labels = new WallLabels(clock.wallMs());
    this.history = uses.history.add(this);
    this.resume();
    this.history.resume();
  }

  get name(): string {
    return this.id;
  }

  reads(source: Source): boolean {
    return this.feed.sides.has(source) || [...this.thresholds.sourceIds].includes(source.name);
  }

  receive(source: Source, block: SampleBlock): void {
    const { feed, monitor } = this;
    const { clock, alarms } = this.uses;
    const nowS = clock.monotonicS();
    for (const side of feed.sides.get(source) ?? []) side.take(block, nowS);
    this.thresholds.add(source.name, block);
    if (source !== feed.source) return;
    const usedBefore = feed.torque.usedSamples;
    const samples = feed.samplesOf(block, this.commissioning.observe(block, nowS), nowS);
    // Stamps from before a restart have another origin.
    samples.clockRestarted ||= !this.hasReceived;
    this.hasReceived = true;
    this.unsaved = true;
    const endS = monitor.clockAtEndOf(samples);
    this.labels.arrived(clock.wallMs(), endS);
    this.outages ??= this.watchOutages(nowS, endS);
    const isTied = !samples.clockRestarted && (block.timeS !== null || block.numbered === true);
    this.outages.arrived(nowS, { clockS: endS, isUsed: feed.torque.usedSamples > usedBefore, isTied });
    monitor.add(samples);
    alarms.report(this.id, monitor.parts.urgentConditions());
    alarms.report(this.id, this.signalHealth.arrived(nowS, samples));
  }

  /** Several times a second. */
  watchSilence(): void {
    const nowS = this.uses.clock.monotonicS();
    if (this.outages) {
      const gapS = this.outages.takeGapS(nowS);
      const clockBeforeS = this.monitor.clockS;
      this.monitor.addGap(gapS);
      this.labels.skip(gapS);
      if (this.outages.silentForS(nowS) > Math.max(SHORTEST_STALL_S, 3 * this.feed.source.intervalS))
        this.monitor.settle();
      this.unsaved ||= this.monitor.clockS !== clockBeforeS;
    }
    const lost = this.signalHealth.lost(nowS);
    if (!lost) return;
    if (lost.active) this.monitor.finish();
    this.uses.alarms.report(this.id, [lost]);
  }

  /** Once a second. */
  judge(): void {
    const nowS = this.uses.clock.monotonicS();
    const ofSignal = this.signalHealth.conditions(nowS);
    this.doubts = ofSignal.filter(({ active }) => active).map(({ alarm }) => alarm);
    this.uses.alarms.report(this.id, [...ofSignal, ...this.monitor.conditions()]);
  }

  /** Ends the telemetry interval, and judges the user's thresholds on it. `null`: it held no sample. */
  takeTelemetry(): Telemetry | null {
    const { clock, alarms } = this.uses;
    const figures = this.interval.figures();
    this.interval = new IntervalTotals();
    if (figures) this.telemetry = { time: new Date(clock.wallMs()).toISOString(), drive: this.id, ...figures };
    else if (!this.signalHealth.isOk(clock.monotonicS())) this.telemetry = null;
    const telemetry = figures && this.telemetry;
    alarms.report(
      this.id,
      this.thresholds.conditions(telemetry, () => this.summary()),
    );
    return telemetry;
  }

  takeTrace(): Trace {
    return { drive: this.id, ...this.envelope.takeNew() };
  }

  recentTrace(): Trace {
    return { drive: this.id, ...this.envelope.recent() };
  }

  summary(): DriveSummary {
    const { clock } = this.uses;
    const summary = this.monitor.summary(clock.wallMs());
    const silentS = this.outages?.silentForS(clock.monotonicS()) ?? 0;
    if (silentS > Math.max(CERTAIN_OUTAGE_S, this.signalHealth.lostAfterS)) summary.gapS += silentS;
    return summary;
  }

  signal(): SignalStatus {
    return { ...this.signalHealth.status(this.uses.clock.monotonicS()), awaitsShunt: this.commissioning.awaitsShunt };
  }

  /** The wall time of a recent moment on the drive's clock. */
  wallMsAt(clockS: number): number {
    return this.labels.wallMsAt(clockS);
  }

  /** Inside a write of the store, it is part of that write. */
  save(): boolean {
    const { clock, store } = this.uses;
    const { outages } = this;
    const unaccountedS = outages && outages.silentForS(clock.monotonicS()) + outages.doubtfulS;
    return store.write(() => {
      store.afterWrite((committed) => {
        this.unsaved = !committed;
      });
      this.history.save();
      this.kept.save({
        monitor: this.monitor.save(),
        commissioning: this.commissioning.save(),
        accountedUntilMs: unaccountedS === null ? null : clock.wallMs() - 1000 * unaccountedS,
      });
    });
  }

  get needsSaving(): boolean {
    return this.unsaved || this.history.needsSaving;
  }

  health(): Health {
    const { ok, line } = this.signal();
    return { ok, detail: ok && this.doubts.length > 0 ? `${line} See ${this.doubts.join(', ')}.` : line };
  }

  metrics(): Metric[] {
    return driveMetrics(this.id, this.summary(), this.signal());
  }

  private resume(): void {
    const { clock, alarms } = this.uses;
    const state = this.kept.load();
    if (!state) return;
    this.monitor.restore(state.monitor, clock.wallMs());
    if (!this.commissioning.restore(state.commissioning)) {
      const message =
        'The torque channel or its calibration has changed, so the zero no longer applies. Take a new one.';
      alarms.note({ drive: this.id, action: 'zero-dropped', message, user: null });
    }
    if (state.accountedUntilMs === null) return;
    // Only the wall clock runs on while the gateway is down. If it has been set back, the downtime counts as none.
    this.monitor.addGap((clock.wallMs() - state.accountedUntilMs) / 1000);
    this.labels.skip(this.monitor.clockS);
    this.outages = this.watchOutages(clock.monotonicS(), this.monitor.clockS);
  }

  private watchOutages(nowS: number, clockS: number): Outages {
    return new Outages(nowS, clockS, () => {
      const { intervalS } = this.feed.source;
      const largestDelayS = Math.max(LARGEST_DELAY.seconds, LARGEST_DELAY.intervals * intervalS);
      return Math.min(this.config.maxGap ?? DEFAULT_GAP_INTERVALS * intervalS, largestDelayS);
    });
  }

  private onLoad(block: LoadBlock): void {
    this.interval.add(block);
    this.envelope.add(block);
    this.history.addLoad(block);
  }
}
