import { Thresholds } from '../../alarms/thresholds.js';
import type { Condition } from '../../analysis/condition.js';
import { GrowingTrace } from '../../analysis/growing-trace.js';
import type { TorqueDriveConfig } from '../../config/drives.js';
import type { RunDetails } from '../../messages/run.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { Clock } from '../../runtime/clock.js';
import type { DriveSamples, LoadBlock } from '../../signal/block.js';
import type { Source } from '../../sources/source.js';
import type { StoredResult } from '../../store/tables/runs.js';
import { DriveMonitor } from '../analysis/drive-monitor.js';
import { monitorSettings } from '../analysis/settings.js';
import { LISTED_EVENTS } from '../history/drive-history.js';
import { IntervalTotals } from '../live/interval-totals.js';
import type { LateGap } from '../live/torque-signal.js';
import { columnsOf, RunSamples } from './run-samples.js';
import type { DriveRunState } from './saved-run.js';
import { judgeRun, LONGEST_SILENCE_S } from './verdict.js';

const UNWATCHED = 'signal.threshold-stale';
/** Readings of the drive's clock that were summed in different steps differ by less. */
const SAME_S = 1e-6;
/** Stamps have nanoseconds, so that they are short in a file. */
const stamp = (seconds: number): number => Math.round(1e9 * seconds) / 1e9;

/**
 * What one drive measures in a run. Its monitor takes the very rows that the run's CSV holds, so that `analyze` of that
 * file gives the same figures.
 */
export class DriveRun {
  readonly thresholds: Thresholds;
  readonly samples: RunSamples;
  private readonly monitor: DriveMonitor;
  private readonly trace = new GrowingTrace();
  private readonly state: Omit<DriveRunState, 'monitor' | 'samples' | 'events' | 'trace'>;
  private interval = new IntervalTotals();
  /** By alarm: since when its limit has been passed without a break. */
  private readonly beyondSinceS = new Map<string, number>();
  private intervalS = 0;
  /** The drive's clock at its first sample. */
  private firstS = 0;
  private hasNews = false;
  private timeS = new Float64Array(0);

  /** `rejected` counts the drive's rejected samples, which come here only as gaps. */
  constructor(
    from: DriveRunState | Pick<DriveRunState, 'id' | 'isTriggered'>,
    private readonly config: TorqueDriveConfig,
    private readonly uses: {
      sources: ReadonlyMap<string, Source>;
      clock: Clock;
      wallMsAt(clockS: number): number;
      productAt(clockS: number): string | null;
      rejected(): number;
      comingGap(): LateGap;
    },
  ) {
    const settings = monitorSettings(config);
    this.monitor = new DriveMonitor(
      { ...settings, transients: { ...settings.transients, listedEvents: LISTED_EVENTS } },
      {
        onLoad: (block) => this.trace.add(block),
        onEvent: ({ kind }) => this.state.counts[kind]++,
        productAt: (runS) => uses.productAt((this.state.spanS?.[0] ?? this.firstS) + runS),
      },
    );
    this.thresholds = new Thresholds(config.thresholds, uses.sources, uses.clock);
    if ('monitor' in from) {
      const { monitor, samples, events, trace, ...state } = from;
      this.monitor.restore(monitor);
      this.monitor.transients.recall(events);
      this.trace.restore(trace);
      this.state = state;
      this.samples = new RunSamples(samples);
    } else {
      const nothing = { spanS: null, broken: [], counts: { bite: 0, overload: 0 } };
      this.state = { ...from, ...nothing, timesMs: [uses.clock.wallMs(), null, null], rejectedBefore: uses.rejected() };
      this.samples = new RunSamples({ columns: columnsOf(config), pieces: 0, isCut: false });
    }
  }

  get isTriggered(): boolean {
    return this.state.isTriggered;
  }

  add(block: LoadBlock): void {
    const { count, intervalS, torqueNm, speedRpm, inputs } = block;
    const { state } = this;
    const [firstS, endS] = state.spanS ?? [block.timeS[0], undefined];
    this.firstS = firstS;
    const timing = { intervalS, lostS: 0, clockRestarted: false };
    if (endS !== undefined && block.gapBeforeS > 0 && endS < block.timeS[0] - SAME_S) {
      const none = Float64Array.of(Number.NaN);
      const noInputs = new Map(Array.from(inputs.keys(), (name) => [name, none]));
      this.take({
        ...timing,
        count: 1,
        timeS: Float64Array.of(stamp(endS - firstS)),
        torqueNm: none,
        speedRpm: none,
        inputs: noInputs,
      });
    }
    if (this.timeS.length < count) this.timeS = new Float64Array(count);
    for (let i = 0; i < count; i++) this.timeS[i] = stamp(block.timeS[i] - firstS);
    this.take({ ...timing, count, timeS: this.timeS, torqueNm, speedRpm, inputs });
    this.interval.add(block);
    // A sample that holds no time is followed by a gap that its stamps show by themselves.
    const holdS = block.holdS[count - 1] || Number.MAX_VALUE;
    const [firstMs, lastMs] = [0, count - 1].map((i) => this.uses.wallMsAt(block.timeS[i]));
    state.spanS = [firstS, block.timeS[count - 1] + holdS];
    state.timesMs = [state.timesMs[0], state.timesMs[1] ?? firstMs, lastMs];
    this.intervalS = intervalS;
    this.hasNews = true;
  }

