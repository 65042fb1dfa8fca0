/** A part's settings, ratings and assumptions in words. */
import { formatDuration, formatForce, formatNumber, formatTorque } from '../signal/format.js';
import { insideUnit } from '../signal/units.js';
import { COMMON_SETTINGS, MEASURABLE_SETTINGS } from './part.js';
import type { RatedPart } from './rated-part.js';
import { RATINGS } from './ratings.js';
import type { Setting, Settings } from './settings.js';

export function formatSetting(setting: Setting, value: unknown, digits = 4): string {
  if (typeof value === 'object' && value && 'from' in value) return `measured by ${value.from}`;
  if ('fields' in setting) {
    const fields = Object.entries(setting.fields).map(([key, field]) => [key, field, Reflect.get(Object(value), key)]);
    const given = fields.filter(([, , each]) => each !== undefined);
    return `{ ${given.map(([key, field, each]) => `${key} ${formatSetting(field, each, digits)}`).join(', ')} }`;
  }
  if ('choices' in setting || typeof value !== 'number') return String(value);
  switch (setting.kind) {
    case 'number':
    case 'numbers':
    case 'count':
      return formatNumber(value, digits);
    case 'share':
      return `${formatNumber(value * 100, digits)} %`;
    case 'angle':
      return `${formatNumber(value, digits)}°`;
    case 'force':
      return formatForce(value, digits);
    case 'time':
      return value >= 3 * 86_400 ? `${formatNumber(value / 86_400)} d` : formatDuration(value);
    case 'torque':
      return Number(value.toPrecision(4)) === value || digits === 4
        ? formatTorque(value)
        : `${formatNumber(value, digits)} N·m`;
    default:
      return `${formatNumber(value, digits)} ${insideUnit(setting.kind)}`;
  }
}

/** Every setting that the user gave. The texts are compared to find edits, so they keep many digits. */
export function settingsAsText({ model, config, family }: RatedPart): [key: string, text: string][] {
  const given = (table: Settings, values: object, prefix = ''): [string, string][] =>
    Object.entries(values)
      .filter(([key, value]) => value !== undefined && Object.hasOwn(table, key))
      .map(([key, value]) => [prefix + key, formatSetting(table[key], value, 9)]);
  return [
    ['model', model.name],
    ...given({ ...MEASURABLE_SETTINGS, ...COMMON_SETTINGS, ...family.settings }, config),
    ...given({ ...RATINGS, ...family.ratings }, config.ratings ?? {}, 'ratings.'),
  ];
}

/** What the figures of a part rest on, besides the catalogue. Some of it holds only for a `measured` duty. */
export function assumptionsOf(part: RatedPart, measured = true): string[] {
  const { resonance } = part;
  const { shockRiseNm, releaseNm }: Partial<RatedPart> = measured ? part : {};
  const has = (name: string): boolean => measured && part.rules.some((rule) => rule.name === name);
  const settings = settingsAsText(part).slice(1);
  return [
    settings.length > 0 && `Settings: ${settings.map((setting) => setting.join(' ')).join(', ')}.`,
    ...part.wear.map(({ assumption, lifeH }) => (measured || lifeH) && assumption),
    ...(part.conditions ?? []),
    has('nominal-torque') && 'Nominal torque is the largest mean of |torque| over 10 s (our choice).',
    has('vibratory-torque') &&
      'Vibratory torque is an oscillation that lasts for 0.8 s and four cycles. Below 0.2 Hz it fades out, and a reversing load below one cycle a minute (our choice).',
    has('vibratory-torque') &&
      'While the drive starts or stops, only an oscillation that lasts for 6 s counts (our choice).',
    shockRiseNm &&
      `A shock is a start, or a rise by ${formatTorque(shockRiseNm)}, abruptly or from one second's peak to the next (our choice).`,
    resonance && `Within ${formatNumber(resonance.band * 100)} % of f_R counts as near resonance (our choice).`,
    releaseNm &&
      'A release is a collapse to below 10 % of the setting, without a stop, from the setting or out of a rise to above 90 % of it (our choice).',
  ].filter((sentence) => typeof sentence === 'string');
}
