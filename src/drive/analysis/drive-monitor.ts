import type { Condition } from '../../analysis/condition.js';
import { DamageEquivalent, type DamageEquivalentSettings } from '../../analysis/damage-equivalent.js';
import { DutyWeigher, type WeighedBlock } from '../../analysis/duty.js';
import { LoadSpectrum } from '../../analysis/load-spectrum.js';
import { LoadTotals } from '../../analysis/load-totals.js';
import { Rainflow } from '../../analysis/rainflow.js';
import type { ClosedCycles, Cycle } from '../../analysis/rainflow-counter.js';
import { Standstill } from '../../analysis/standstill.js';
import { withRinging } from '../../analysis/torsional-chain.js';
import { type TransientSettings, Transients } from '../../analysis/transients/transients.js';
import { type SignalSettings, SignalValidity } from '../../analysis/validity/validity.js';
import type { PartConfig } from '../../config/parts.js';
import type { TrainModel } from '../../config/train.js';
import { extremesOf } from '../../kernels/columns.js';
import type { LoadEvent } from '../../messages/event.js';
import type { MonitorState } from '../../messages/saved-state.js';
import type { LoadSpectrumTable, RainflowMatrix } from '../../messages/spectra.js';
import type { DriveSummary } from '../../messages/summary.js';
import { PartsMonitor } from '../../parts/monitor/parts-monitor.js';
import { closestPart } from '../../parts/status.js';
import type { DriveSamples, LoadBlock, Timing } from '../../signal/block.js';
import { MAX_TORQUE_NM, pieceOf } from '../../signal/block.js';
import { SampleHold } from '../../signal/sample-hold.js';

export type { MonitorState };

export interface MonitorSettings {
  parts: Record<string, PartConfig>;
  train?: TrainModel | undefined;
  /** The rainflow hysteresis. Default: from the parts' ratings, or 0 where there are none. */
  gateNm?: number | undefined;
  /** Default: 20 nominal intervals. */
  maxGapS?: number | undefined;
  /** Small blocks wait until they cover this long, which spares work. Peaks never wait, and no figure leaves any out. */
  gatherS?: number;
  /** How far the torque may be off, as a share of it, for the range of each life. */
  torqueAccuracy?: number | undefined;
  damageEquivalent?: DamageEquivalentSettings | undefined;
  transients?: TransientSettings | undefined;
  signal?: SignalSettings | undefined;
}

export interface MonitorListener {
  /** Before the calculators have it, a block may be cut: how many of its samples, from `from` on, go together. */
  lengthOf?(block: LoadBlock, from: number): number;
  /** Each block of used samples, after the calculators have had it, with the cycles that it closed. */
  onLoad?(block: WeighedBlock, closed: ClosedCycles): void;
  /** Each pass or overload, when it has ended. */
  onEvent?(event: LoadEvent): void;
  /** What was in a live drive at a recent moment, for the events that began then. */
  productAt?(clockS: number): string | null;
  /** Dates a finding of a live drive. */
  wallMsAt?(clockS: number): number;
}

/** The class grids grow to hold this many times the lowest peak rating. */
const GRID_HEADROOM = 1.25;

/** Everything that is worked out from one drive's samples, live or recorded. Pure: it has no clock and does no I/O. */
export class DriveMonitor {
  readonly parts: PartsMonitor;
  readonly transients: Transients;
  readonly validity: SignalValidity;
  readonly gateNm: number;
  /** The class grids grow no further once they hold this. */
  readonly ceilingNm: number;
  private readonly train: TrainModel | undefined;
  private readonly hold: SampleHold;
  private readonly weigher = new DutyWeigher();
  private readonly standstill = new Standstill();
  private readonly totals = new LoadTotals();
  private readonly spectrum: LoadSpectrum;
  private readonly rainflow: Rainflow;
  private readonly damageEquivalent: DamageEquivalent | undefined;
  /** Time on the clock that was booked as a gap and did not pass. */
  private retractedS = 0;
  private struck: MonitorState['struck'];

