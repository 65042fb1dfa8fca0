import type { Row, ValidityState } from '../../messages/saved-state.js';
import type { Slice as LedgerSlice } from '../../messages/slice.js';
import type { FindingCode, Validity } from '../../messages/validity.js';
import type { LoadBlock } from '../../signal/block.js';
import type { Condition } from '../condition.js';
import { restoreRow, saveRow } from '../saved-row.js';
import { Clipping } from './clipping.js';
import {
  type Aspect,
  FAULT_NAMES,
  FAULTS,
  type FaultName,
  HIGHEST_EXCITATION,
  LEAST_RATE_HZ,
  LEAST_SAMPLES_PER_PERIOD,
} from './findings.js';
import { Repeats } from './repeats.js';
import { Sighting } from './sighting.js';
import { Slice } from './slice.js';
import { SpikeCycles } from './spike-cycles.js';
import { SPIKE_DELAY, SpikeFinder } from './spike-finder.js';
import { StandstillLoad } from './standstill-load.js';
import { ZeroDrift } from './zero-drift.js';

/** What the user can state about a signal. */
export interface SignalSettings {
  /** steady: the load has nothing that is faster than its samples. */
  dynamics?: 'steady' | undefined;
  frozenAfterS?: number | undefined;
  /** Where the sensor saturates, at the measured shaft. */
  fullScaleNm?: number | undefined;
}

export interface ValiditySettings extends SignalSettings {
  peakRatingNm: number | null;
  /** The torsional mode that the parts state, and their highest exciting order at the measured shaft. 0: none. */
  modeHz: number;
  order: number;
  wallMsAt?: ((clockS: number) => number) | undefined;
}

/** A finding as the rules see it. */
export interface Doubt {
  code: FindingCode;
  spoils: Aspect[];
  supply: string;
  /** When it was last seen. */
  toS: number;
  /** It spoils the verdict on all the time so far, and not only that on its own period. */
  weighs: boolean;
}

/** A nominal 50 Hz must pass, whatever the rounding of its time stamps. A measured rate wanders more. */
const RATE_TOLERANCE = { nominal: 0.99, measured: 0.9 };
/** Rates and time steps are judged over this long. */
const WINDOW_S = 10;
const UNEVEN_SHARE = 0.1;
/** A slice whose rate is off by this factor is at another rate. */
const OTHER_RATE = 1.1;
const DEFAULT_FROZEN_S = 30;
const FEWEST_FROZEN_SAMPLES = 20;
/** Shares of the lowest peak rating. */
const WORKING_LOAD = 0.05;
const PLAUSIBLE = { least: 0.002, most: 10 };
/** How long a load must be too small or too large. A pass through a speed is no aliasing either. */
const LEAST_S: Partial<Record<FaultName, number>> = { tooSmall: 10, tooLarge: 1, aliasing: 1 };
/** A fault that is over spoils verdicts while it covers this share of the measured time, and is listed for this long. */
const WEIGHTY_SHARE = 0.01;
const LISTED_S = 30 * 86_400;
const ACTIVE_S = 3;

const SAVED = [
  ...(['nowS', 'measuredS', 'windowS', 'windowSamples', 'windowUneven', 'windowEndS', 'hasSpike', 'peakNm'] as const),
  ...(['frozenS', 'frozenSamples', 'frozenNm', 'largestMeanNm', 'spreadNm', 'ringingLead'] as const),
  ...(['windowFastS', 'windowSlowS'] as const),
] as const;

const isSlow = (intervalS: number, tolerance = RATE_TOLERANCE.nominal): boolean =>
  intervalS * LEAST_RATE_HZ * tolerance > 1;
const missesMode = (intervalS: number, modeHz: number): boolean =>
  intervalS * modeHz * LEAST_SAMPLES_PER_PERIOD * RATE_TOLERANCE.nominal > 1;

/** Between slow samples a real shock can come and go. */
export function canShowSpikes(
  { dynamics, modeHz }: Pick<ValiditySettings, 'dynamics' | 'modeHz'>,
  intervalS: number,
): boolean {
  return dynamics === 'steady' || !(isSlow(intervalS) || missesMode(intervalS, modeHz));
}

