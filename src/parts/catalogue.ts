import { nearestNames } from '../signal/nearest.js';
import { alternatives } from '../signal/units.js';
import { FAMILIES } from './families/families.js';
import type { Family, Model } from './family.js';
import { RATINGS } from './ratings.js';
import { SettingError, type Settings } from './settings.js';

/** The shared ratings and every family's own. */
export const ALL_RATINGS: Settings = Object.assign({}, RATINGS, ...FAMILIES.map(({ ratings }) => ratings));

export interface Entry {
  family: Family;
  model: Model;
}

const LONGEST_NAME = 100;
const ENTRIES: Entry[] = FAMILIES.flatMap((family) => family.models.map((model) => ({ family, model })));

/** Drops what people write differently: case, spacing, hyphens, slashes, the decimal comma, "Shore" for "Sh". */
function plain(text: string): string {
  return text
    .toLowerCase()
    .replaceAll(',', '.')
    .replace('shore', 'sh')
    .replace(/[\s_/®\p{Pd}]/gu, '');
}

function withoutMaker(name: string): string {
  return name.slice(name.indexOf(' ') + 1);
}

function unknownModel(written: string): SettingError {
  const names = ENTRIES.map(({ model }) => model.name);
  const byShortName = new Map(names.map((name) => [withoutMaker(name), name]));
  const containing = matching(written).map(({ model }) => model.name);
  const nearest = [
    ...(containing.length <= 5 ? containing : []),
    ...nearestNames(written, names, 3),
    ...nearestNames(withoutMaker(written), [...byShortName.keys()], 3).flatMap((name) => byShortName.get(name) ?? []),
    ...nearestNames(written, [...byShortName.keys()], 3).flatMap((name) => byShortName.get(name) ?? []),
    ...containing,
  ];
  const offered = [...new Set(nearest)].slice(0, Math.max(3, containing.length <= 5 ? containing.length : 0));
  const hint = offered.length > 0 ? `did you mean ${alternatives(offered)}? ` : '';
  const help = '"shaftwatch catalogue" lists all models, and "custom" takes your own ratings';
  return new SettingError(['model'], `"${written.slice(0, LONGEST_NAME)}" is not a known model; ${hint}${help}`);
}

function lookUpModel(written: string): Entry | undefined {
  if (written.length > LONGEST_NAME) return undefined;
  const wanted = plain(written);
  const listed = ENTRIES.find(({ model: { name } }) => plain(name) === wanted || plain(withoutMaker(name)) === wanted);
  if (listed) return listed;
  for (const family of FAMILIES) {
    const model = family.read?.(written);
    if (model) return { family, model };
  }
  return undefined;
}

/** The model as people write it, with or without its maker. */
export function findModel(written: string): Entry {
  const entry = lookUpModel(written);
  if (!entry) throw unknownModel(written);
  return entry;
}

/** A word finds the start of a word in the name or the family's title, so "voith R" is not every Voith with an r in it. */
function matching(text: string, entries = ENTRIES): Entry[] {
  const wanted = plain(text);
  const inSeries = entries.filter(({ model: { series } }) =>
    [series, withoutMaker(series)].map(plain).includes(wanted),
  );
  if (inSeries.length > 0) return inSeries;
  const byName = entries.filter(({ model: { name } }) =>
    [name, withoutMaker(name)].some((each) => plain(each).startsWith(wanted)),
  );
  if (byName.length > 0) return byName;
  const words = text
    .replace(/(\d\d)\s*sh\s*([ad])/i, '$1sh$2')
    .split(/\s+/)
    .map(plain);
  return entries.filter(({ family, model }) => {
    const known = `${model.name} ${family.title}`.split(' ').map(plain);
    return words.every((word) => known.some((each) => each.startsWith(word)));
  });
}

const hasRatings = ({ model }: Entry): boolean => Object.keys(model.ratings).length > 0;

/** The models that a maker, a series, some words or a whole designation stand for. */
export function searchModels(text = ''): Entry[] {
  const found = text.length > LONGEST_NAME ? [] : matching(text);
  if (found.length === 0) return [findModel(text)];
  // A part that the user describes, such as "shaft", must not hide the makers' joint shafts.
  return found.some(hasRatings) ? found : [...matching(text, ENTRIES.filter(hasRatings)), ...found];
}
