/** One section of a plain shaft, rated in torsion from its dimensions and its steel after DIN 743. */
import {
  roughnessFactor,
  type Strength,
  seatNotchFactor,
  shoulderNotchFactor,
  shoulderShapeFactor,
  strengthOf,
} from '../../analysis/shaft-strength.js';
import { formatNumber } from '../../signal/format.js';
import { combine } from '../behaviour.js';
import { family, figure, ownModel } from '../family.js';
import type { Limit } from '../ratings.js';
import { cycleBehaviour, LIFE_SETTINGS, MINER_RULE } from '../rules/life.js';
import { yieldRule } from '../rules/torque.js';
import { SettingError, type Settings, type Values } from '../settings.js';
import { estimateMaximum, MAXIMUM_SETTINGS } from '../sizing/joint-sizing.js';
import { DUE_SETTINGS } from '../wear/due.js';

const length = { kind: 'length', min: 1, max: 5000 } as const;
const strength = { kind: 'stress', min: 100, max: 3000 } as const;

const SETTINGS = {
  diameter: { ...length, about: 'd: of a shaft at its notch' },
  innerDiameter: { ...length, min: 0, about: 'd_i: the bore of a hollow shaft. Default: 0 mm' },
  notch: { choices: ['shoulder', 'keyway', 'press-fit'], about: 'What weakens the shaft at this section' },
  notchFactor: { kind: 'number', min: 1, max: 20, about: 'β in torsion, in place of notch. 1 is a smooth shaft' },
  shoulderDiameter: { ...length, about: 'D: the larger diameter of a shoulder' },
  filletRadius: { ...length, min: 0.01, about: 'r: the fillet of a shoulder' },
  tensileStrength: { ...strength, about: "σ_B: of the steel at the shaft's real size" },
  yieldStrength: { ...strength, about: "σ_S: of the steel at the shaft's real size" },
  roughness: { kind: 'length', min: 1e-4, max: 0.4, about: 'Rz in the notch, such as 5 µm. Default: 25 µm' },
  safety: { kind: 'number', min: 1, max: 20, about: 'S: against fatigue and against yielding. Default: 1.2' },
  kneeCycles: LIFE_SETTINGS.kneeCycles,
  fatigueSlope: LIFE_SETTINGS.fatigueSlope,
  minerRule: MINER_RULE,
  fatigueConsumed: LIFE_SETTINGS.fatigueConsumed,
  ...DUE_SETTINGS,
} as const satisfies Settings;

type Config = Values<typeof SETTINGS>;

const UNKNOWN = Number.NaN;
const DEFAULT_SAFETY = 1.2;
const LEFT_OUT =
  'The shaft is rated after DIN 743 in torsion alone. Bending is left out, and often does more harm: have it checked where ' +
  'a wheel, pulley or roll loads the shaft. The surface is taken as not hardened, and the strengths as those at the real size.';

function refuseMisfits(config: Config): void {
  const { diameter = UNKNOWN, innerDiameter = 0, notch, yieldStrength = UNKNOWN, tensileStrength = UNKNOWN } = config;
  if (innerDiameter >= diameter) throw new SettingError(['innerDiameter'], 'it must be smaller than diameter');
  if (yieldStrength > tensileStrength) throw new SettingError(['yieldStrength'], 'it cannot be above tensileStrength');
  if (notch && config.notchFactor !== undefined)
    throw new SettingError(['notchFactor'], 'give notch or notchFactor, not both');
  const stray = (['shoulderDiameter', 'filletRadius'] as const).find((key) => config[key] !== undefined);
  if (stray && notch !== 'shoulder') throw new SettingError([stray], 'it describes a shoulder; give notch: shoulder');
}

/** α, within the range in which its formula holds. */
function shapeFactorOf({
  diameter: d = UNKNOWN,
  shoulderDiameter: D = UNKNOWN,
  filletRadius: r = UNKNOWN,
}: Config): number {
  const beyond = (key: string, found: string, value: number, range: string): SettingError =>
    new SettingError(
      [key],
      `${found} is ${formatNumber(value, 3)}, and the formula holds ${range}; give notchFactor instead`,
    );
  const [step, factor] = [r / ((D - d) / 2), shoulderShapeFactor(d, D, r)];
  if (d / D > 0.98) throw beyond('shoulderDiameter', 'd/D', d / D, 'up to 0.98');
  if (step < 0.03) throw beyond('filletRadius', 'r/t', step, 'from 0.03');
  if (factor > 6) throw beyond('filletRadius', 'α', factor, 'up to 6');
  return factor;
}

