/** A four-cylinder, four-stroke diesel on a flexible coupling, held to its speed by a dynamometer. */
import { Jam } from './jam.js';
import type { Plant, PlantChannel } from './plant.js';
import { Random } from './random.js';
import { RAD_S_PER_RPM, ramp, stepsPerSample, TwoMassDrive } from './two-mass-drive.js';

interface BenchSettings {
  seed: number;
  rateHz: number;
  fullLoadNm: number;
  /** The firing order, 2, meets it at 30 times this many rpm. */
  naturalHz: number;
  dampingRatio: number;
  /** The time from standstill to idle, through the resonance. */
  startS: number;
  /** Standard deviation of the measurement. */
  noiseNm: number;
}

export const FULL_LOAD_NM = 450;
export const ENGINE_KGM2 = 1.2;
export const DYNAMOMETER_KGM2 = 1;

/** Sized for a REICH TOK 270: 5500 N·m/rad between these inertias, and ζ = ψ / 4π with ψ = 0.5. */
const ON_TOK_270: BenchSettings = {
  seed: 1,
  rateHz: 1000,
  fullLoadNm: FULL_LOAD_NM,
  naturalHz: 15.98,
  dampingRatio: 0.04,
  startS: 4,
  noiseNm: 1.5,
};

/** As multiples of the full-load torque. */
const [OVERLOAD, FULL_SCALE] = [12, 16];
/** Amplitude of order 2 from compression alone, and its growth with load. Order 4 has 40 % of it. */
const [MOTORED_PULSE, FIRED_PULSE, ORDER_4] = [0.1, 1.1, 0.4];
const [ROOM_C, FULL_LOAD_RISE_K, WARMING_S] = [28, 22, 120];

/** Speed and load move evenly to these values within `seconds`. */
interface Stage {
  seconds: number;
  rpm: number;
  load: number;
}

/** Start, idle, a run-up under load, two load points, and a stop. */
function testCycle(startS: number): Stage[] {
  return [
    { seconds: 1, rpm: 0, load: 0 },
    { seconds: startS, rpm: 800, load: 0 },
    { seconds: 3, rpm: 800, load: 0 },
    { seconds: 20, rpm: 1500, load: 0.75 },
    { seconds: 4, rpm: 1500, load: 1 },
    { seconds: 12, rpm: 1500, load: 1 },
    { seconds: 6, rpm: 1200, load: 0.5 },
    { seconds: 10, rpm: 1200, load: 0.5 },
    { seconds: 8, rpm: 800, load: 0 },
    { seconds: 2, rpm: 800, load: 0 },
    { seconds: 3, rpm: 0, load: 0 },
    { seconds: 2, rpm: 0, load: 0 },
  ];
}

export class EngineBench implements Plant {
  readonly channels: readonly PlantChannel[];
  readonly rateHz: number;
  private readonly settings: BenchSettings;
  private readonly drive: TwoMassDrive;
  private readonly jam = new Jam();
  private readonly noise: Random;
  private readonly stages: Stage[];
  private stage = 0;
  private inStageS = 0;
  private couplingC = ROOM_C + FULL_LOAD_RISE_K / 3;

  constructor(settings: Partial<BenchSettings> = {}) {
    this.settings = { ...ON_TOK_270, ...settings };
    const { seed, rateHz, fullLoadNm, naturalHz, dampingRatio, startS } = this.settings;
    this.channels = [
      { name: 'torque', unit: 'Nm', fullScale: FULL_SCALE * fullLoadNm },
      { name: 'speed', unit: 'rpm', fullScale: 3000 },
      { name: 'temperature', unit: '°C', fullScale: 200 },
    ];
    this.rateHz = rateHz;
    const size = fullLoadNm / ON_TOK_270.fullLoadNm;
    const inertias = { driverKgm2: ENGINE_KGM2 * size, loadKgm2: DYNAMOMETER_KGM2 * size };
    this.drive = new TwoMassDrive({ ...inertias, naturalHz, dampingRatio, controlRadS: 6 });
    this.noise = new Random(seed);
    this.stages = testCycle(startS);
  }

  fill([torqueNm, speedRpm, temperatureC]: Float64Array[], count: number): number {
    const steps = stepsPerSample(this.settings.naturalHz, this.rateHz);
    const stepS = 1 / (this.rateHz * steps);
    for (let i = 0; i < count; i++) {
      torqueNm[i] = this.drive.shaftNm + this.settings.noiseNm * this.noise.noise();
      speedRpm[i] = this.drive.driverRadS / RAD_S_PER_RPM;
      temperatureC[i] = this.couplingC;
      for (let step = 0; step < steps; step++) this.step(stepS);
    }
    return count;
  }

  /** Engine and brake work against each other with twelve times the full-load torque. */
  overload(): void {
    this.jam.start(OVERLOAD * this.settings.fullLoadNm);
  }

  private step(stepS: number): void {
    const { drive, stages } = this;
    this.inStageS += stepS;
    if (this.inStageS >= stages[this.stage].seconds) {
      this.inStageS -= stages[this.stage].seconds;
      this.stage = (this.stage + 1) % stages.length;
    }
    const from = stages[(this.stage || stages.length) - 1];
    const to = stages[this.stage];
    const progress = this.inStageS / to.seconds;
    const rpm = from.rpm + (to.rpm - from.rpm) * progress;
    const load = from.load + (to.load - from.load) * progress;

    const { fullLoadNm } = this.settings;
    const meanNm = this.jam.loadNm(fullLoadNm * load, stepS);
    const firing = Math.sin(2 * drive.angleRad);
    const pulseNm = fullLoadNm * (MOTORED_PULSE + FIRED_PULSE * load) * ramp(rpm, 300);
    const engineNm = meanNm + pulseNm * (firing + ORDER_4 * (1 - 2 * firing * firing));
    const rampRadS2 = ((to.rpm - from.rpm) * RAD_S_PER_RPM) / to.seconds;
    drive.step(engineNm, meanNm - drive.controlNm(rpm * RAD_S_PER_RPM, stepS, rampRadS2), stepS);
    this.couplingC += ((ROOM_C + FULL_LOAD_RISE_K * load - this.couplingC) * stepS) / WARMING_S;
  }
}
