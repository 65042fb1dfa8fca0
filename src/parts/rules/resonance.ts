import { formatDuration, formatNumber } from '../../signal/format.js';
import type { Behaviour, Resonance } from '../behaviour.js';
import type { Demand } from '../demand.js';
import { describeModes } from '../describe-train.js';
import type { PartConfig } from '../part.js';
import type { Rated } from '../ratings.js';
import { formatFigure, known, needs, type Rule, WARN_AT_LOAD } from '../rule.js';
import { CYLINDERS, DRIVER, SettingError, type Settings, type Values } from '../settings.js';

export const RESONANCE_SETTINGS = {
  driveInertia: { kind: 'inertia', above: 0, about: "J_A: inertia on the driving side, at the part's shaft" },
  loadInertia: { kind: 'inertia', above: 0, about: "J_L: inertia on the driven side, at the part's shaft" },
  naturalFrequency: { kind: 'frequency', above: 0, about: 'f_R where it is known, in place of the two inertias' },
  orders: {
    kind: 'numbers',
    above: 0,
    max: 1000,
    about: 'Excitations per turn, such as 3 for six cylinders. Default: as follows from the driver',
  },
  driver: DRIVER,
  cylinders: CYLINDERS,
  strokes: { choices: ['2', '4'], about: 'Of that engine. Default: 4' },
  resonanceBand: { kind: 'share', above: 0, max: 0.9, about: 'How far from f_R counts as near it. Default: 20 %' },
  resonanceDwell: { kind: 'time', min: 1, about: 'How long a pass through resonance may take. Default: 30 s' },
} as const satisfies Settings;

/** For a coupling whose maker lists the inertia of its two halves. */
export const OWN_INERTIA = {
  choices: ['included', 'add'],
  about:
    "Whether the two inertias hold the coupling's own, or it is to be added. Default: resonance is judged both ways",
} as const;

type Config = Values<typeof RESONANCE_SETTINGS & { ownInertia: typeof OWN_INERTIA }> & Pick<PartConfig, 'trainModesHz'>;
/** In kg·m². */
export type Halves = readonly [driveSide: number, loadSide: number];

const ORDERS = 'orders, or driver electric, or cylinders for an engine';
/** With so many samples a period, a resonance shows in the signal whichever order excites it. */
const SAMPLES_A_PERIOD = 5;

/** Every drive rings a little at its natural frequency. From this share of its vibratory rating, that is resonance. */
const NOTABLE_SHARE = 0.25;

/** f_R of two masses on one spring. */
export function naturalFrequency(stiffness: number, driveInertia: number, loadInertia: number): number {
  return Math.sqrt((stiffness * (driveInertia + loadInertia)) / (driveInertia * loadInertia)) / (2 * Math.PI);
}

/** The main order of an engine is the number of its firings in a turn. */
export function ordersOf({ orders, driver, cylinders, strokes }: Config): number[] | undefined {
  if (cylinders !== undefined && driver === 'electric')
    throw new SettingError(['cylinders'], 'an electric motor has none');
  if (orders) return orders;
  if (cylinders !== undefined) return [strokes === '2' ? cylinders : cylinders / 2];
  return driver === 'electric' ? [1] : undefined;
}

export function resonanceOf(rated: Rated, config: Config, halves?: Halves): Resonance {
  const { driveInertia = Number.NaN, loadInertia = Number.NaN, resonanceBand: band = 0.2, ownInertia } = config;
  const adding = ([drive, load]: Halves): number =>
    config.naturalFrequency ??
    naturalFrequency(rated.limit('stiffness').value, driveInertia + drive, loadInertia + load);
  const orders = ordersOf(config);
  const isStated = (config.naturalFrequency ?? config.driveInertia ?? config.loadInertia) !== undefined;
  const modesHz = isStated ? undefined : config.trainModesHz;
  return {
    frequencyHz: modesHz?.[0] ?? adding(halves && ownInertia === 'add' ? halves : [0, 0]),
    modesHz,
    withOwnInertiaHz: halves && !ownInertia && !config.naturalFrequency && !modesHz ? adding(halves) : undefined,
    orders: orders ?? [1],
    ordersKnown: orders !== undefined,
    band,
    notableNm: NOTABLE_SHARE * rated.limit('vibratoryTorque').value,
  };
}

