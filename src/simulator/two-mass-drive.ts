export const RAD_S_PER_RPM = Math.PI / 30;

interface TwoMassSettings {
  driverKgm2: number;
  loadKgm2: number;
  naturalHz: number;
  dampingRatio: number;
  /** Where the speed controller's gain falls to 1. */
  controlRadS: number;
}

/** Two inertias on a damped torsion spring with backlash, and a speed controller. */
export class TwoMassDrive {
  /** The whole play, flank to flank. */
  backlashRad = 0;
  shaftNm = 0;
  driverRadS = 0;
  angleRad = 0;
  private loadRadS = 0;
  private twistRad = 0;
  private speedErrorRad = 0;
  private readonly stiffness: number;
  private readonly damping: number;

  constructor(private readonly settings: TwoMassSettings) {
    const { driverKgm2, loadKgm2, naturalHz, dampingRatio } = settings;
    // ω² = c / J and d = 2ζωJ, with the reduced inertia J = J₁·J₂ / (J₁ + J₂).
    const reducedKgm2 = (driverKgm2 * loadKgm2) / (driverKgm2 + loadKgm2);
    const omega = 2 * Math.PI * naturalHz;
    this.stiffness = omega * omega * reducedKgm2;
    this.damping = 2 * dampingRatio * omega * reducedKgm2;
  }

  /**
   * The torque that a PI controller asks for. It sees the speed of both inertias as one body, as through a notch
   * filter, so it leaves the natural frequency and its damping as they were set.
   */
  controlNm(wantedRadS: number, stepS: number, expectedRadS2 = 0): number {
    const { driverKgm2, loadKgm2, controlRadS } = this.settings;
    const totalKgm2 = driverKgm2 + loadKgm2;
    const errorRadS = wantedRadS - (driverKgm2 * this.driverRadS + loadKgm2 * this.loadRadS) / totalKgm2;
    this.speedErrorRad += errorRadS * stepS;
    return totalKgm2 * (expectedRadS2 + controlRadS * (errorRadS + (controlRadS / 4) * this.speedErrorRad));
  }

  /** One step of semi-implicit Euler, which neither feeds nor drains an oscillation. */
  step(driverNm: number, loadNm: number, stepS: number): void {
    this.driverRadS += ((driverNm - this.shaftNm) / this.settings.driverKgm2) * stepS;
    this.loadRadS += ((this.shaftNm - loadNm) / this.settings.loadKgm2) * stepS;
    const slipRadS = this.driverRadS - this.loadRadS;
    this.twistRad += slipRadS * stepS;
    this.angleRad += this.driverRadS * stepS;

    const play = this.backlashRad / 2;
    const dampingNm = this.damping * slipRadS;
    // A flank can push but not pull.
    if (play === 0) this.shaftNm = this.stiffness * this.twistRad + dampingNm;
    else if (this.twistRad > play) this.shaftNm = Math.max(0, this.stiffness * (this.twistRad - play) + dampingNm);
    else if (this.twistRad < -play) this.shaftNm = Math.min(0, this.stiffness * (this.twistRad + play) + dampingNm);
    else this.shaftNm = 0;
  }
}

/** Integration steps for one sample: at least 100 a period, which keeps the frequency true to 0.02 %. */
export function stepsPerSample(naturalHz: number, rateHz: number): number {
  return Math.ceil((100 * naturalHz) / rateHz);
}

/** 0 before a ramp, 1 after it. */
export function ramp(elapsedS: number, lengthS: number): number {
  if (elapsedS <= 0) return 0;
  return elapsedS >= lengthS ? 1 : elapsedS / lengthS;
}