  constructor(
    settings: MonitorSettings,
    private readonly listener: MonitorListener = {},
  ) {
    this.parts = new PartsMonitor(settings.parts, settings.torqueAccuracy);
    this.damageEquivalent = settings.damageEquivalent && new DamageEquivalent(settings.damageEquivalent);
    this.train = settings.train;
    const { peakRatingNm } = this.parts;
    const dynamics = {
      ...this.parts.dynamics,
      modeHz: Math.max(this.parts.dynamics.modeHz, this.train?.modesHz[0] ?? 0),
    };
    this.validity = new SignalValidity({ ...settings.signal, ...dynamics, peakRatingNm, wallMsAt: listener.wallMsAt });
    this.parts.evidence = this.validity;
    this.gateNm = settings.gateNm ?? this.parts.defaultGateNm ?? 0;
    const ceilingNm = GRID_HEADROOM * (this.parts.peakRatingNm ?? Number.POSITIVE_INFINITY);
    this.ceilingNm = ceilingNm;
    this.spectrum = new LoadSpectrum(ceilingNm);
    this.rainflow = new Rainflow(this.gateNm, ceilingNm);
    this.transients = new Transients(settings.transients, {
      peakRatingNm: this.parts.peakRatingNm,
      exponents: this.parts.exponents,
      wearOf: (duty, cycles) => this.parts.wearOf(duty, cycles),
      onRinging: (startS, frequencyHz, intervalS) => this.validity.addRinging(startS, frequencyHz, intervalS),
      productAt: listener.productAt,
      onEvent: (event) => listener.onEvent?.(event),
    });
    this.hold = new SampleHold(settings.maxGapS, (block) => this.deliver(block), settings.gatherS);
  }

  /** Covered time plus gaps, retracted ones included: it never runs backwards. */
  get clockS(): number {
    return this.hold.coveredS + this.hold.gapS;
  }

  get rejected(): number {
    return this.hold.rejected;
  }

  clockAtEndOf(timing: Timing): number {
    return this.hold.clockAtEndOf(timing);
  }

  add(samples: DriveSamples): void {
    // Peaks are judged before the hold, which keeps back the newest stamped sample: it may be the shaft's last.
    const { torqueNm, count } = samples;
    let extremes = extremesOf(torqueNm, 0, count);
    if (Math.max(extremes.max, -extremes.min) > MAX_TORQUE_NM) {
      const usable = torqueNm.subarray(0, count).filter((value) => Math.abs(value) <= MAX_TORQUE_NM);
      extremes = extremesOf(usable, 0, usable.length);
    }
    this.parts.addExtremes(extremes.min, extremes.max);
    this.hold.add(samples);
  }

  /** Time that was not measured and that the samples cannot show, such as downtime. */
  addGap(seconds: number): void {
    this.hold.addGap(seconds);
  }

  /** So much of the gap that was added when the clock read `beforeClockS` did not pass: the wall clock was wrong. */
  retractGap(seconds: number, beforeClockS: number): void {
    const falseS = Math.min(seconds, this.hold.gapS - this.retractedS);
    if (!(falseS > 0)) return;
    this.hold.flush();
    this.retractedS += falseS;
    this.parts.retractGap(falseS, this.clockS - this.hold.gapBeforeS - beforeClockS);
  }

  /** The overload in progress, as `finish` would report it now but never as complete. It changes no later result. */
  openOverload(): LoadEvent | null {
    const state = this.hold.save();
    const heldBeyond = Math.abs(state.waiting?.torqueNm ?? 0) > (this.parts.peakRatingNm ?? Number.POSITIVE_INFINITY);
    if (!heldBeyond && !this.transients.overloaded) return null;
    let held: WeighedBlock | undefined;
    const trial = new SampleHold(undefined, (block) => {
      held = this.weigher.weigh(block);
    });
    trial.restore(state);
    trial.settle();
    return this.transients.openOverload(held);
  }

