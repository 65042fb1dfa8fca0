import { larger } from '../../analysis/figures.js';
import type { Frame } from '../../analysis/frames/frame-meter.js';
import { WINDOW_S } from '../../analysis/frames/moving-mean.js';
import type { Oscillation } from '../../analysis/frames/oscillation.js';
import { ReleaseDetector } from '../../analysis/frames/release-detector.js';
import { ShockCounter } from '../../analysis/frames/shock-counter.js';
import { SpeedSweep } from '../../analysis/frames/speed-sweep.js';
import { restoreRow, saveRow } from '../../analysis/saved-row.js';
import type { DemandMeterState } from '../../messages/saved-state.js';
import type { MeasuredInput } from '../../settings/fields.js';
import type { LoadBlock } from '../../signal/block.js';
import { Demand } from '../demand.js';
import { worseAngle } from '../part.js';
import type { RatedPart } from '../rated-part.js';
import { breaks, type Rule, utilisationOf } from '../rule.js';
import { nearResonance } from '../rules/resonance.js';
import { ForceMeter } from './force-meter.js';

/** The lowest and highest reading of a measured input in the frame in hand. */
class InputRange {
  lowest = Number.NaN;
  highest = Number.NaN;

  constructor(private readonly input: number | MeasuredInput | undefined) {}

  /** It is measured, and had no reading. */
  get isLost(): boolean {
    return typeof this.input === 'object' && Number.isNaN(this.highest);
  }

  add({ inputs }: LoadBlock, from: number, to: number): void {
    const values = typeof this.input === 'object' && inputs.get(this.input.from);
    if (!values) return;
    let { lowest, highest } = this;
    for (let i = from; i < to; i++) {
      const value = values[i];
      if ((value >= lowest && value <= highest) || Number.isNaN(value)) continue;
      if (!(value >= lowest)) lowest = value;
      if (!(value <= highest)) highest = value;
    }
    this.lowest = lowest;
    this.highest = highest;
  }

  clear(): void {
    this.lowest = Number.NaN;
    this.highest = Number.NaN;
  }
}

const SAVED = ['inheritedS', 'topSpeedRpm', 'resonanceS', 'nearResonanceS'] as const;
const RANGE = ['lowest', 'highest'] as const;

const oscillationOf = ({ vibratoryNm, frequencyHz }: Demand): Oscillation => ({
  amplitudeNm: vibratoryNm,
  frequencyHz,
});

/** Takes the drive's frames to one part's shaft, and adds what only this part needs. */
export class DemandMeter {
  readonly forces: ForceMeter | undefined;
  private readonly angle: InputRange;
  private readonly temperature: InputRange;
  private readonly shocks: ShockCounter | undefined;
  private readonly release: ReleaseDetector | undefined;
  private readonly vibratoryRule: Rule | undefined;
  private readonly sweep = new SpeedSweep();
  /** For this long the moving mean and the oscillation still hold load from before the part was fitted. */
  inheritedS: number;
  topSpeedRpm = Number.NaN;
  resonanceS = 0;
  nearResonanceS = 0;
  private excursionS = 0;

  constructor(
    private readonly part: RatedPart,
    fittedLater: boolean,
  ) {
    this.forces = part.forces && new ForceMeter(part.forces, part.torqueFactor);
    this.angle = new InputRange(part.config.angle);
    this.temperature = new InputRange(part.config.temperature);
    this.shocks = part.shockRiseNm ? new ShockCounter(part.shockRiseNm, part.torqueFactor) : undefined;
    this.vibratoryRule = part.rules.find(({ reads }) => reads.includes('vibratoryNm'));
    this.release = part.releaseNm ? new ReleaseDetector(part.releaseNm / part.torqueFactor) : undefined;
    this.inheritedS = fittedLater ? WINDOW_S : 0;
  }

  add(block: LoadBlock, from: number, to: number): void {
    this.angle.add(block, from, to);
    this.temperature.add(block, from, to);
    this.forces?.add(block, from, to);
    this.shocks?.detector.add(block, from, to);
    this.release?.add(block, from, to);
  }

  /** The demand of the frame in hand. */
  of(frame: Frame): Demand {
    return this.lasting(this.measured(frame), frame);
  }

  private lasting(demand: Demand, frame: Frame): Demand {
    if (!(demand.vibratoryNm > 0)) return demand;
    const { amplitudeNm, frequencyHz } = this.sweep.lasting(frame, oscillationOf(demand));
    demand.vibratoryNm = amplitudeNm;
    demand.frequencyHz = frequencyHz;
    return demand;
  }

