import type { Alarms } from '../alarms/alarms.js';
import { Thresholds } from '../alarms/thresholds.js';
import { inWords } from '../alarms/titles.js';
import type { Condition } from '../analysis/condition.js';
import type { WeighedBlock } from '../analysis/duty.js';
import { type DriveConfig, hasTorque } from '../config/drives.js';
import type { LiveDiagnosis } from '../messages/diagnosis.js';
import type { DriveEntry } from '../messages/drive.js';
import type { LoadEvent, PassTrend } from '../messages/event.js';
import type { PartReplacement, PartSummary } from '../messages/part.js';
import type { CalibrationRecord, SignalStatus } from '../messages/signal.js';
import type { LoadSpectrumTable, RainflowMatrix } from '../messages/spectra.js';
import type { DriveSummary } from '../messages/summary.js';
import type { Telemetry, Trace } from '../messages/telemetry.js';
import type { ThresholdStatus } from '../messages/threshold.js';
import type { Clock } from '../runtime/clock.js';
import type { Component, Health, Metric } from '../runtime/component.js';
import type { SampleBlock } from '../signal/block.js';
import { unknownName } from '../signal/nearest.js';
import { Refusal } from '../signal/user-error.js';
import type { Source } from '../sources/source.js';
import type { Batch, Store } from '../store/store.js';
import { DriveMonitor, type MonitorState } from './analysis/drive-monitor.js';
import { monitorSettings } from './analysis/settings.js';
import { atFrameEnd } from './analysis/slices/recount.js';
import { DiagnosisLoader } from './diagnosis/diagnosis-loader.js';
import type { DriveDiagnosis } from './diagnosis/drive-diagnosis.js';
import { type DriveHistory, LISTED_EVENTS, type StoredHistory } from './history/drive-history.js';
import type { History } from './history/history.js';
import { ChannelSignal } from './live/channel-signal.js';
import { type Commissioning, journalEntryOf, type Request, type ShuntRequest } from './live/commissioning.js';
import { driveMetrics } from './live/drive-metrics.js';
import type { DriveSignal } from './live/drive-signal.js';
import { Envelope } from './live/envelope.js';
import { IntervalTotals } from './live/interval-totals.js';
import type { Readings } from './live/readings.js';
import { TorqueSignal } from './live/torque-signal.js';
import { WallLabels } from './live/wall-labels.js';
import { describeReplacement, planReplacement, type ReplaceRequest } from './replacement.js';
import { DriveRuns, type RunKeeper } from './runs/drive-runs.js';
import { DriveRecords, type DriveState } from './saved-drive.js';

export interface DriveSurroundings {
  sources: ReadonlyMap<string, Source>;
  store: Store;
  alarms: Alarms;
  history: History;
  readings: Readings;
  runs: RunKeeper;
  clock: Clock;
}

/** What the store has of a drive when it starts. */
export interface StoredDrive extends StoredHistory {
  state: DriveState | undefined;
}

const GATHER_S = 0.1;

/** One drive of a running gateway. Its verbs take and return plain data, and refuse with a `UserError`. */
export class Drive implements Component {
  readonly kind = 'drive';
  readonly monitor: DriveMonitor;
  readonly history: DriveHistory;
  readonly runs: DriveRuns;
  private readonly torque: TorqueSignal | undefined;
  private readonly input: DriveSignal;
  private readonly thresholds: Thresholds;
  private readonly listening: DiagnosisLoader | undefined;
  private readonly records: DriveRecords;
  private readonly labels: WallLabels;
  private readonly envelope = new Envelope((clockS) => this.wallMsAt(clockS));
  private interval = new IntervalTotals();
  /** The last interval that held a sample; `null` once the signal is lost. */
  telemetry: Telemetry | null = null;
  /** The alarms that stand against the signal. */
  private doubts: string[] = [];
  /** The totals of a drive whose torque channel has been taken away. They stay as they are. */
  private readonly idleState: DriveState | undefined;
  hasStopped = false;
  private hasSuccessor = false;

