/** A reversing mill stand with a twin drive: the top and the bottom roll each have a motor and a spindle. */
import { Jam } from './jam.js';
import type { Plant, PlantChannel } from './plant.js';
import { Random } from './random.js';
import { RAD_S_PER_RPM, ramp, stepsPerSample, TwoMassDrive } from './two-mass-drive.js';

interface MillSettings {
  seed: number;
  rateHz: number;
  /** Steady torque of one spindle in the heaviest pass. */
  rollingNm: number;
  naturalHz: number;
  dampingRatio: number;
  /** The time in which the rolling torque builds up at a bite. */
  biteS: number;
  /** Play in each spindle, flank to flank. */
  backlashDeg: number;
  /** Wear: the play that the top spindle has gained before the start. */
  topWearDeg: number;
  /** Wear: how fast the play of the top spindle grows, up to 2°. */
  backlashDegPerHour: number;
  /** The top spindle's share of the rolling torque. */
  topShare: number;
  /** Standard deviation of the measurement. */
  noiseNm: number;
  /** Told at every bite what is really happening, to compare a measurement with. */
  onBite?: (bite: Bite) => void;
}

export interface Bite {
  timeS: number;
  durationS: number;
  /** Steady torque of the top spindle, with its sign. */
  steadyNm: number;
}

/** Sized for a Voith R 390.8 in good condition. */
const HEALTHY: MillSettings = {
  seed: 1,
  rateHz: 1000,
  rollingNm: 62_000,
  naturalHz: 16,
  dampingRatio: 0.05,
  biteS: 0.03,
  backlashDeg: 0.05,
  topWearDeg: 0,
  backlashDegPerHour: 0,
  topShare: 0.51,
  noiseNm: 150,
};

const MOTOR_KGM2 = 12_000;
const ROLLS_KGM2 = 600;
const MOST_BACKLASH_DEG = 2;
/** As multiples of the rolling torque. */
const [FRICTION, OVERLOAD, FULL_SCALE] = [0.004, 6, 8];
/** Roll eccentricity shows once a turn, and the angle of the joints twice. */
const [ORDER_1, ORDER_2] = [0.015, 0.01];

/** The slab grows longer with each pass, and is rolled faster and more lightly. */
const SCHEDULE = [
  { load: 0.9, rollingS: 2.2, rpm: 48 },
  { load: 1, rollingS: 2.6, rpm: 52 },
  { load: 0.95, rollingS: 3, rpm: 58 },
  { load: 0.85, rollingS: 3.5, rpm: 64 },
  { load: 0.75, rollingS: 4, rpm: 70 },
  { load: 0.62, rollingS: 4.6, rpm: 76 },
];
const [APPROACH_RPM, THREADING_RPM] = [50, 40];
const [REVERSING_S, BRAKING_S, SPEEDING_UP_S, TAIL_OUT_S, RUN_OUT_S, NEXT_SLAB_S] = [1.8, 0.8, 1.2, 0.08, 0.8, 3];

interface Pass {
  startS: number;
  biteAtS: number;
  tailOutAtS: number;
  endS: number;
  direction: number;
  fromRpm: number;
  rpm: number;
  /** Of both spindles together, with its sign. */
  rollingNm: number;
  biteS: number;
  bitten: boolean;
}

export class ReversingMill implements Plant {
  readonly channels: readonly PlantChannel[];
  readonly rateHz: number;
  private readonly settings: MillSettings;
  private readonly top: TwoMassDrive;
  private readonly bottom: TwoMassDrive;
  private readonly topJam = new Jam();
  private readonly bottomJam = new Jam();
  /** Apart from the noise, so that a seed gives the same passes at every rate. */
  private readonly scatter: Random;
  private readonly noise: Random;
  private pass: Pass;
  private passes = 0;
  private steps = 0;

  constructor(settings: Partial<MillSettings> = {}) {
    this.settings = { ...HEALTHY, ...settings };
    const { seed, rateHz, rollingNm, naturalHz, dampingRatio, backlashDeg } = this.settings;
    const fullScale = FULL_SCALE * rollingNm;
    this.channels = [
      { name: 'torque', unit: 'Nm', fullScale },
      { name: 'speed', unit: 'rpm', fullScale: 300 },
      { name: 'bottomTorque', unit: 'Nm', fullScale },
    ];
    this.rateHz = rateHz;
    // Inertia goes with the size of the stand, so that twist and speed drop are the same for any rolling torque.
    const size = rollingNm / HEALTHY.rollingNm;
    const drive = { driverKgm2: MOTOR_KGM2 * size, loadKgm2: ROLLS_KGM2 * size, naturalHz, dampingRatio };
    this.top = new TwoMassDrive({ ...drive, controlRadS: 15 });
    this.bottom = new TwoMassDrive({ ...drive, controlRadS: 15 });
    this.bottom.backlashRad = (backlashDeg * Math.PI) / 180;
    this.scatter = new Random(seed);
    this.noise = new Random(~seed);
    this.pass = this.nextPass(0, 0);
  }