  private measured(frame: Frame): Demand {
    const { torqueFactor, speedFactor, constants, resonance, timedRule } = this.part;
    const demand = new Demand();
    demand.peakNm = torqueFactor * Math.max(frame.maxNm, -frame.minNm);
    if (this.inheritedS <= 0) {
      demand.nominalNm = torqueFactor * frame.nominalNm;
      demand.steadyNm = torqueFactor * frame.steadyNm;
      demand.vibratoryNm = torqueFactor * frame.vibratoryNm;
      demand.frequencyHz = frame.frequencyHz;
    }
    demand.sampleRateHz = frame.sampleRateHz;
    demand.speedRpm = speedFactor * frame.topSpeedRpm;
    demand.topSpeedRpm = larger(this.topSpeedRpm, demand.speedRpm);
    demand.angleDeg = constants.angleDeg ?? worseAngle(this.part, Math.max(this.angle.highest, -this.angle.lowest));
    demand.hottestC = constants.hottestC ?? this.temperature.highest;
    demand.coldestC = constants.coldestC ?? this.temperature.lowest;
    if (this.forces) Object.assign(demand, this.forces.inFrame);
    if (this.shocks) demand.shocksPerHour = this.shocksPerHour(this.shocks);
    if (this.release) demand.released = Number(this.release.tripped);
    if (resonance) {
      const near = nearResonance(resonance, speedFactor * frame.meanSpeedRpm, demand.vibratoryNm, demand.frequencyHz);
      if (near !== undefined) demand.resonanceS = near ? this.resonanceS + frame.durationS : 0;
    }
    if (timedRule) {
      const utilisation = utilisationOf(timedRule, demand);
      // An input that drops out does not end the excursion.
      const goesOn = this.angle.isLost || this.temperature.isLost;
      demand.excursionS = breaks(timedRule, utilisation)
        ? this.excursionS + frame.durationS
        : goesOn
          ? this.excursionS
          : 0;
    }
    if (demand.vibratoryNm >= 0) this.takeWorstOscillation(demand, frame);
    return demand;
  }

  /** Returns the demand of the frame that ends. */
  endFrame(frame: Frame): Demand {
    const measured = this.measured(frame);
    const oscillation = oscillationOf(measured);
    const demand = this.lasting(measured, frame);
    if (this.vibratoryRule) this.sweep.endFrame(frame, oscillation);
    if (this.shocks) {
      this.shocks.add(frame.durationS, demand.peakNm, frame.standstillS === frame.durationS ? 0 : demand.speedRpm);
      demand.shocksPerHour = this.shocksPerHour(this.shocks);
    }
    if (demand.resonanceS > 0) this.nearResonanceS += frame.durationS;
    if (demand.resonanceS >= 0) this.resonanceS = demand.resonanceS;
    this.excursionS = demand.excursionS || 0;
    this.topSpeedRpm = demand.topSpeedRpm;
    this.inheritedS = Math.max(0, this.inheritedS - frame.durationS);
    this.angle.clear();
    this.temperature.clear();
    this.forces?.startFrame();
    this.release?.startFrame();
    return demand;
  }

  save(): DemandMeterState {
    const figures = [...saveRow(this, SAVED), ...saveRow(this.angle, RANGE), ...saveRow(this.temperature, RANGE)];
    return {
      figures,
      excursionS: this.excursionS,
      shocks: this.shocks?.save(),
      release: this.release?.save(),
      sweep: this.sweep.save(),
      forces: this.forces?.save(),
    };
  }

  restore({ figures, excursionS = 0, shocks, release, sweep, forces }: DemandMeterState): void {
    this.excursionS = excursionS;
    restoreRow(this, SAVED, figures);
    restoreRow(this.angle, RANGE, figures.slice(SAVED.length));
    restoreRow(this.temperature, RANGE, figures.slice(SAVED.length + RANGE.length));
    if (shocks) this.shocks?.restore(shocks);
    if (forces) this.forces?.restore(forces);
    if (sweep) this.sweep.restore(sweep);
    if (release) this.release?.restore(release);
  }

  private takeWorstOscillation(demand: Demand, { oscillations }: Frame): void {
    const rule = this.vibratoryRule;
    if (!rule) return;
    let worstNm = rule.demand(demand);
    for (const oscillation of oscillations) {
      const { vibratoryNm, frequencyHz } = demand;
      demand.vibratoryNm = this.part.torqueFactor * oscillation.amplitudeNm;
      demand.frequencyHz = oscillation.frequencyHz;
      const factoredNm = rule.demand(demand);
      if (factoredNm > worstNm) worstNm = factoredNm;
      else Object.assign(demand, { vibratoryNm, frequencyHz });
    }
  }

  private shocksPerHour(counter: ShockCounter): number {
    return Math.max(counter.perHour, this.part.constants.shocksPerHour ?? 0);
  }
}