  constructor(
    readonly id: string,
    readonly config: DriveConfig,
    stored: StoredDrive,
    private readonly uses: DriveSurroundings,
  ) {
    const settings = monitorSettings(config);
    this.monitor = new DriveMonitor(
      { ...settings, gatherS: GATHER_S, transients: { ...settings.transients, listedEvents: LISTED_EVENTS } },
      {
        lengthOf: (block, from) => this.history.slicer.lengthOf(block, from),
        onLoad: (block) => this.onLoad(block),
        onEvent: (event) => this.history.addEvent(event),
        wallMsAt: (clockS) => this.wallMsAt(clockS),
        productAt: (clockS) => this.torque?.product?.at(clockS) ?? null,
      },
    );
    this.labels = new WallLabels(uses.clock.wallMs());
    this.torque = hasTorque(config) ? new TorqueSignal(config, this.monitor, this.labels, uses) : undefined;
    this.input = this.torque ?? new ChannelSignal(config, uses);
    this.thresholds = new Thresholds(config.thresholds, uses.sources, uses.clock);
    this.records = new DriveRecords(id);
    this.history = uses.history.add(this);
    this.runs = new DriveRuns(this, this.torque, stored.state?.runs ?? [], uses);
    this.idleState = this.torque ? undefined : stored.state;
    this.resume(stored);
    if (Object.keys(config.accelerometers ?? {}).length === 0) return;
    const { peakRatingNm } = this.monitor.parts;
    const verbs = { signal: this.signal.bind(this), report: this.report.bind(this) };
    this.listening = new DiagnosisLoader({ id, config, peakRatingNm, ...verbs }, uses);
  }

  get name(): string {
    return this.id;
  }

  // What the gateway calls as samples arrive and time passes.

  reads(source: Source): boolean {
    if (Object.values(this.config.accelerometers ?? {}).some(({ from }) => from?.startsWith(`${source.name}.`)))
      return true;
    return this.input.reads(source) || this.runs.reads(source) || this.thresholds.sourceIds.includes(source.name);
  }

  receive(source: Source, block: SampleBlock): void {
    this.thresholds.add(source.name, block);
    this.runs.receive(source, block, (piece) => this.report(this.input.receive(source, piece)));
    this.listening?.loaded?.receive(source, block);
  }

  /** Several times a second. */
  watchSilence(): void {
    this.report(this.input.watchSilence());
  }

  /** Once a second. */
  judge(): void {
    const ofSignal = this.input.conditions();
    this.doubts = ofSignal.filter(({ active }) => active).map(({ alarm }) => alarm);
    this.report([...ofSignal, ...(this.torque ? this.monitor.conditions() : [])]);
  }

  /** Once a second. */
  listen(): void {
    this.listening?.tick();
  }

  /** Ends the telemetry interval, and judges the user's thresholds on it. `null`: it held no sample. */
  publishTelemetry(): Telemetry | null {
    const { clock, readings } = this.uses;
    const figures = this.interval.figures();
    this.interval = new IntervalTotals();
    if (figures) this.telemetry = { time: new Date(clock.wallMs()).toISOString(), drive: this.id, ...figures };
    else if (!this.signal().ok) this.telemetry = null;
    const telemetry = figures && this.telemetry;
    for (const run of this.runs.open.values()) run.watchThresholds();
    this.report(this.thresholds.conditions(telemetry, () => this.summary()));
    if (telemetry) readings.emit('telemetry', telemetry);
    return telemetry;
  }

  publishTrace(): void {
    const trace = { drive: this.id, ...this.envelope.takeNew() };
    if (trace.timeMs.length > 0) this.uses.readings.emit('trace', trace);
  }

  publishLife(): void {
    this.uses.readings.emit('life', this.id, this.summary());
  }

  get isRecording(): boolean {
    return this.history.recorder.needsSaving;
  }

  get needsSaving(): boolean {
    return (this.torque?.unsaved ?? false) || this.history.needsSaving;
  }

  /** Its totals and its history, as they are then, go into the store's next write. */
  save(): void {
    this.uses.store.include(this.saver);
  }

  /** Counts, judges, keeps and publishes the very last samples. No more may follow. */
  stop(): void {
    this.monitor.finish();
    this.listening?.stop();
    this.judge();
    this.publishTelemetry();
    this.publishLife();
    for (const run of this.runs.open.values()) run.pause();
    this.uses.history.remove(this.id);
    this.hasStopped = true;
  }

  /** Stops, and leaves the saving of its totals to the drive that starts on them. */
  handOver(): StoredDrive {
    this.stop();
    const state = this.torque
      ? structuredClone({ ...this.totals(this.torque), openOverload: null, unbookedChecks: [] })
      : this.idleState;
    const lastBooking = { timeMs: this.uses.clock.wallMs(), usedSamples: state?.monitor.hold.used ?? 0 };
    this.hasSuccessor = true;
    return { state, lastBooking, notableEvents: this.notableEvents() };
  }

  // What routes and outputs ask.

  summary(): DriveSummary {
    const summary = this.monitor.summary(this.uses.clock.wallMs());
    summary.gapS += this.torque?.unbookedGapS ?? 0;
    return summary;
  }