/** Judges whether a drive's signal can support its figures. Pure, and no result depends on where a block ends. */
export class SignalValidity {
  readonly spikeCycles = new SpikeCycles();
  readonly standstill: StandstillLoad;
  /** Those of the block in hand. */
  readonly newSpikes: [valueNm: number, confirmedS: number][] = [];
  /** The drive's clock at the end of the last whole slice. */
  nowS = 0;
  measuredS = 0;
  windowS = 0;
  windowSamples = 0;
  windowUneven = 0;
  /** Time in the window at a rate above or below the nominal one. */
  windowFastS = 0;
  windowSlowS = 0;
  windowEndS = 0;
  hasSpike = false;
  /** The largest |torque|, spikes aside. */
  peakNm = 0;
  frozenS = 0;
  frozenSamples = 0;
  frozenNm = Number.NaN;
  largestMeanNm = 0;
  /** The usual range within a slice. */
  spreadNm = Number.NaN;
  /** By how many the recent bites whose ringing was sampled too coarsely outnumber the others. */
  ringingLead = 0;
  private readonly seen: Record<FaultName, Sighting>;
  private readonly slice = new Slice();
  private readonly repeats = new Repeats();
  private readonly spikes: SpikeFinder;
  private readonly clipping: Clipping;
  private readonly drift: ZeroDrift;
  private speedRpm = new Float64Array(0);

  constructor(readonly settings: ValiditySettings) {
    const { peakRatingNm, wallMsAt = (): number => Number.NaN } = settings;
    this.seen = Object.fromEntries(FAULT_NAMES.map((name) => [name, new Sighting(wallMsAt)])) as typeof this.seen;
    this.spikes = new SpikeFinder(peakRatingNm);
    this.clipping = new Clipping(peakRatingNm, this.seen.clipped);
    this.standstill = new StandstillLoad(this.seen.standstillLoad);
    this.drift = new ZeroDrift(peakRatingNm ?? Number.NaN, this.seen.zeroDrift);
  }

  /** Returns the block as the parts are to take it: with the speed unknown where its zero is not believed. */
  add<Block extends LoadBlock>(block: Block): Block {
    const { slice } = this;
    let believed = block;
    this.newSpikes.length = 0;
    for (let from = 0; from < block.count; ) {
      const to = slice.fill(block, from);
      this.repeats.scan(block, from, to);
      this.spikes.scan(block.torqueNm, from, to, (at, valuesNm, baseNm) => this.onSpike(block, at, valuesNm, baseNm));
      if (this.standstill.isDead) believed = this.withoutZeroSpeed(block, believed, from, to);
      if (slice.isFull) this.endSlice(false);
      from = to;
    }
    return believed;
  }

  /** Judges the last samples too, when the input has ended or is lost. More may follow. */
  finish(): void {
    if (this.slice.samples > 0) this.endSlice(true);
  }

  /** The ringing after a bite, which is the drive's first mode as measured. */
  addRinging(startS: number, frequencyHz: number, intervalS: number): void {
    const isCoarse = missesMode(intervalS, frequencyHz);
    this.ringingLead = Math.max(-3, Math.min(3, this.ringingLead + (isCoarse ? 1 : -1)));
    if (isCoarse && this.ringingLead > 0) this.seen.slowForRinging.see(startS, 0, intervalS, frequencyHz);
  }

  /** The instrument itself says that a sample was at the end of its range. */
  addSaturation(clockS: number, torqueNm: number): void {
    this.seen.saturated.see(clockS, 0, torqueNm);
  }

  /** After a new zero or calibration, the levels so far say nothing of those to come. */
  forgetLevels(): void {
    this.drift.forget();
    this.clipping.forgetExtremes();
    this.seen.tooSmall.forget();
    this.peakNm = 0;
    this.largestMeanNm = 0;
  }

  /** After a correction of the latest load, its extremes are no measure for what comes. */
  forgetExtremes(): void {
    this.clipping.forgetExtremes();
    this.largestMeanNm = 0;
    this.spreadNm = Number.NaN;
  }

  /** What has come to light since the last call. */
  takeSlice(): Required<Pick<LedgerSlice, 'seen' | 'forgotten'>> {
    const taken: ReturnType<SignalValidity['takeSlice']> = { seen: {}, forgotten: [] };
    for (const name of FAULT_NAMES) {
      const sighting = this.seen[name];
      if (sighting.wasForgotten) taken.forgotten.push(name);
      if (sighting.unsliced) taken.seen[name] = sighting.unsliced.save();
      sighting.wasForgotten = false;
      sighting.unsliced = undefined;
    }
    return taken;
  }

  doubts(): Doubt[] {
    return this.standing().map((name) => this.doubtOf(name));
  }