/** NaN for what lacks a setting. */
function ratingOf(config: Config): Strength & Record<'shapeFactor' | 'notchFactor' | 'roughnessFactor', number> {
  refuseMisfits(config);
  const { diameter = UNKNOWN, innerDiameter = 0, tensileStrength = UNKNOWN, yieldStrength = UNKNOWN } = config;
  const { notch, filletRadius = UNKNOWN, roughness = 0.025 } = config;
  const shapeFactor = shapeFactorOf(config);
  const factors =
    notch && notch !== 'shoulder'
      ? { notchFactor: seatNotchFactor(notch, diameter, tensileStrength), roughnessFactor: 1 }
      : {
          notchFactor: config.notchFactor ?? shoulderNotchFactor(shapeFactor, filletRadius, yieldStrength),
          roughnessFactor: roughnessFactor(roughness, tensileStrength),
        };
  return {
    shapeFactor,
    ...factors,
    ...strengthOf({ diameter, innerDiameter, tensileStrength, yieldStrength, ...factors }),
  };
}

function limitOf(config: Config, symbol: string, torqueNm: number, needed: (keyof Config)[]): Limit {
  const lacking = needed.filter((key) => config[key] === undefined);
  const supply = lacking.map((key) => (key === 'notch' ? 'notch or notchFactor' : key)).join(' and ');
  return { symbol, value: lacking.length > 0 ? UNKNOWN : torqueNm / (config.safety ?? DEFAULT_SAFETY), supply };
}

export const shafts = family({
  name: 'shaft',
  title: 'Plain shafts',
  symbols: { stiffness: 'C_T' },
  settings: SETTINGS,
  sizingSettings: { load: MAXIMUM_SETTINGS.load },
  ...ownModel('shaft', 'roll neck', 'Give its diameter, its notch and the strengths of its steel'),
  build({ config }) {
    const { enduranceNm, yieldNm, sensitivity } = ratingOf(config);
    const endurance = limitOf(config, 'M_W/S', enduranceNm, [
      ...(['diameter', 'tensileStrength', 'yieldStrength'] as const),
      ...(config.notchFactor === undefined ? (['notch'] as const) : []),
      ...(config.notch === 'shoulder' ? (['shoulderDiameter', 'filletRadius'] as const) : []),
    ]);
    const line = {
      slope: config.fatigueSlope ?? 8,
      meanLoadSensitivity: sensitivity || 0,
      ...(endurance.value > 0 && {
        constantMean: { enduranceInKnees: enduranceNm / endurance.value, yieldInKnees: yieldNm / endurance.value },
      }),
    };
    const behaviour = combine(
      yieldRule(limitOf(config, 'M_F/S', yieldNm, ['diameter', 'yieldStrength'])),
      cycleBehaviour({ reversing: endurance, line, knee: 'M_W/S', inspect: 'the notch' }, config),
      { rules: [], conditions: [LEFT_OUT] },
    );
    const rules = behaviour.rules.map((rule) => ({
      ...rule,
      arithmetic: (demand: Parameters<typeof rule.arithmetic>[0]) =>
        `${rule.arithmetic(demand)} (torsion only, no bending)`,
    }));
    return { ...behaviour, rules };
  },
  estimate(_, duty) {
    const { demand, figures } = estimateMaximum(duty);
    const { pulsatingNm, ...rest } = demand;
    const cycle = pulsatingNm !== undefined && { cycleAmplitudeNm: pulsatingNm / 2, cycleMeanNm: pulsatingNm / 2 };
    return { demand: { ...rest, ...cycle }, figures };
  },
  figures({ config }) {
    const rating = ratingOf(config);
    return [
      figure('shapeFactor', 'Shape factor α', rating.shapeFactor),
      figure('notchFactor', 'Notch factor β', rating.notchFactor),
      figure('roughnessFactor', 'Roughness factor K_F', rating.roughnessFactor),
      figure('totalFactor', 'Total factor K', rating.totalFactor),
      figure('enduranceStress', 'Reversing strength τ_W', rating.enduranceMpa, 'MPa'),
      figure('meanLoadSensitivity', 'Mean-load sensitivity ψ', rating.sensitivity),
      figure('yieldStress', 'Yield strength in torsion τ_F', rating.yieldMpa, 'MPa'),
      figure('enduranceTorque', 'Reversing torque M_W, without safety', rating.enduranceNm, 'Nm'),
      figure('yieldTorque', 'Yield torque M_F, without safety', rating.yieldNm, 'Nm'),
    ];
  },
});