  entry(): DriveEntry {
    const { id, config, monitor, telemetry } = this;
    const { peakRatingNm } = monitor.parts;
    const present = {
      signal: this.signal(),
      telemetry,
      hasSensors: this.listening !== undefined,
      hasProduct: config.product !== undefined,
      product: this.product(),
      thresholds: this.thresholdStatuses(),
    };
    return { id, label: config.label ?? null, peakRatingNm, ...present, ...this.summary() };
  }

  thresholdStatuses(): ThresholdStatus[] {
    return this.thresholds.statuses(this.signal().ok);
  }

  signal(): SignalStatus {
    return this.input.status();
  }

  /** What is in the drive now. `null`: nothing, or it is not known. */
  product(): string | null {
    return this.torque?.product?.now(this.uses.clock.monotonicS()) ?? null;
  }

  recentTrace(): Trace {
    return { drive: this.id, ...this.envelope.recent() };
  }

  notableEvents(): LoadEvent[] {
    return this.monitor.transients.events();
  }

  loadSpectrum(): LoadSpectrumTable {
    return this.monitor.loadSpectrum();
  }

  rainflowMatrix(): RainflowMatrix {
    return this.monitor.rainflowMatrix();
  }

  baseline(): PassTrend['baseline'] {
    const { taf, ringing } = this.monitor.transients.rules;
    return { taf: taf.baseline, ringingHz: ringing.baseline };
  }

  calibrations(): CalibrationRecord[] {
    return this.torque?.commissioning.records ?? [];
  }

  part(id: string): PartSummary {
    const { parts } = this.summary();
    const ids = parts.map((part) => part.id);
    if (!ids.includes(id)) throw new Refusal('unknown', unknownName('part', id, ids));
    return parts[ids.indexOf(id)];
  }

  /** None until the diagnosis has started. */
  diagnoses(): LiveDiagnosis[] {
    return this.listening?.loaded?.list() ?? [];
  }

  async diagnosis(): Promise<DriveDiagnosis> {
    if (!this.listening) throw new Refusal('unknown', `${this.id} has no accelerometer.`);
    return this.listening.get();
  }

  health(): Health {
    const { ok, line } = this.signal();
    if (this.listening?.trouble)
      return { ok: false, detail: `Its diagnosis has not started: ${this.listening.trouble}` };
    const deaf = this.listening?.loaded?.doubts() ?? [];
    const doubts = [...this.doubts, ...deaf];
    return {
      ok: ok && deaf.length === 0,
      detail: ok && doubts.length > 0 ? `${line} See ${doubts.join(', ')}.` : line,
    };
  }

  metrics(): Metric[] {
    return [...driveMetrics(this.id, this.summary(), this.signal()), ...(this.listening?.loaded?.metrics() ?? [])];
  }

  /** The wall time of a recent moment on the drive's clock. */
  wallMsAt(clockS: number): number {
    return this.labels.wallMsAt(clockS);
  }

  // What operators do. Each goes into one write with its line in the journal.

  zero(request: Request): Promise<CalibrationRecord> {
    return this.calibrate((commissioning) => commissioning.zero(request));
  }

  shuntCheck(request: ShuntRequest): Promise<CalibrationRecord> {
    return this.calibrate((commissioning) => commissioning.shuntCheck(request));
  }

  async replace(part: string, request: ReplaceRequest): Promise<PartReplacement> {
    const { store, alarms, clock } = this.uses;
    planReplacement(this.id, this.part(part), request, clock.wallMs());
    const diagnosis = await this.listening?.get();
    // The old part's last minute still belongs in the figures of its period.
    this.history.flush();
    await this.change('Nothing was replaced', () => {
      const { record, replacement } = planReplacement(this.id, this.part(part), request, clock.wallMs());
      this.betweenSlices(() => this.monitor.parts.replace(part, replacement));
      store.enter('replacement', record);
      diagnosis?.startAnew(part);
      const { user, note } = record;
      alarms.note({ drive: this.id, action: 'part-replaced', message: describeReplacement(record), user, note });
    });
    return (await store.read('replacements', this.id, part))[0];
  }

  /** The part was found sound. Its worst-so-far marks start again, and the life that it has consumed stays. */
  async inspect(id: string, { user, note }: { user: string; note: string }): Promise<PartSummary> {
    const { alarms, clock } = this.uses;
    this.part(id);
    const diagnosis = await this.listening?.get();
    this.history.flush();
    await this.change('The inspection was not recorded', () => {
      const { model, checks } = this.part(id);
      const marks = checks.flatMap(({ rule, status, arithmetic }) =>
        status === 'failed' || status === 'warning' ? `${inWords(rule)}: ${arithmetic}` : [],
      );
      const inspection = { time: new Date(clock.wallMs()).toISOString(), user, note };
      this.history.periods.keepChecks();
      diagnosis?.startAnew(id);
      this.betweenSlices(() => this.monitor.parts.inspect(id, inspection, this.monitor.openCycles()));
      const until = marks.length > 0 ? ` Until then: ${marks.join('; ')}.` : '';
      const message = `${id} (${model}) was inspected and found sound. Its worst-so-far marks start again.${until}`;
      alarms.note({ drive: this.id, action: 'part-inspected', message, user, note });
    });
    this.publishLife();
    return this.part(id);
  }

