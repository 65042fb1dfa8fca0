/** What an accelerometer feels on the housing of one shaft, with a bearing and a wheel that may be damaged. */
import { faultOrdersOf } from '../analysis/diagnosis/fault-orders.js';
import type { BearingFault } from '../messages/diagnosis.js';
import type { PlantChannel } from './plant.js';
import { Random } from './random.js';

export interface Damage {
  bearingFault?: BearingFault | undefined;
  crackedTooth?: boolean | undefined;
}

export const HOUSING_CHANNEL: PlantChannel = { name: 'housing', unit: 'g', fullScale: 50 };
export const HOUSING_RATE_HZ = 12_800;
export const TEETH = 23;
const GEOMETRY = { count: 9, elementDiameter: 17.46, pitchDiameter: 72.5, contactAngle: 0 };
/** As it is configured. The figures are made up. */
export const BEARING = {
  model: 'rolling-bearing deep-groove',
  elements: 'ball',
  ratings: { dynamicLoad: '55.3 kN', staticLoad: '31.5 kN', maxSpeed: '9500 rpm' },
  radialLoad: { constant: '1 kN', perKNm: '4 kN' },
  sensor: HOUSING_CHANNEL.name,
  geometry: {
    count: GEOMETRY.count,
    elementDiameter: `${GEOMETRY.elementDiameter} mm`,
    pitchDiameter: `${GEOMETRY.pitchDiameter} mm`,
  },
};

const TAU = 2 * Math.PI;
const ORDERS = faultOrdersOf(GEOMETRY);
/** Impacts in each turn, and the order at which the flaw passes through the loaded side. */
const IMPACTS: Record<BearingFault, [order: number, loadedAt: number]> = {
  'outer-race': [ORDERS.outer, 0],
  'inner-race': [ORDERS.inner, 1],
  'rolling-element': [2 * ORDERS.element, ORDERS.cage],
  cage: [ORDERS.cage, 0],
};
/** As shares of the time between two impacts. */
const [SLIP, JITTER] = [0.008, 0.01];
const RINGING = { hz: 3100, decayPerS: 800 };
/** In g, at the rated speed and load, and for damage when it is fully grown. */
const LEVELS = { noise: 0.08, unbalance: 0.03, mesh: 0.4, impact: 1.5, cageImpact: 4, crack: 1.5 };
const RATED_RPM = 1500;

export class Housing {
  private readonly random: Random;
  private turns = 0;
  private nextImpactTurns = 0;
  /** The ringing, as a phasor that turns and shrinks with each sample. */
  private ringRe = 0;
  private ringIm = 0;
  private readonly stepRe: number;
  private readonly stepIm: number;

  constructor(
    private readonly rateHz: number,
    seed: number,
    private readonly damage: Damage,
  ) {
    this.random = new Random(seed);
    const kept = Math.exp(-RINGING.decayPerS / rateHz);
    [this.stepRe, this.stepIm] = [
      kept * Math.cos((TAU * RINGING.hz) / rateHz),
      kept * Math.sin((TAU * RINGING.hz) / rateHz),
    ];
  }

  /** The next sample, in g. `load` is a share of the rated one, and `severity` goes from 0 for sound to 1. */
  next(speedRpm: number, load: number, severity: number): number {
    const { damage, random } = this;
    const pace = Math.abs(speedRpm) / RATED_RPM;
    const force = pace * (0.4 + 0.6 * Math.abs(load));
    this.turns += Math.abs(speedRpm) / 60 / this.rateHz;
    const { turns } = this;
    if (damage.bearingFault && turns >= this.nextImpactTurns) {
      const [order, loadedAt] = IMPACTS[damage.bearingFault];
      const peakG = damage.bearingFault === 'cage' ? LEVELS.cageImpact : LEVELS.impact;
      this.ringRe += peakG * severity * force * (0.6 + 0.4 * Math.cos(TAU * loadedAt * turns));
      this.nextImpactTurns += (1 + SLIP + JITTER * random.noise()) / order;
    }
    const turned = this.ringRe * this.stepRe - this.ringIm * this.stepIm;
    this.ringIm = this.ringRe * this.stepIm + this.ringIm * this.stepRe;
    this.ringRe = turned;

    // A cracked tooth gives way, so the mesh is louder and late while it carries the load.
    const fromTooth = ((turns % 1) - 0.5) * TEETH;
    const crack = damage.crackedTooth ? severity * Math.exp(-fromTooth * fromTooth) : 0;
    const once = Math.sin(TAU * turns);
    const phase = TAU * TEETH * turns - crack;
    const mesh = (1 + 0.04 * once + LEVELS.crack * crack) * (Math.sin(phase) + 0.4 * Math.sin(2 * phase + 1));
    const noise = LEVELS.noise * (0.02 + pace) * random.noise();
    return noise + LEVELS.unbalance * pace * pace * once + LEVELS.mesh * force * mesh + this.ringIm;
  }
}
