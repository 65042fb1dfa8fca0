/** The settings of parts and duties as flags: `driveInertia` of the configuration is `--drive-inertia`. */
import { type Command, Option } from 'commander';
import { ALL_RATINGS } from '../parts/catalogue.js';
import { FAMILIES } from '../parts/families/families.js';
import { COMMON_SETTINGS, MEASURABLE_SETTINGS } from '../parts/part.js';
import { type Setting, SettingError, type Settings } from '../parts/settings.js';
import { DUTY_SETTINGS } from '../parts/sizing/duty.js';
import { UserError } from '../signal/user-error.js';

export type Flags = Record<string, unknown>;

/** What a bare number means. A torque, a power or a time always needs its unit, since either of two is usual. */
const USUAL_UNITS: Record<string, string> = {
  angle: 'deg',
  temperature: '°C',
  speed: 'rpm',
  frequency: 'Hz',
  length: 'mm',
  stress: 'MPa',
  inertia: 'kgm2',
  stiffness: 'Nm/rad',
};
const BARE_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** These time the alarms of a gateway, and bear on no verdict. */
const LIVE_ONLY = ['leadTime', 'recentDuty'];

const PART_SETTINGS: Settings = Object.assign(
  { ...MEASURABLE_SETTINGS, ...COMMON_SETTINGS },
  ...FAMILIES.map(({ settings }) => settings),
);
const SIZING_SETTINGS: Settings = Object.assign(
  { ...DUTY_SETTINGS },
  ...FAMILIES.map(({ sizingSettings }) => sizingSettings),
);

function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

function placeholder(setting: Setting): string {
  if ('choices' in setting) return 'choice';
  if ('fields' in setting) return 'key=value,…';
  return setting.kind === 'numbers' ? 'n,n' : (USUAL_UNITS[setting.kind] ?? setting.kind);
}

/** A flag that several families take is listed under the first, with the choices that this one has. */
function addSettings(command: Command, heading: string, settings: Settings): void {
  for (const [key, setting] of Object.entries(settings)) {
    if (LIVE_ONLY.includes(key) || command.options.some(({ long }) => long === flagOf(key))) continue;
    const choices = 'choices' in setting ? ` (${setting.choices.join(', ')})` : '';
    command.addOption(
      new Option(`${flagOf(key)} <${placeholder(setting)}>`, setting.about + choices).helpGroup(heading),
    );
  }
}

/** Leaves out `--torque` and `--speed` where the command has them already. */
export function addSizingFlags(command: Command): void {
  addSettings(command, 'The duty:', DUTY_SETTINGS);
  command
    .optionsGroup('The duty:')
    .option('--steps <file>', 'A table of load steps, with the columns share, torque and speed');
  addSettings(command, 'Any part:', { ...MEASURABLE_SETTINGS, ...COMMON_SETTINGS });
  command
    .optionsGroup('Any part:')
    .option(
      '--rating <name=value>',
      "A rating that the catalogue lacks, or in place of the catalogue's, such as maxSpeed=400rpm; may be repeated",
      (value: string, earlier: string[] = []) => [...earlier, value],
    );
  for (const { title, settings, sizingSettings } of FAMILIES)
    addSettings(command, `${title}:`, { ...settings, ...sizingSettings });
}

function settingIn(settings: Settings, key: string): Setting | undefined {
  return Object.hasOwn(settings, key) ? settings[key] : undefined;
}

/** The text of a flag as the configuration would give it. What does not fit is left for the schema to refuse. */
function asWritten(setting: Setting | undefined, text: string): unknown {
  const numberIn = (each: string): unknown => (BARE_NUMBER.test(each) ? Number(each) : each);
  if (!setting || 'choices' in setting) return text;
  if ('fields' in setting) {
    if (!text.includes('=')) return text;
    const pairs = text.split(/[,\s]+(?=\w+=)/).map((pair) => pair.split(/=(.*)/));
    return Object.fromEntries(
      pairs.map(([key, value = '']) => [key, asWritten(settingIn(setting.fields, key), value)]),
    );
  }
  if (setting.kind === 'numbers') return text.split(/[,\s]+/).map(numberIn);
  if (setting.kind === 'number' || setting.kind === 'count') return numberIn(text);
  const unit = USUAL_UNITS[setting.kind];
  return unit && /^[+-]?[\d.,]+$/.test(text) ? `${text} ${unit}` : text;
}

function valuesOf(settings: Settings, flags: Flags): Flags {
  const given = Object.keys(settings).filter((key) => flags[key] !== undefined);
  return Object.fromEntries(given.map((key) => [key, asWritten(settings[key], String(flags[key]))]));
}

function ratingOf(written: string): [name: string, value: unknown] {
  const [, name, text] = /^([^=]+)=(.*)$/.exec(written) ?? [];
  if (!name) throw new UserError(`--rating: found "${written}"; write NAME=VALUE, such as peakTorque=325kNm`);
  return [name, asWritten(settingIn(ALL_RATINGS, name), text.trim())];
}

/** The part, without its model, as the configuration would describe it. */
export function partOf(flags: Flags): Flags {
  const ratings = (flags.rating as string[] | undefined)?.map(ratingOf);
  return { ...valuesOf(PART_SETTINGS, flags), ...(ratings && { ratings: Object.fromEntries(ratings) }) };
}

/** Without the flags that describe the part. */
export function sizingOf(flags: Flags): Flags {
  return Object.fromEntries(
    Object.entries(valuesOf(SIZING_SETTINGS, flags)).filter(([key]) => !(key in PART_SETTINGS)),
  );
}

function asFlag(path: string[]): string {
  if (path[0] === 'ratings') return `--rating ${path[1]}`;
  return [flagOf(path[0]), ...path.slice(1).filter((key) => Number.isNaN(Number(key)))].join(' ');
}

/** The settings that a sentence asks for, as flags: "supply angle and ratings.maxSpeed". */
export function namingFlags(sentence: string): string {
  return sentence.replace(/(?<=\bsupply .*)(?<=supply |\b(?:and|or|with) )(ratings\.)?\w+/g, (word, rating) =>
    rating || Object.hasOwn({ ...PART_SETTINGS, ...SIZING_SETTINGS }, word) ? asFlag(word.split('.')) : word,
  );
}

/** Puts the flag in front of what is wrong with it. */
export async function blamingFlags(work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof SettingError)) throw error;
    const { path, message } = error;
    throw new UserError(path.length === 0 || path[0] === 'model' ? message : `${asFlag(path)}: ${message}`);
  }
}