  /** Counts the samples that have been gathered. */
  flush(): void {
    this.hold.flush();
  }

  /** Counts the newest stamped sample, when the input has ended or stalls. */
  settle(): void {
    this.hold.settle();
  }

  /** Also reports the events that are still open, when the input has ended or is lost. More samples may follow. */
  finish(): void {
    this.settle();
    this.transients.finish();
    this.validity.finish();
  }

  /** `nowMs` dates the end of each part's life. */
  summary(nowMs: number | null = null): DriveSummary {
    const parts = this.parts.summaries(this.openCycles(), nowMs);
    const { used, rejected, coveredS, gapS } = this.hold;
    const { struck = { samples: 0, seconds: 0 } } = this;
    return {
      samples: { used: used - struck.samples, rejected },
      coveredS: coveredS - struck.seconds,
      gapS: gapS - this.retractedS + struck.seconds,
      torque: this.totals.torque(),
      load: this.totals.load(),
      rainflow: {
        ...this.rainflow.figures(),
        damageEquivalent: this.damageEquivalent?.figures(this.openCycles(), coveredS) ?? null,
      },
      validity: this.validity.report((doubt) => this.parts.spoiledBy(doubt)),
      parts,
      closestPart: closestPart(parts),
      train: this.train ? withRinging(this.train, this.transients.rules.ringing.usual) : null,
    };
  }

  get classWidths(): [widthNm: number, widthRpm: number] {
    return this.spectrum.widths;
  }

  loadSpectrum(): LoadSpectrumTable {
    this.hold.flush();
    return this.spectrum.classes();
  }

  /** Closed cycles only ever grow, so two matrices of them can be subtracted. */
  rainflowMatrix({ closedOnly = false } = {}): RainflowMatrix {
    this.hold.flush();
    return this.rainflow.matrix(closedOnly ? [] : this.openCycles());
  }

  openCycles(): Cycle[] {
    this.hold.flush();
    return this.rainflow.openCycles();
  }

  conditions(): Condition[] {
    return [...this.parts.conditions(this.openCycles()), ...this.transients.conditions()];
  }

  /** The findings on the signal, as alarms. */
  signalConditions(): Condition[] {
    this.hold.flush();
    return this.validity.conditions((doubt) => this.parts.spoiledBy(doubt));
  }

  save(): MonitorState {
    return {
      hold: this.hold.save(),
      standstill: this.standstill.save(),
      totals: this.totals.save(),
      loadSpectrum: this.spectrum.save(),
      rainflow: this.rainflow.save(),
      parts: this.parts.save(),
      transients: this.transients.save(),
      validity: this.validity.save(),
      retractedS: this.retractedS,
      struck: this.struck,
    };
  }

  /** `nowMs` dates any edit of a part that is found. */
  restore(state: MonitorState, nowMs: number | null = null): void {
    this.hold.restore(state.hold);
    this.standstill.restore(state.standstill ?? []);
    this.totals.restore(state.totals);
    this.spectrum.restore(state.loadSpectrum);
    this.rainflow.restore(state.rainflow);
    if (state.validity) this.validity.restore(state.validity);
    this.parts.restore(state.parts, nowMs, this.rainflow.openCycles());
    this.transients.restore(state.transients);
    this.retractedS = state.retractedS ?? 0;
    this.struck = state.struck;
  }

  private deliver(block: LoadBlock): void {
    for (let from = 0; from < block.count; ) {
      const count = this.listener.lengthOf?.(block, from) ?? block.count;
      this.calculate(this.weigher.weigh(count === block.count ? block : pieceOf(block, from, count)));
      from += count;
    }
  }

  private calculate(block: WeighedBlock): void {
    block.speedIsNoise = this.standstill.mark(block);
    this.totals.add(block);
    this.spectrum.add(block);
    const closed = this.rainflow.add(block);
    this.damageEquivalent?.add(closed);
    this.parts.add(this.validity.add(block), closed);
    this.transients.add(block);
    this.listener.onLoad?.(block, closed);
  }
}
