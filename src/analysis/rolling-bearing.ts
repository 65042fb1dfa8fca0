/** Radial rolling bearings: the rating life of ISO 281 and the static load of ISO 76. Forces are in N. */
import { ROLLER_EXPONENT } from './duty.js';
import { Power } from './power.js';

export type Elements = 'ball' | 'roller';

export const LIFE_EXPONENTS = { ball: 3, roller: ROLLER_EXPONENT };

/** a1, by the reliability in per cent. */
export const RELIABILITY_FACTORS = new Map([
  [90, 1],
  [95, 0.64],
  [96, 0.55],
  [97, 0.47],
  [98, 0.37],
  [99, 0.25],
]);

/** For deep-groove ball bearings with normal clearance, by f0 · Fa / C0. */
const DEEP_GROOVE = {
  load: [0.172, 0.345, 0.689, 1.03, 1.38, 2.07, 3.45, 5.17, 6.89],
  e: [0.19, 0.22, 0.26, 0.28, 0.3, 0.34, 0.38, 0.42, 0.44],
  Y: [2.3, 1.99, 1.71, 1.55, 1.45, 1.31, 1.15, 1.04, 1],
  X: 0.56,
};

const MOST = { viscosityRatio: 4, fatigueShare: 5, lifeFactor: 50 };

export interface Bearing {
  elements: Elements;
  /** C */
  dynamicLoadN: number;
  /** The factors of the data sheet, or f0 / C0 for the deep-groove table. */
  axial: { Y1: number } & ({ e: number; X: number; Y: number } | { tablePerN: number });
  a1: number;
  /** κ, and e_C · Cu. Without them a_ISO is 1. */
  lubrication?: { viscosityRatio: number; fatigueLoadN: number } | undefined;
}

/** The term of a_ISO that depends on κ alone. */
function filmTerm(elements: Elements, viscosityRatio: number): number {
  const kappa = Math.min(viscosityRatio, MOST.viscosityRatio);
  const [ball, roller] = kappa < 0.4 ? [2.2649, 1.3993] : [1.9987, 1.2348];
  const film = kappa ** (kappa < 0.4 ? 0.054381 : kappa < 1 ? 0.19087 : 0.071739);
  return elements === 'ball' ? Math.max(0, 2.5671 - ball / film) ** 0.83 : 1.5859 - roller / film;
}

/** Its methods run for every sample. */
export class BearingLaw {
  private readonly isBall: boolean;
  private readonly perN: number;
  private readonly perTurn: number;
  private readonly tablePerN: number;
  private readonly e: number;
  private readonly X: number;
  private readonly Y: number;
  private readonly Y1: number;
  private readonly film: number;
  private readonly fatigueLoadN: number;
  private readonly ofLoad: Power;
  private readonly ofFatigue: Power;
  private readonly ofBracket: Power;

  constructor({ elements, dynamicLoadN, axial, a1, lubrication }: Bearing) {
    const stated = 'e' in axial ? axial : { e: 0, X: DEEP_GROOVE.X, Y: 0 };
    this.isBall = elements === 'ball';
    this.perN = 1 / dynamicLoadN;
    this.perTurn = 1 / (1e6 * a1);
    this.tablePerN = 'tablePerN' in axial ? axial.tablePerN : 0;
    this.e = stated.e;
    this.X = stated.X;
    this.Y = stated.Y;
    this.Y1 = axial.Y1;
    this.film = lubrication ? filmTerm(elements, lubrication.viscosityRatio) : 0;
    this.fatigueLoadN = lubrication?.fatigueLoadN ?? -1;
    this.ofLoad = Power.to(LIFE_EXPONENTS[elements]);
    this.ofFatigue = Power.to(this.isBall ? 1 / 3 : 0.4);
    this.ofBracket = Power.to(this.isBall ? 9.3 : 9.185);
  }

  /** P */
  equivalentLoad(radialN: number, axialN: number): number {
    let { e, Y } = this;
    if (this.tablePerN > 0) {
      const { load, e: es, Y: Ys } = DEEP_GROOVE;
      const relative = this.tablePerN * axialN;
      let i = 1;
      while (i < load.length - 1 && relative > load[i]) i++;
      const along = Math.max(0, Math.min(1, (relative - load[i - 1]) / (load[i] - load[i - 1])));
      e = es[i - 1] + along * (es[i] - es[i - 1]);
      Y = Ys[i - 1] + along * (Ys[i] - Ys[i - 1]);
    }
    return axialN <= e * radialN ? radialN + this.Y1 * axialN : this.X * radialN + Y * axialN;
  }

  /** a_ISO */
  lifeFactor(loadN: number): number {
    if (this.fatigueLoadN < 0) return 1;
    const bracket = 1 - this.film * this.ofFatigue.of(Math.min(MOST.fatigueShare, this.fatigueLoadN / loadN));
    return bracket > 0 ? Math.min(MOST.lifeFactor, 0.1 / this.ofBracket.of(bracket)) : MOST.lifeFactor;
  }

  /** The share of the life that one turn under P uses up. */
  wearPerTurn(loadN: number): number {
    if (loadN === 0) return 0;
    const x = loadN * this.perN;
    return (this.perTurn * (this.isBall ? x * x * x : this.ofLoad.of(x))) / this.lifeFactor(loadN);
  }
}

/** P0 */
export function staticLoad(radialN: number, axialN: number, X0: number, Y0: number): number {
  return Math.max(radialN, X0 * radialN + Y0 * axialN);
}