/** How far the nearest exciting order, or a notable oscillation, is from f_R, as a share of it. Infinity: neither is known. */
function separation(
  { frequencyHz: highestHz, withOwnInertiaHz: lowestHz = highestHz, modesHz, orders, notableNm }: Resonance,
  speedRpm: number,
  vibratoryNm: number,
  frequencyHz: number,
): number {
  const away = (hertz: number): number =>
    modesHz
      ? Math.min(...modesHz.map((modeHz) => Math.abs(hertz / modeHz - 1)))
      : Math.max(0, hertz / highestHz - 1, 1 - hertz / lowestHz);
  let nearest = vibratoryNm >= notableNm && frequencyHz >= 0 ? away(frequencyHz) : Number.POSITIVE_INFINITY;
  if (speedRpm >= 0) for (const order of orders) nearest = Math.min(nearest, away((order * speedRpm) / 60));
  return nearest;
}

/** Undefined when the speed is not known and no oscillation shows resonance. */
export function nearResonance(
  resonance: Resonance,
  speedRpm: number,
  vibratoryNm: number,
  frequencyHz: number,
): boolean | undefined {
  if (separation(resonance, speedRpm, vibratoryNm, frequencyHz) <= resonance.band) return true;
  return Number.isNaN(speedRpm) ? undefined : false;
}

function describeResonance({ frequencyHz, withOwnInertiaHz, modesHz = [], orders }: Resonance): string {
  if (modesHz.length > 1) return `a mode of the chain (${describeModes({ modesHz })}) at order ${orders.join(' or ')}`;
  const speeds = orders.map((order) => `${formatNumber((60 * frequencyHz) / order)} rpm at order ${order}`);
  const lower = withOwnInertiaHz ? `, or ${formatNumber(withOwnInertiaHz)} Hz with the coupling's own inertia` : '';
  return `f_R ${formatNumber(frequencyHz)} Hz (${speeds.join(', ')})${lower}`;
}

/** The rule for a stated duty. Each of its speeds lasts, so what counts is their distance from resonance and not a time. */
export function separationRule(byTime: Rule, resonance: Resonance, speedsRpm: number[]): Rule {
  const limit = { symbol: 'the required', value: resonance.band, supply: '' };
  const nearest = ({ vibratoryNm, frequencyHz }: Demand): number => {
    const shares = speedsRpm.map((speedRpm) => separation(resonance, Math.abs(speedRpm), vibratoryNm, frequencyHz));
    return known(shares.reduce((a, b) => Math.min(a, b))) ?? Number.NaN;
  };
  return {
    ...byTime,
    unit: 'share',
    strict: true,
    below: () => true,
    limit: () => limit,
    demand: nearest,
    // 2 at f_R itself, 1 at the edge of the band, and 0 from twice as far.
    utilisation: (demand) => Math.max(0, 2 - nearest(demand) / resonance.band),
    missing: () => [...needs(speedsRpm[0], 'speed'), ...(resonance.ordersKnown ? [] : [ORDERS])],
    arithmetic: (demand) =>
      `lasting operation ${formatFigure(nearest(demand), 'share')} away from ${describeResonance(resonance)}`,
  };
}

/** A quick pass through resonance is allowed; staying there is not. */
export function resonanceBehaviour(rated: Rated, config: Config, halves?: Halves): Behaviour {
  const resonance = resonanceOf(rated, config, halves);
  const { frequencyHz, modesHz, band, ordersKnown, notableNm } = resonance;
  const highestHz = modesHz?.at(-1) ?? frequencyHz;
  const unseen = (rateHz: number): boolean => Number.isNaN(notableNm) || rateHz < SAMPLES_A_PERIOD * highestHz;
  const limit = { symbol: 'the permitted', value: config.resonanceDwell ?? 30, supply: '' };
  const inputs = `driveInertia and loadInertia${rated.values.stiffness ? '' : ' with ratings.stiffness'}, or naturalFrequency`;
  const rule: Rule = {
    name: 'resonance',
    unit: 's',
    nature: 'lasting',
    reads: ['resonanceS', 'sampleRateHz'],
    warnAt: WARN_AT_LOAD,
    advice: 'Move the speed away from resonance',
    limit: () => limit,
    demand: ({ resonanceS }) => resonanceS,
    missing: ({ resonanceS, sampleRateHz }) =>
      Number.isNaN(frequencyHz)
        ? [inputs]
        : [...needs(resonanceS, 'speed'), ...(!ordersKnown && unseen(sampleRateHz) ? [ORDERS] : [])],
    arithmetic: ({ resonanceS }) =>
      `${formatDuration(resonanceS)} on end within ${formatNumber(band * 100)} % of ${describeResonance(resonance)}`,
  };
  const conditions =
    config.naturalFrequency || modesHz
      ? []
      : ['f_R of two masses holds only while the coupling is the softest member of the drive.'];
  return Number.isNaN(frequencyHz) ? { rules: [rule] } : { rules: [rule], resonance, conditions };
}