  /** `rulesOf` names the rules that a doubt keeps from passing. */
  report(rulesOf: (doubt: Doubt) => string[]): Validity {
    const utc = (ms: number): string | null => (Math.abs(ms) < 8e15 ? new Date(ms).toISOString() : null);
    const all = this.standing().flatMap((name) => {
      const doubt = this.doubtOf(name);
      const rules = rulesOf(doubt);
      const { atS, fromS, toS, atMs, fromMs, toMs } = this.seen[name];
      const active = this.isActive(name);
      if (rules.length === 0 && !active && this.nowS - toS > LISTED_S) return [];
      const times = { atS, fromS, toS, time: utc(atMs), from: utc(fromMs), to: utc(toMs) };
      return { code: doubt.code, message: this.messageOf(name), rules, active, ...times };
    });
    const findings = [...new Set(all.map(({ code }) => code))].map((code) => {
      const own = all.filter((finding) => finding.code === code);
      return { ...(own.find(({ rules }) => rules.length > 0) ?? own[0]), active: own.some(({ active }) => active) };
    });
    const isUnfit = findings.some(({ rules }) => rules.length > 0);
    return { status: isUnfit ? 'unfit' : findings.length > 0 ? 'doubtful' : 'good', findings };
  }

  /** `signal.CODE` for every code. Saturation has `signal.saturated`, and slow samples matter only to a part's rules. */
  conditions(rulesOf: (doubt: Doubt) => string[]): Condition[] {
    const { saturated } = this.seen;
    const isCovered = (name: FaultName): boolean =>
      name === 'saturated' ||
      (name === 'clipped' && saturated.count > 0 && this.nowS - saturated.toS < 60) ||
      (FAULTS[name].code === 'slow-sampling' && rulesOf(this.doubtOf(name)).length === 0);
    const active = this.standing().filter((name) => this.isActive(name) && !isCovered(name));
    const byCode = new Map([...FAULT_NAMES, ...active.reverse()].map((name) => [FAULTS[name].code, name]));
    return [...byCode].map(([code, name]) => {
      const { priority, unit, value = ({ size }): number => size } = FAULTS[name];
      const isActive = active.includes(name);
      const isFrozen = code === 'frozen';
      return {
        alarm: `signal.${code}`,
        active: isActive,
        priority,
        value: isFrozen ? this.frozenS : isActive ? value(this.seen[name]) : null,
        limit: isFrozen ? this.frozenAfterS : null,
        unit,
        ofLoad: code === 'clipping' || code === 'spike',
        latching: code === 'clipping',
        message: () => this.messageOf(name),
      };
    });
  }

  save(): ValidityState {
    const { highest, lowest } = this.repeats;
    const rows: Record<string, Row> = {
      own: saveRow(this, SAVED),
      slice: saveRow(this.slice, Slice.SAVED),
      repeats: saveRow(this.repeats, Repeats.SAVED),
      spikes: this.spikes.save(),
      clipping: saveRow(this.clipping, Clipping.SAVED),
      standstill: saveRow(this.standstill, StandstillLoad.SAVED),
      drift: saveRow(this.drift, ZeroDrift.SAVED),
    };
    const seen = FAULT_NAMES.filter((name) => this.seen[name].count > 0).map((name) => [name, this.seen[name].save()]);
    const plateaus = [highest, lowest].filter((plateau) => plateau !== undefined);
    return { rows, seen: Object.fromEntries(seen), plateaus, spikes: this.spikeCycles.save() };
  }

  restore({ rows, seen, plateaus, spikes }: ValidityState): void {
    const { own = [], slice = [], repeats = [], clipping = [], standstill = [], drift = [] } = rows;
    restoreRow(this, SAVED, own);
    restoreRow(this.slice, Slice.SAVED, slice);
    restoreRow(this.repeats, Repeats.SAVED, repeats);
    restoreRow(this.clipping, Clipping.SAVED, clipping);
    restoreRow(this.standstill, StandstillLoad.SAVED, standstill);
    restoreRow(this.drift, ZeroDrift.SAVED, drift);
    this.spikes.restore(rows.spikes ?? []);
    this.spikeCycles.restore(spikes);
    this.repeats.highest = plateaus.find(({ valueNm }) => valueNm > 0);
    this.repeats.lowest = plateaus.find(({ valueNm }) => valueNm < 0);
    for (const name of FAULT_NAMES) this.seen[name].restore(seen[name] ?? []);
  }

  private get frozenAfterS(): number {
    return this.settings.frozenAfterS ?? DEFAULT_FROZEN_S;
  }

  /** What has been seen, and is a fault under the present settings. */
  private standing(): FaultName[] {
    return FAULT_NAMES.filter((name) => {
      const { count, seconds } = this.seen[name];
      return count > 0 && seconds >= (LEAST_S[name] ?? 0) - 1e-6 && this.applies(name);
    });
  }