  /** Goes on from corrected totals. `isRecent`: the signal that the event finder remembers may be the wrong one. */
  takeOn(state: MonitorState, isRecent: boolean): void {
    const { monitor, history } = this;
    if (isRecent) monitor.transients.finish();
    history.flush();
    history.periods.closeFor(() => this.betweenSlices(() => monitor.restore(state)));
    monitor.parts.forgetTold(monitor.openCycles());
    if (isRecent) {
      monitor.transients.usual.restore({ steadyNm: [], latestS: 0 });
      monitor.validity.forgetExtremes();
    }
    this.judge();
    this.publishLife();
  }

  async relearnBaseline({ user, note }: { user: string; note?: string | undefined }): Promise<PassTrend['baseline']> {
    await this.change('The baseline stays as it was', () => {
      this.monitor.transients.rules.forgetBaseline();
      const message = 'The baseline of TAF and ringing frequency will be learned from the next passes.';
      this.uses.alarms.note({ drive: this.id, action: 'baseline-reset', message, user, note });
    });
    return this.baseline();
  }

  /** Samples go on arriving, so a change cannot be undone. It is made only when the disk has just taken a write. */
  private async change(otherwise: string, make: () => void): Promise<void> {
    const { store } = this.uses;
    const save = async (failure: string): Promise<void> => {
      this.save();
      if (!(await store.stored()))
        throw new Refusal('unavailable', `${failure}, because the store cannot write: ${store.trouble}.`);
    };
    await save(otherwise);
    this.refuseIfStopped(otherwise);
    make();
    await save('It is done, so do not repeat it; but it waits in memory, and a restart would lose it');
  }

  private betweenSlices(change: () => void): void {
    this.history.slicer.cut();
    change();
    this.history.slicer.followMonitor();
  }

  private async calibrate(
    work: (commissioning: Commissioning) => Promise<CalibrationRecord>,
  ): Promise<CalibrationRecord> {
    if (!this.torque) throw new Refusal('conflict', `${this.id} has no torque channel to calibrate.`);
    const record = await work(this.torque.commissioning);
    this.refuseIfStopped('The result was not kept');
    if (record.kind === 'zero') {
      this.monitor.flush();
      this.monitor.validity.forgetLevels();
    }
    this.save();
    this.uses.alarms.note({
      drive: this.id,
      user: record.user,
      note: record.note || null,
      unit: 'Nm',
      ...journalEntryOf(record),
    });
    await this.uses.store.stored();
    return record;
  }

  private refuseIfStopped(otherwise: string): void {
    if (this.hasStopped) throw new Refusal('conflict', `${otherwise}, because a reload came between. Try again.`);
  }

  /** A tick that began before a reload may still reach a drive that has stopped. */
  private report(conditions: Condition[]): void {
    if (!this.hasStopped) this.uses.alarms.report(this.id, conditions);
  }

  private readonly saver = (batch: Batch): void => {
    batch.onRefusal(() => this.save());
    const state = this.torque
      ? { ...this.totals(this.torque), ...this.history.save(batch) }
      : structuredClone(this.idleState);
    this.runs.save(batch);
    if (state && !this.hasSuccessor) this.records.save(batch, state);
  };

  private totals(torque: TorqueSignal): Omit<DriveState, 'openOverload' | 'unbookedChecks'> {
    const signal = torque.save();
    this.monitor.flush();
    return {
      monitor: this.monitor.save(),
      slices: this.history.slicer.openSeconds(),
      runs: this.runs.states(),
      ...signal,
    };
  }

  private resume({ state, ...stored }: StoredDrive): void {
    const { clock, alarms } = this.uses;
    if (state) this.monitor.restore(state.monitor, clock.wallMs());
    this.save();
    if (!this.torque) return;
    if (state && !this.torque.restore(state)) {
      const message =
        'The torque channel or its calibration has changed, so the zero no longer applies. Take a new one.';
      alarms.note({ drive: this.id, action: 'zero-dropped', message, user: null });
    }
    this.history.resume(stored, state, () => atFrameEnd(monitorSettings(this.config), this.monitor.save()).save());
  }

  private onLoad(block: WeighedBlock): void {
    this.interval.add(block);
    this.listening?.loaded?.addLoad(block);
    this.envelope.add(block);
    this.history.addLoad(block);
    this.runs.addLoad(block);
  }
}
