/** Lengths and masses of Voith joint shafts with the centre parts T (sliding) and F (fixed). */
import type { Figure } from '../../messages/sizing.js';
import { formatNumber } from '../../signal/format.js';
import { figure, type Model } from '../family.js';
import { designRule, type Rule } from '../rule.js';
import { SettingError, type Settings, type Values } from '../settings.js';

type Row = [
  tubeKgPerM: number,
  leastMmT: number,
  travelMmT: number,
  massKgT: number,
  leastMmF: number,
  massKgF: number,
];

const LENGTHS: Record<string, Row | undefined> = {
  'S 058.1': [1, 240, 25, 1.1, 160, 0.9],
  'S 065.1': [1.1, 260, 30, 1.7, 165, 1.2],
  'S 075.1': [2, 300, 35, 2.7, 200, 2],
  'S 090.2': [2.4, 350, 40, 4.8, 216, 3.6],
  'S 100.2': [3.5, 375, 40, 6.1, 250, 4.5],
  'S 120.2': [5.5, 475, 60, 10.8, 301, 7.7],
  'S 120.5': [6.5, 495, 60, 14.4, 307, 10.5],
  'S 150.2': [7.5, 550, 110, 20.7, 345, 15.2],
  'S 150.3': [8.5, 745, 110, 32, 455, 22.1],
  'S 150.5': [11.7, 660, 110, 36.4, 430, 25.3],
  'S 180.5': [15.4, 740, 110, 51.7, 465, 32.4],
  'S 225.7': [16.9, 830, 140, 65, 520, 36],
  'R 198.8': [37, 780, 110, 92, 480, 56],
  'R 208.8': [49, 815, 140, 135, 520, 78],
  'R 250.8': [58, 895, 140, 199, 580, 115],
  'R 285.8': [64, 1060, 140, 291, 678, 182],
  'R 315.8': [89, 1120, 140, 400, 755, 250],
  'R 350.8': [148, 1240, 140, 561, 855, 377],
  'R 390.8': [185, 1410, 170, 738, 955, 506],
  'R 440.8': [235, 1625, 190, 1190, 1055, 790],
  'R 490.8': [296, 1780, 220, 1452, 1200, 1014],
  'R 550.8': [346, 1950, 220, 2380, 1250, 1526],
};

export const LENGTH_SETTINGS = {
  centrePart: { choices: ['T', 'F'], about: 'T slides and F has a fixed length. Default: T' },
  shaftLength: { kind: 'length', above: 0, about: 'l_z: the length as ordered, fully pushed together' },
  workingLength: { kind: 'length', above: 0, about: 'From flange to flange, as fitted' },
} as const satisfies Settings;

type Config = Values<typeof LENGTH_SETTINGS>;

interface Shaft {
  lengthMm: number;
  travelMm: number;
  massKg: number;
}

export function hasLengths({ name }: Model): boolean {
  return rowOf(name) !== undefined;
}

function rowOf(name: string): Row | undefined {
  return LENGTHS[name.split(' ').slice(1, 3).join(' ')];
}

/** Undefined while no length is given. */
function shaftOf({ name }: Model, { centrePart = 'T', shaftLength, workingLength }: Config): Shaft | undefined {
  if (shaftLength === undefined) {
    if (workingLength === undefined) return undefined;
    throw new SettingError(['shaftLength'], 'the working length is held against the length as ordered: give it');
  }
  const row = rowOf(name);
  if (!row) throw new SettingError(['shaftLength'], `the maker lists no lengths for ${name}`);
  const [leastMm, travelMm, leastKg] = centrePart === 'T' ? row.slice(1, 4) : [row[4], 0, row[5]];
  if (shaftLength < leastMm) {
    const least = `${name} with the centre part ${centrePart} is at least ${leastMm} mm long`;
    throw new SettingError(['shaftLength'], `${least}, not ${formatNumber(shaftLength)} mm`);
  }
  return { lengthMm: shaftLength, travelMm, massKg: leastKg + (row[0] * (shaftLength - leastMm)) / 1000 };
}

/** l_z ≤ working length ≤ l_z + l_v */
export function lengthRule(model: Model, config: Config): Rule | false {
  const shaft = shaftOf(model, config);
  const { workingLength } = config;
  if (!shaft || workingLength === undefined) return false;
  const short = workingLength < shaft.lengthMm;
  const limit = short
    ? { symbol: 'l_z', value: shaft.lengthMm, supply: '' }
    : { symbol: 'l_z + l_v', value: shaft.lengthMm + shaft.travelMm, supply: '' };
  const text = `working length ${formatNumber(workingLength)} mm`;
  return designRule('length', 'mm', workingLength, limit, text, 'Fit a shaft of the right length', short);
}

export function lengthFigures(model: Model, config: Config): Figure[] {
  const shaft = shaftOf(model, config);
  if (!shaft) return [];
  const { lengthMm, travelMm, massKg } = shaft;
  return [
    figure('bestLength', 'Best working length, l_z + l_v/3', lengthMm + travelMm / 3, 'mm'),
    figure('longestLength', 'Longest working length, l_z + l_v', lengthMm + travelMm, 'mm'),
    figure('mass', 'Mass', massKg, 'kg'),
  ];
}
