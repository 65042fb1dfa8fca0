/** What the heading of a column says: its name, its unit and what it may hold. */

import { type Dimension, findUnit } from '../../signal/units.js';
import type { Heading } from '../format.js';

export type Role = 'time' | 'torque' | 'speed';

/** In English, German and French, matched against `wordsOf` a name. */
const ROLE_WORDS: Partial<Record<Dimension, RegExp>> = {
  time: /\b(?:(?:date|run|unix)?time(?:stamp)?(?:[mun]s)?|\w*zeit(?:stempel|punkt)?|temps|heure|horodatage|date|datum|elapsed|epoch|utc)\b|^(?:t|t (?:torque|speed|rpm)|ts|x value|sec(?:onde?s?|s)|sekunden|seconds since \w+|(?:milli|micro)(?:s|seconds)|[mu]?s|msec)$/,
  torque: /torque|drehmoment|\b(?:\w*moment|couple|tq|trq|torq)\b|^m ?[dt]$/,
  speed: /speed|drehzahl|\b(?:vitesse|regime|rpm|spd|omega|tacho?|angular velocity|winkelgeschwindigkeit)\b/,
};

const BRACKETS = /\[([^[\]]*)\]|\(([^()]*)\)|\{([^{}]*)\}|<([^<>]*)>/g;
const MULTIPLIER = /(?:(?<!\p{L})(?:x|div_?)|[×*/]) ?10+(?!\d)|\b10+ ?[x×]/iu;
/** `0.1` in `torque_0.1_Nm`. */
const STEP_BEFORE_UNIT = /(?<![\p{L}\d.,])(?:10+|0[.,]0*1|1e-?\d+)$/iu;
/** After a unit, these make it another one. */
const CHANGES_UNIT = /^(?:per|pro|par|pct|percent|raw|counts?|bits?|\d\d+)$/i;

const MOST_REMEMBERED = 50_000;

/** A file may have thousands of channels, and each name is looked at many times. */
function remembering<T>(work: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => {
    if (known.size >= MOST_REMEMBERED) known.clear();
    if (!known.has(key)) known.set(key, work(key));
    return known.get(key) as T;
  };
}

/** `LSShftTq_1` gives `lsshft tq 1`. */
export const wordsOf = remembering((name): string =>
  name
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{L})(?=\d)/gu, ' ')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim(),
);

export function isNamedAs(role: Dimension, name: string): boolean {
  return ROLE_WORDS[role]?.test(wordsOf(name)) ?? false;
}

/** How many of time, torque and speed these headings name. */
export function rolesNamed(headings: string[], units: string[] = []): number {
  const columns = headings.map((heading, index) => readHeading(index, heading, units[index]));
  const isThere = (role: Role): boolean =>
    columns.some(({ name, unit }) => isNamedAs(role, name) || (unit && name && findUnit(unit, role)));
  return (['time', 'torque', 'speed'] as const).filter(isThere).length;
}

export function withoutBrackets(cell: string): string {
  return cell.replace(/^[[({<](.*)[\])}>]$/, '$1').trim();
}

export function readHeading(index: number, heading: string, unitCell = ''): Heading {
  // catman adds the channel number.
  const text = heading.replace(/\s+CH=\d+$/, '').replace(/[（）［］]/g, (wide) => wide.normalize('NFKC'));
  const groups = [...text.matchAll(BRACKETS)];
  const last = groups.at(-1);
  const unitGroup =
    groups.findLast(([group]) => findUnit(withoutBrackets(group))) ??
    (last && last.index > 0 && text.endsWith(last[0]) && !unitCell ? last : undefined);
  const name = unitGroup ? text.replace(unitGroup[0], '').replace(/\s+/g, ' ').trim() : text;
  const [inRow, inHeading] = [unitCell, unitGroup?.[0] ?? ''].map(withoutBrackets);
  const [ofRow, ofHeading] = [findUnit(inRow), findUnit(inHeading)];
  const agreed = ofHeading && !ofRow ? inHeading : inRow || inHeading;
  const unit = ofRow && ofHeading && ofRow !== ofHeading ? `${inHeading} or ${inRow}` : agreed;
  return { index, heading, name, unit: /^-*$/.test(unit) || /^(?:date|time)\b/i.test(unit) ? undefined : unit };
}