  /** The silence before its first sample is none of its gaps. */
  noteLateGap(gap: LateGap): void {
    const { spanS } = this.state;
    if (spanS && !this.holds(gap)) this.state.spanS = [spanS[0] + gap.seconds, spanS[1] + gap.seconds];
  }

  /** Once a second. A limit on a total is judged only at the end, since the first seconds say little of a life. */
  watchThresholds(summary: () => object = () => ({})): void {
    const { clock } = this.uses;
    const figures = this.interval.figures();
    this.interval = new IntervalTotals();
    const telemetry = figures && { time: '', drive: '', ...figures };
    for (const condition of this.thresholds.conditions(telemetry, summary)) {
      const { alarm, active } = condition;
      const { onDelay = 0, channel, inTelemetry } = this.config.thresholds[alarm.slice('threshold.'.length)] ?? {};
      const sinceS = this.beyondSinceS.get(alarm) ?? clock.monotonicS();
      if (active) this.beyondSinceS.set(alarm, sinceS);
      else this.beyondSinceS.delete(alarm);
      if (active && (!(channel || inTelemetry) || clock.monotonicS() - sinceS >= onDelay)) this.noteBroken(condition);
    }
  }

  /** The newest sample waits for the next to tell how long it holds, unless none has come since the last look. */
  result(): StoredResult {
    if (!this.hasNews) this.monitor.settle();
    this.hasNews = false;
    const { timesMs, broken } = this.state;
    const [startMs, firstMs, lastMs] = timesMs;
    const nowMs = this.uses.clock.wallMs();
    const silences: [string, number][] = [
      ['start', ((firstMs ?? nowMs) - startMs) / 1000],
      ['end', (nowMs - (lastMs ?? nowMs)) / 1000],
    ];
    const told = (isUnwatched: boolean): string[] =>
      broken.flatMap(([alarm, { message }]) => ((alarm === UNWATCHED) === isUnwatched ? `${alarm}: ${message}` : []));
    const summary = this.summary();
    const { columns, pieces } = this.samples.saved();
    return {
      ...judgeRun(summary, {
        broken: told(false),
        unwatched: told(true),
        silences: silences.filter(([, seconds]) => seconds > LONGEST_SILENCE_S + 2 * this.intervalS),
      }),
      ...{ summary, pieces, columns: columns.map(([name, unit]) => `${name} [${unit}]`) },
    };
  }

  details(): RunDetails {
    const { monitor } = this;
    return {
      ...{ loadSpectrum: monitor.loadSpectrum(), rainflowMatrix: monitor.rainflowMatrix() },
      ...{ vibration: monitor.transients.vibration(), events: monitor.transients.events() },
      ...{ counts: this.state.counts, trace: this.trace.save() },
    };
  }

  /** The drive stops, and the run is to go on when it starts again. */
  pause(): void {
    this.watchThresholds();
    this.monitor.transients.finish();
  }

  finish(): void {
    this.monitor.finish();
    this.watchThresholds(() => this.summary());
  }

  save(): DriveRunState {
    const { monitor } = this;
    const kept = { samples: this.samples.saved(), events: monitor.transients.events(), trace: this.trace.save() };
    return { ...this.state, monitor: monitor.save(), ...kept };
  }

  private summary(): DriveSummary {
    const summary = this.monitor.summary();
    summary.samples.rejected = this.uses.rejected() - this.state.rejectedBefore;
    const gap = this.uses.comingGap();
    if (this.holds(gap)) summary.gapS += gap.seconds;
    return summary;
  }

  private holds({ atS }: LateGap): boolean {
    return atS > (this.state.spanS?.[0] ?? Number.POSITIVE_INFINITY) + SAME_S;
  }

  private take(samples: DriveSamples): void {
    this.monitor.add(samples);
    this.samples.add(samples);
  }

  private noteBroken({ alarm, value, limit, message }: Condition): void {
    const broken = new Map(this.state.broken);
    const excess = Math.abs((value ?? 0) - (limit ?? 0));
    if (excess > (broken.get(alarm)?.excess ?? -1)) broken.set(alarm, { message: message(), excess });
    this.state.broken = [...broken];
  }
}