  private applies(name: FaultName): boolean {
    const { dynamics, modeHz, order, peakRatingNm } = this.settings;
    const { size } = this.seen[name];
    if (FAULTS[name].code === 'slow-sampling' && dynamics === 'steady') return false;
    if (name === 'slowForMode') return missesMode(size, modeHz);
    if (name === 'aliasing') return order > 0;
    if (name === 'tooSmall') return this.peakNm < PLAUSIBLE.least * (peakRatingNm ?? 0);
    if (name === 'tooLarge') return Math.abs(size) > PLAUSIBLE.most * (peakRatingNm ?? Number.NaN);
    return name !== 'zeroDrift' || peakRatingNm !== null;
  }

  private isActive(name: FaultName): boolean {
    const { toS } = this.seen[name];
    // These three are states, which hold until the signal shows otherwise.
    if (name === 'zeroDrift') return this.drift.driftNm !== 0;
    if (name === 'slowForRinging') return this.ringingLead > 0;
    if (name === 'tooSmall') return true;
    const isWindowed = name === 'slowRate' || name === 'unevenTime';
    return this.nowS - toS <= ACTIVE_S || (isWindowed && toS >= this.windowEndS - 1e-6);
  }

  private doubtOf(name: FaultName): Doubt {
    const { code, spoils, supply = '', forGood } = FAULTS[name];
    const { fromS, toS, seconds } = this.seen[name];
    const active = this.isActive(name);
    const spoiledS = name === 'slowForRinging' ? toS - fromS : seconds;
    const weighs = forGood || active || spoiledS >= WEIGHTY_SHARE * this.measuredS;
    const isState = active && (name === 'slowForRinging' || name === 'tooSmall');
    return { code, spoils, supply, toS: isState ? this.nowS : toS, weighs };
  }

  private messageOf(name: FaultName): string {
    return FAULTS[name].message(this.seen[name], this.settings.peakRatingNm ?? Number.NaN);
  }

  private onSpike({ timeS, intervalS }: LoadBlock, confirmedAt: number, valuesNm: number[], baseNm: number): void {
    if (!canShowSpikes(this.settings, intervalS)) return;
    const worstNm = valuesNm.reduce((a, b) => (Math.abs(b - baseNm) > Math.abs(a - baseNm) ? b : a));
    const startS = timeS[confirmedAt] - (SPIKE_DELAY + valuesNm.length - 1) * intervalS;
    this.seen.spike.see(startS, valuesNm.length * intervalS, worstNm, baseNm);
    for (const valueNm of valuesNm) {
      this.spikeCycles.add(valueNm, timeS[confirmedAt]);
      this.newSpikes.push([valueNm, timeS[confirmedAt]]);
    }
    this.hasSpike = true;
  }

  private withoutZeroSpeed<Block extends LoadBlock>(block: Block, believed: Block, from: number, to: number): Block {
    if (this.speedRpm.length < block.count) this.speedRpm = new Float64Array(block.speedRpm.length);
    const { speedRpm } = this;
    if (believed === block) speedRpm.set(block.speedRpm.subarray(0, block.count));
    for (let i = from; i < to; i++) if (speedRpm[i] === 0 || block.speedIsNoise?.[i] === 1) speedRpm[i] = Number.NaN;
    return believed === block ? { ...block, speedRpm, speedIsNoise: undefined } : believed;
  }

  private endSlice(isLast: boolean): void {
    const { slice, repeats, standstill } = this;
    const { peakRatingNm, fullScaleNm = Number.POSITIVE_INFINITY } = this.settings;
    this.nowS = slice.startS + slice.durationS;
    this.measuredS += slice.durationS;
    repeats.endSlice(slice.samples, slice.intervalS, isLast);
    this.clipping.endSlice(slice, repeats, this.hasSpike);
    if (slice.peakNm >= fullScaleNm) this.addSaturation(slice.startS, slice.peakNm);
    this.judgeTiming(isLast);
    this.judgeFrozen();
    if (!this.hasSpike) this.judgeLevel();
    // Without a rating, work is told from noise by the largest load so far.
    const gateNm = peakRatingNm ? WORKING_LOAD * peakRatingNm : Math.max(this.largestMeanNm / 2, 10 * this.spreadNm);
    if (!this.hasSpike) standstill.endSlice(slice, gateNm, peakRatingNm !== null);
    if (peakRatingNm) this.drift.endSlice(slice, slice.stands && !standstill.isDead && !this.hasSpike);
    this.hasSpike = false;
    slice.clear();
  }