interface NamedUnit {
  unit: string;
  /** The name before the unit. */
  stem: string;
}

/** The unit that ends a name such as `torque_kN_m`, `speedRpm` or `Drehzahl in 1/min`. */
function unitAtEnd(text: string, dimension: Dimension): NamedUnit | undefined {
  for (let start = 0; start < text.length; start++) {
    const stem = text.slice(0, start);
    const ending = text.slice(start);
    const unit = [ending, ending.replace(/[_ ]?per[_ ]?|[_ ]/i, '/')].find((each) => findUnit(each, dimension));
    // In `M_Nm` the M is the symbol of torque, and does not make it MNm.
    if (!unit || !/^[\p{L}\d°]/u.test(ending) || /^m[^\p{L}]/iu.test(ending)) continue;
    const afterJoint =
      /(?:^|[\s_/.,:-])$/.test(stem) ||
      (/\d$/.test(stem) && /^\p{L}/u.test(ending)) ||
      /(?:torque|moment|speed|drehzahl)$/i.test(stem) ||
      (/(?:time|stamp|zeit)$/i.test(stem) && /^[mun]s$/i.test(ending));
    // `ShaftkNm` may be Shaft in kNm, or Shaftk in Nm.
    const afterLowerCase =
      /\p{Ll}$/u.test(stem) && /^\p{Lu}/u.test(ending) && !findUnit(text.slice(start - 1), dimension);
    if (afterJoint || afterLowerCase) return { unit, stem: stem.replace(/(?:\b(?:in|en) )?[\s_/.,:-]*$/, '').trim() };
  }
  return undefined;
}

function searchName(name: string, dimension: Dimension): NamedUnit | undefined {
  let text = name.replace(BRACKETS, '').trim().slice(0, 100);
  for (let dropped = 0; dropped <= 2; dropped++) {
    const found = unitAtEnd(text, dimension);
    if (found)
      return found.stem || dropped === 0 || dimension !== 'time' || /^mi/i.test(found.unit) ? found : undefined;
    const [, rest, word] = /^(.*[^\s_])[\s_]+([\p{L}\d]+)$/u.exec(text) ?? [];
    if (rest === undefined || CHANGES_UNIT.test(word) || (findUnit(word) && !/^min$/i.test(word))) break;
    text = rest;
  }
  return undefined;
}

const unitsInNames = remembering((dimension) => remembering((name) => searchName(name, dimension as Dimension)));

/** A unit at the end of a name, or before a last few words, as in `torque_kNm_filtered`. */
export function unitInName(name: string, dimension: Dimension): NamedUnit | undefined {
  return unitsInNames(dimension)(name);
}

/** The unit as the header writes it. A factor such as `x1000`, or a second unit, makes it one that we do not know. */
export function writtenUnit({ name, unit }: Heading, dimension: Dimension): string | undefined {
  const inName = unitInName(name, dimension);
  const written = unit ?? inName?.unit;
  if (!written) return undefined;
  // `RPM [krpm]` is a name and its unit.
  const isNamed = inName?.stem && isNamedAs(dimension, inName.stem) && !/^(?:rpm|min)$/i.test(inName.unit);
  const [own, other] = [written, inName?.unit ?? ''].map((text) => findUnit(text, dimension));
  if (isNamed && own && other !== own) return `${inName.unit} or ${written}`;
  const step = unit === undefined && STEP_BEFORE_UNIT.exec(inName?.stem ?? '')?.[0];
  const factor = MULTIPLIER.exec(inName ? name.replace(inName.unit, ' ') : name)?.[0];
  return [step, written, factor].filter(Boolean).join(' ');
}