  fill([topNm, speedRpm, bottomNm]: Float64Array[], count: number): number {
    const { naturalHz, noiseNm } = this.settings;
    const steps = stepsPerSample(naturalHz, this.rateHz);
    const stepS = 1 / (this.rateHz * steps);
    for (let i = 0; i < count; i++) {
      topNm[i] = this.top.shaftNm + noiseNm * this.noise.noise();
      bottomNm[i] = this.bottom.shaftNm + noiseNm * this.noise.noise();
      speedRpm[i] = this.top.driverRadS / RAD_S_PER_RPM;
      for (let step = 0; step < steps; step++) this.step(stepS);
    }
    return count;
  }

  /** A cold slab end: about six times the rolling torque. */
  overload(channel: number): void {
    const jam = channel === 0 ? this.topJam : this.bottomJam;
    jam.start((this.top.driverRadS < 0 ? -1 : 1) * OVERLOAD * this.settings.rollingNm);
  }

  private step(stepS: number): void {
    const timeS = this.steps++ * stepS;
    if (timeS >= this.pass.endS) this.pass = this.nextPass(this.pass.endS, this.pass.direction * this.pass.rpm);
    const { pass, top, bottom, settings } = this;
    let rollingNm = 0;
    if (timeS >= pass.biteAtS) {
      if (!pass.bitten) this.announce(pass);
      const inGap = ramp(timeS - pass.biteAtS, pass.biteS) - ramp(timeS - pass.tailOutAtS, TAIL_OUT_S);
      const once = Math.sin(top.angleRad);
      rollingNm = pass.rollingNm * inGap * (1 + ORDER_1 * once + ORDER_2 * (1 - 2 * once * once));
    }
    const wantedRadS = wantedRpm(pass, timeS) * RAD_S_PER_RPM;
    const frictionNm = FRICTION * settings.rollingNm * Math.max(-1, Math.min(1, top.driverRadS));
    const topNm = this.topJam.loadNm(rollingNm * settings.topShare + frictionNm, stepS);
    const bottomNm = this.bottomJam.loadNm(rollingNm * (1 - settings.topShare) + frictionNm, stepS);
    top.step(top.controlNm(wantedRadS, stepS), topNm, stepS);
    bottom.step(bottom.controlNm(wantedRadS, stepS), bottomNm, stepS);
  }

  private announce(pass: Pass): void {
    pass.bitten = true;
    const { onBite, topShare, rollingNm } = this.settings;
    const steadyNm = pass.rollingNm * topShare + pass.direction * FRICTION * rollingNm;
    onBite?.({ timeS: pass.biteAtS, durationS: pass.tailOutAtS - pass.biteAtS, steadyNm });
  }

  private nextPass(startS: number, fromRpm: number): Pass {
    const { rollingNm, biteS, backlashDeg, topWearDeg, backlashDegPerHour } = this.settings;
    const wornDeg = Math.min(MOST_BACKLASH_DEG, backlashDeg + topWearDeg + (backlashDegPerHour * startS) / 3600);
    this.top.backlashRad = (wornDeg * Math.PI) / 180;

    const number = this.passes++ % SCHEDULE.length;
    const { load, rollingS, rpm } = SCHEDULE[number];
    const direction = number % 2 === 0 ? 1 : -1;
    const biteAtS = startS + REVERSING_S + BRAKING_S;
    const tailOutAtS = biteAtS + rollingS * this.scatter.between(0.95, 1.05);
    return {
      startS,
      biteAtS,
      tailOutAtS,
      endS: tailOutAtS + RUN_OUT_S + (number === SCHEDULE.length - 1 ? NEXT_SLAB_S : 0),
      direction,
      fromRpm,
      rpm,
      rollingNm: direction * 2 * rollingNm * load * this.scatter.between(0.94, 1.06),
      biteS: biteS * this.scatter.between(0.9, 1.1),
      bitten: false,
    };
  }
}

/**
 * The stand reverses, brakes to threading speed, and speeds up once the slab is in. Braking lays each spindle on its
 * back flank, so the bite has to cross the whole play: that is how backlash raises the torque amplification.
 */
function wantedRpm({ startS, biteAtS, direction, fromRpm, rpm }: Pass, timeS: number): number {
  const reversing = (direction * APPROACH_RPM - fromRpm) * ramp(timeS - startS, REVERSING_S);
  const braking = (THREADING_RPM - APPROACH_RPM) * ramp(timeS - startS - REVERSING_S, BRAKING_S);
  const speedingUp = (rpm - THREADING_RPM) * ramp(timeS - biteAtS - 0.3, SPEEDING_UP_S);
  return fromRpm + reversing + direction * (braking + speedingUp);
}