  private judgeTiming(isLast: boolean): void {
    const { slice, seen } = this;
    const { startS, durationS, intervalS } = slice;
    const { modeHz, order } = this.settings;
    const { heldS } = this.repeats;
    if (isSlow(intervalS)) seen.slowRate.see(startS, durationS, intervalS);
    else if (isSlow(heldS, RATE_TOLERANCE.measured)) seen.slowUpdate.see(startS, durationS, heldS);
    else if (missesMode(intervalS, modeHz)) seen.slowForMode.see(startS, durationS, intervalS, modeHz);
    const excitingHz = (order * slice.speedRpm) / 60;
    const rateHz = 1 / Math.max(intervalS, heldS);
    if (excitingHz > HIGHEST_EXCITATION * rateHz) seen.aliasing.see(startS, durationS, excitingHz, rateHz);

    this.windowS += durationS;
    this.windowSamples += slice.samples;
    this.windowUneven += slice.unevenSteps;
    if (slice.samples * intervalS > OTHER_RATE * durationS) this.windowFastS += durationS;
    else if (durationS > OTHER_RATE * slice.samples * intervalS) this.windowSlowS += durationS;
    if (this.windowS < (isLast ? WINDOW_S / 5 : WINDOW_S)) return;
    const { windowS, windowSamples, windowUneven, windowFastS, windowSlowS } = this;
    Object.assign(this, { windowS: 0, windowSamples: 0, windowUneven: 0, windowEndS: this.nowS });
    [this.windowFastS, this.windowSlowS] = [0, 0];
    if (isSlow(intervalS)) return;
    // A rate that changes blurs a spectrum too. One that is steadily off the nominal rate does not.
    const atOtherRates = 1 - Math.max(windowFastS, windowSlowS, windowS - windowFastS - windowSlowS) / windowS;
    const uneven = Math.max(windowUneven / windowSamples, atOtherRates);
    const [fromS, stepS] = [this.nowS - windowS, windowS / windowSamples];
    if (isSlow(stepS, RATE_TOLERANCE.measured)) seen.slowRate.see(fromS, windowS, stepS);
    else if (uneven > UNEVEN_SHARE) seen.unevenTime.see(fromS, windowS, 100 * uneven);
  }

  private judgeFrozen(): void {
    const { slice } = this;
    const { minNm, maxNm, durationS } = slice;
    // At rest a quantised sensor may well repeat one value for hours.
    const isFlat = minNm === maxNm && !slice.stands && !(minNm === 0 && slice.speedRpm < 1);
    const wasFrozen = this.frozenS >= this.frozenAfterS && this.frozenSamples >= FEWEST_FROZEN_SAMPLES;
    const goesOn = isFlat && minNm === this.frozenNm;
    this.frozenS = isFlat ? durationS + (goesOn ? this.frozenS : 0) : 0;
    this.frozenSamples = isFlat ? slice.samples + (goesOn ? this.frozenSamples : 0) : 0;
    this.frozenNm = minNm;
    if (this.frozenS < this.frozenAfterS || this.frozenSamples < FEWEST_FROZEN_SAMPLES) return;
    // Many instruments send a clean 0 while the drive is off.
    const isStuck = this.repeats.wasLively && minNm !== 0;
    const newS = wasFrozen && goesOn ? durationS : this.frozenS;
    this.seen[isStuck ? 'stuck' : 'constant'].see(this.nowS - newS, newS, this.frozenS, minNm);
  }

  private judgeLevel(): void {
    const { slice, seen } = this;
    const { startS, durationS, meanNm, minNm, maxNm } = slice;
    const ratingNm = this.settings.peakRatingNm ?? Number.NaN;
    const rangeNm = Math.max(maxNm - minNm, Math.min(Math.abs(this.repeats.stepNm), this.repeats.quantumNm) || 0);
    this.spreadNm = Number.isNaN(this.spreadNm) ? rangeNm : 0.95 * this.spreadNm + 0.05 * rangeNm;
    this.peakNm = Math.max(this.peakNm, slice.peakNm);
    this.largestMeanNm = Math.max(this.largestMeanNm, Math.abs(meanNm));
    if (Math.min(Math.abs(meanNm), Math.abs(minNm), Math.abs(maxNm)) > PLAUSIBLE.most * ratingNm)
      seen.tooLarge.see(startS, durationS, meanNm);
    // The noise of an idle drive is small too. A load in the wrong unit stands clear of its noise.
    const isLoaded = this.repeats.changes > 2 && Math.abs(meanNm) > maxNm - minNm && !slice.stands;
    if (isLoaded && this.peakNm < PLAUSIBLE.least * ratingNm) seen.tooSmall.see(startS, durationS, this.peakNm);
  }
}
