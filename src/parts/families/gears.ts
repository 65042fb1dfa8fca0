/** One wheel of any gearbox, after ISO 6336-6. The gearbox's maker gives the endurance limits. */
import type { LoadStep } from '../../analysis/bearing-life.js';
import { damageOf, slopeBelowKnee } from '../../analysis/fatigue.js';
import type { Figure } from '../../messages/sizing.js';
import { type Behaviour, combine } from '../behaviour.js';
import { family, figure, ownModel } from '../family.js';
import type { PartConfig } from '../part.js';
import type { Rated } from '../ratings.js';
import { LIFE_SETTINGS, lifeRule, MINER_RULE } from '../rules/life.js';
import { peakRule } from '../rules/torque.js';
import { SettingError, type Settings, type Values } from '../settings.js';
import { DUE_SETTINGS } from '../wear/due.js';
import { TOOTH_LIVES } from '../wear/lives.js';
import { ToothWear } from '../wear/tooth-wear.js';
import type { Wear } from '../wear/wear.js';

type Place = keyof typeof TOOTH_LIVES;
/** The slope is in torque, not in stress. */
type Line = readonly [slope: number, kneeCycles: number];

const MATERIALS = {
  'case-hardened': { flank: [6.61, 5e7], root: [8.738, 3e6] },
  'through-hardened': { flank: [6.61, 5e7], root: [6.225, 3e6] },
  nitrided: { flank: [5.709, 2e6], root: [17.035, 3e6] },
  nitrocarburized: { flank: [15.715, 2e6], root: [84.003, 3e6] },
} as const satisfies Record<string, Record<Place, Line>>;

const SETTINGS = {
  material: {
    choices: Object.keys(MATERIALS) as (keyof typeof MATERIALS)[],
    about: 'How the teeth are hardened, which sets their S-N lines',
  },
  meshes: { kind: 'count', min: 1, max: 100, about: 'Contacts of a tooth in a turn, such as 3 for a sun. Default: 1' },
  minerRule: MINER_RULE,
  fatigueConsumed: LIFE_SETTINGS.fatigueConsumed,
  ...DUE_SETTINGS,
} as const satisfies Settings;

type Config = PartConfig & Values<typeof SETTINGS>;

const PLACES: Place[] = ['root', 'flank'];
const ADVICE = {
  root: 'Test the tooth roots for cracks, and plan to replace the wheel',
  flank: 'Inspect the flanks for pitting and the oil for particles, and plan to replace the wheel',
};
const LEFT_OUT =
  'All teeth share the load, and a reversal earns no penalty, so an idler needs a lower rootTorque (our choice). ' +
  'K_A is that of the whole history, and lower than that of its heaviest cycles alone. Scuffing and wear are left out.';

function lineOf({ material }: Config, place: Place): Line {
  if (material) return MATERIALS[material][place];
  throw new SettingError(['material'], `is missing; give one of ${SETTINGS.material.choices.join(', ')}`);
}

/** The larger of the sums over the steps of either sign, for one turn on average and for one running hour. */
function worseSide(steps: readonly LoadStep[], ofTorque: (torqueNm: number) => number): { turn: number; hour: number } {
  const sides = [0, 0];
  let [hours, turns] = [0, 0];
  for (const { share, torqueNm, speedRpm } of steps) {
    if (speedRpm === 0) continue;
    // T_eq of a single load needs no speed.
    const own = share * 60 * (Math.abs(speedRpm) || 1);
    hours += Number.isNaN(speedRpm) ? speedRpm : share;
    turns += own;
    sides[Number(torqueNm < 0)] += own * ofTorque(Math.abs(torqueNm));
  }
  return { turn: Math.max(...sides) / turns, hour: Math.max(...sides) / hours };
}

function toothBehaviour(place: Place, rated: Rated, config: Config): Behaviour {
  const [slope, kneeCycles] = lineOf(config, place);
  const knee = rated.limit(`${place}Torque`);
  const { meshes = 1, minerRule = 'haibach' } = config;
  const line = { kneeNm: knee.value, kneeCycles, slope, minerRule, meanLoadSensitivity: 0 };
  const wear: Wear = {
    ...TOOTH_LIVES[place],
    assumption:
      `Damage of the ${place}s is Miner's sum after ISO 6336-6 for the direction that is worn more: knee at ${place}Torque ` +
      `and ${kneeCycles} cycles, slope ${slope} above it and ${slopeBelowKnee(line)?.toFixed(3) ?? 'no damage'} below.`,
    exponent: slope,
    isFatigue: true,
    consumedAtStart: config.fatigueConsumed,
    meter: ({ torqueFactor, speedFactor, torqueAccuracy }) =>
      new ToothWear(
        { kneeNm: knee.value || null, kneeCycles, slope, minerRule, torqueFactor, contacts: meshes * speedFactor },
        torqueAccuracy,
        rated.values.nominalTorque,
      ),
    lifeH: (steps) => 1 / (meshes * worseSide(steps, (torqueNm) => damageOf(line, torqueNm)).hour),
  };
  return { rules: [lifeRule(wear, knee, ADVICE[place])], wear: [wear] };
}

function toothFigures(place: Place, torqueNm: number, { values }: Rated): Figure[] {
  const factor = torqueNm / (values.nominalTorque ?? Number.NaN);
  return [
    figure(`${place}EquivalentTorque`, `Equivalent torque T_eq for the ${place}s`, torqueNm, 'Nm'),
    figure(`${place}ApplicationFactor`, `Application factor K_A for the ${place}s`, factor),
  ];
}

export const gears = family({
  name: 'gear',
  title: 'Gear wheels',
  symbols: {
    rootTorque: 'T_Flim',
    flankTorque: 'T_Hlim',
    peakTorque: 'T_max',
    nominalTorque: 'T_N',
    maxSpeed: 'n_max',
  },
  ratings: {
    rootTorque: { kind: 'torque', above: 0, about: "Endurance limit of a wheel's tooth roots, at its shaft" },
    flankTorque: {
      kind: 'torque',
      above: 0,
      about: "Endurance limit of a wheel's flanks against pitting, at its shaft",
    },
  },
  settings: SETTINGS,
  sizingSettings: {},
  ...ownModel('gear', 'output wheel', "Give its material, and the endurance limits from the gearbox's maker"),
  build: ({ rated, config }) =>
    combine(
      peakRule(rated.limit('peakTorque'), 'Inspect the teeth for cracks and dents, and the oil for particles'),
      ...PLACES.map((place) => toothBehaviour(place, rated, config)),
      { rules: [], conditions: [LEFT_OUT] },
    ),
  dutyFigures: ({ rated, config }, duty) =>
    PLACES.flatMap((place) => {
      if (!('steps' in duty)) return toothFigures(place, duty.gear?.[place].equivalentTorqueNm ?? Number.NaN, rated);
      const [slope] = lineOf(config, place);
      const { turn } = worseSide(duty.steps, (torqueNm) => (torqueNm / duty.nominalNm) ** slope);
      return toothFigures(place, duty.nominalNm * turn ** (1 / slope), rated);
    }),
});
