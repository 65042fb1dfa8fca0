/** What the heading of a column says: its name, its unit and what it may hold. */
import { type Dimension, findUnit } from '../signal/units.js';

export interface Column {
  /** Counted from 0. */
  index: number;
  /** As written, or empty. */
  heading: string;
  /** The heading without its unit. */
  name: string;
  /** As written in brackets or in a row of units. It may be no unit that we know. */
  unit: string | undefined;
}

export type Role = 'time' | 'torque' | 'speed';

/** In English, German and French, matched against `wordsOf` a name. */
const ROLE_WORDS: Record<Role, RegExp> = {
  time: /\b(?:(?:date|run|unix)?time(?:stamp)?|\w*zeit(?:stempel|punkt)?|temps|heure|horodatage|date|datum|elapsed|epoch|utc)\b|^(?:t|ts|x value|sec(?:ond)?s|millis|micros)$/,
  torque: /torque|drehmoment|\b(?:\w*moment|couple|tq|trq|torq)\b|^m ?[dt]$/,
  speed: /speed|drehzahl|\b(?:vitesse|regime|rpm|spd|omega|tacho?|angular velocity|winkelgeschwindigkeit)\b/,
};

const BRACKETS = /\[([^[\]]*)\]|\(([^()]*)\)|\{([^{}]*)\}|<([^<>]*)>/g;
const MULTIPLIER = /(?:(?<!\p{L})x|[×*/]) ?10+\b|\b10+ ?[x×]/iu;

/** `LSShftTq_1` gives `lsshft tq 1`. */
export function wordsOf(name: string): string {
  return name
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{L})(?=\d)/gu, ' ')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();
}

export function isNamedAs(role: Role, name: string): boolean {
  return ROLE_WORDS[role].test(wordsOf(name));
}

/** How many of time, torque and speed these headings name. */
export function rolesNamed(headings: string[]): number {
  const columns = headings.map((heading, index) => readHeading(index, heading));
  const isThere = (role: Role): boolean =>
    columns.some(({ name, unit }) => isNamedAs(role, name) || (unit && name && findUnit(unit, role)));
  return (['time', 'torque', 'speed'] as const).filter(isThere).length;
}

export function withoutBrackets(cell: string): string {
  return cell.replace(/^[[({<](.*)[\])}>]$/, '$1').trim();
}

export function readHeading(index: number, heading: string, unitCell = ''): Column {
  // catman adds the channel number.
  const text = heading.replace(/\s+CH=\d+$/, '');
  const groups = [...text.matchAll(BRACKETS)];
  const last = groups.at(-1);
  const unitGroup =
    groups.findLast(([group]) => findUnit(withoutBrackets(group))) ??
    (last && last.index > 0 && text.endsWith(last[0]) && !unitCell ? last : undefined);
  const name = unitGroup ? text.replace(unitGroup[0], '').replace(/\s+/g, ' ').trim() : text;
  const unit = withoutBrackets(unitCell) || withoutBrackets(unitGroup?.[0] ?? '');
  return { index, heading, name, unit: /^-*$/.test(unit) ? undefined : unit };
}

/** The unit that ends a name such as `torque_kN_m`, `speedRpm` or `Drehzahl in 1/min`, and the name before it. */
export function unitInName(name: string, dimension: Dimension): { unit: string; stem: string } | undefined {
  const text = name.replace(BRACKETS, '').trim().slice(0, 100);
  for (let start = 0; start < text.length; start++) {
    const stem = text.slice(0, start);
    const ending = text.slice(start);
    const unit = [ending, ending.replace(/[_ ]?per[_ ]?|[_ ]/i, '/')].find((each) => findUnit(each, dimension));
    // In `M_Nm` the M is the symbol of torque, and does not make it MNm.
    if (!unit || !/^[\p{L}\d°]/u.test(ending) || /^m[^\p{L}]/iu.test(ending)) continue;
    const afterJoint = /(?:^|[\s_/.,:-])$/.test(stem) || /(?:torque|moment|speed|drehzahl)$/i.test(stem);
    // `ShaftkNm` may be Shaft in kNm, or Shaftk in Nm.
    const afterLowerCase =
      /\p{Ll}$/u.test(stem) && /^\p{Lu}/u.test(ending) && !findUnit(text.slice(start - 1), dimension);
    if (afterJoint || afterLowerCase) return { unit, stem: stem.replace(/(?:\b(?:in|en) )?[\s_/.,:-]*$/, '').trim() };
  }
  return undefined;
}

/** The unit as the header writes it. A factor such as `x1000` beside it makes it a unit that we do not know. */
export function writtenUnit({ name, unit }: Column, dimension: Dimension): string | undefined {
  const inName = unitInName(name, dimension);
  const written = unit ?? inName?.unit;
  const factor = MULTIPLIER.exec(inName?.stem ?? name)?.[0];
  return written && factor ? `${written} ${factor}` : written;
}
