import type { Sighting } from './sighting.js';
import type { Slice } from './slice.js';

/**
 * Two loads that come and go over this long, and take up this share of it, are work, and so are six of any length.
 * After long loads, the second need not have gone yet. Breaking away, braking, tightening a joint and a shunt check are less.
 */
const WORK = { swings: 4, spanS: 15, share: 0.25, briefSwings: 12, longLoadS: 40 };
/** After this long with no swing the shaft is taken to rest. */
const CALM_S = 600;
/** Of the standstill before the first swing, this much is in doubt too. */
const LEAD_S = 60;
/** A torque that shakes by twice the gate for so many slices on end counts as one swing. */
const SHAKING_SLICES = 8;
/** Noise about zero leans to one side now and then. A shaft that turns does so for this long, or reaches 1 rpm. */
const TURNING_S = 2;

/** Recognises a speed signal that says "standing" while the torque shows work. */
export class StandstillLoad {
  static readonly SAVED = [
    ...(['isDead', 'lateS', 'stoodS', 'calmS', 'spanS', 'swings', 'shaking', 'turningS', 'lowNm', 'highNm'] as const),
    ...(['direction', 'loadedS', 'largestNm'] as const),
  ] as const;

  /** The speed signal is not believed at present. */
  isDead = false;
  /** All the time that had been taken for standstill before the fault showed. */
  lateS = 0;
  stoodS = 0;
  calmS = 0;
  spanS = 0;
  swings = 0;
  shaking = 0;
  turningS = 0;
  loadedS = 0;
  /** Since the last swing. */
  lowNm = Number.NaN;
  highNm = Number.NaN;
  direction = 0;
  largestNm = 0;

  constructor(private readonly seen: Sighting) {}

  /** `gateNm` is the smallest change that counts as working load. */
  endSlice(slice: Slice, gateNm: number, mayShake: boolean): void {
    const { durationS, startS } = slice;
    this.turningS = slice.stands ? 0 : this.turningS + durationS;
    if (this.turningS >= TURNING_S || (this.turningS > 0 && !(slice.speedRpm < 1))) {
      if (this.stoodS > 0) this.restart();
      return;
    }
    this.stoodS += durationS;
    this.calmS += durationS;
    this.largestNm = Math.max(this.largestNm, Math.abs(slice.meanNm));
    this.shaking = mayShake && slice.maxNm - slice.minNm > 2 * gateNm ? (this.shaking % SHAKING_SLICES) + 1 : 0;
    if (this.swingsTo(slice.meanNm, gateNm) || this.shaking === SHAKING_SLICES) {
      if (this.swings++ === 0) this.stoodS = Math.min(this.stoodS, LEAD_S);
      else this.spanS += this.calmS;
      this.calmS = 0;
    }
    if (this.swings > 0 && Math.abs(slice.meanNm) > gateNm) this.loadedS += durationS;
    if (this.calmS > CALM_S) this.restart();
    if (this.isDead) {
      this.seen.see(startS, durationS, this.largestNm);
    } else if (this.showsWork) {
      this.isDead = true;
      this.lateS += this.stoodS;
      this.seen.see(Math.max(0, startS + durationS - this.stoodS), this.stoodS, this.largestNm);
    }
  }

  private get showsWork(): boolean {
    const { swings, spanS, loadedS } = this;
    if (swings >= WORK.swings - 1 && loadedS >= WORK.longLoadS && loadedS >= WORK.share * spanS) return true;
    return spanS >= WORK.spanS && swings >= (loadedS >= WORK.share * spanS ? WORK.swings : WORK.briefSwings);
  }

  private swingsTo(meanNm: number, gateNm: number): boolean {
    if (!(meanNm >= this.lowNm)) this.lowNm = meanNm;
    if (!(meanNm <= this.highNm)) this.highNm = meanNm;
    const rises = this.direction <= 0 && meanNm - this.lowNm > gateNm;
    if (!rises && !(this.direction >= 0 && this.highNm - meanNm > gateNm)) return false;
    this.direction = rises ? 1 : -1;
    this.lowNm = meanNm;
    this.highNm = meanNm;
    return true;
  }

  private restart(): void {
    Object.assign(this, new StandstillLoad(this.seen), { lateS: this.lateS, turningS: this.turningS });
  }
}
