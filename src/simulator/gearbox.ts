/** The input shaft of a fan's gearbox, with an accelerometer. Damage may begin at some time, and then grows. */
import { type Damage, HOUSING_CHANNEL, Housing } from './housing.js';
import { Jam } from './jam.js';
import type { Plant, PlantChannel } from './plant.js';
import { Random } from './random.js';
import { ramp } from './two-mass-drive.js';

export interface GearboxSettings extends Damage {
  seed: number;
  rateHz: number;
  damageFromS?: number | undefined;
  growsForS?: number | undefined;
}

const [RATED_NM, OVERLOAD_NM, NOISE_NM] = [600, 3000, 3];
/** The controller lets the speed swing a little. */
const SPEED = { rpm: 1500, swingRpm: 25, periodS: 11 };
/** Time enough for the baselines to be learned first. */
const [DAMAGE_FROM_S, GROWS_FOR_S] = [90, 120];

export class Gearbox implements Plant {
  readonly channels: readonly PlantChannel[] = [
    { name: 'torque', unit: 'Nm', fullScale: 5000 },
    { name: 'speed', unit: 'rpm', fullScale: 3000 },
    HOUSING_CHANNEL,
  ];
  readonly rateHz: number;
  private readonly housing: Housing;
  private readonly noise: Random;
  private readonly jam = new Jam();
  private samples = 0;

  constructor(private readonly settings: GearboxSettings) {
    this.rateHz = settings.rateHz;
    this.housing = new Housing(settings.rateHz, settings.seed, settings);
    this.noise = new Random(~settings.seed);
  }

  fill([torqueNm, speedRpm, housingG]: Float64Array[], count: number): number {
    const { damageFromS = DAMAGE_FROM_S, growsForS = GROWS_FOR_S } = this.settings;
    for (let i = 0; i < count; i++) {
      const timeS = this.samples++ / this.rateHz;
      speedRpm[i] = SPEED.rpm + SPEED.swingRpm * Math.sin((2 * Math.PI * timeS) / SPEED.periodS);
      const loadNm = this.jam.loadNm(RATED_NM * (speedRpm[i] / SPEED.rpm) ** 2, 1 / this.rateHz);
      torqueNm[i] = loadNm + NOISE_NM * this.noise.noise();
      housingG[i] = this.housing.next(speedRpm[i], loadNm / RATED_NM, ramp(timeS - damageFromS, growsForS));
    }
    return count;
  }

  overload(): void {
    this.jam.start(OVERLOAD_NM);
  }
}
