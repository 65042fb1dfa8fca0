/** Which columns may hold the measured torque or speed, and which only look like it. */
import { type Dimension, findUnit } from '../../signal/units.js';
import { parseNumber, roughValue } from '../../text/written-number.js';
import type { Column, Contents } from '../format.js';
import { isNamedAs, unitInName, wordsOf, writtenUnit } from './headings.js';

export type Load = 'torque' | 'speed';

export interface Candidates {
  /** The best first. */
  plausible: Column[];
  /** Each with what it looks like instead. */
  passedOver: { column: Column; looksLike: string }[];
}

/** Set-points, commands and limits, in English, German and French. A gear set or a generator set is none. */
const SET_VALUE = new RegExp(
  [
    /(?<!\b(?:gen|generator|gear|wheel|data|test) )\bset(?:points?|pt|val(?:ue)?)?\b/,
    /\b(?:sp|ref|reference|cmd|command(?:ed|e)?|demand(?:ed|e|ee)?|dmd|req|request(?:ed)?|desired|target|tgt)\b/,
    /\b(?:lim|limits?|limite|threshold|rated|nominal|feed ?forward|consigne|cible)\b/,
    /(?:torque|trq|tq|speed|spd|rpm)(?:set|ref|cmd|lim|req|dem)|\b(?:set|ref|cmd)(?:torque|trq|speed|spd|rpm)/,
    /soll|grenz|\bnenn|vorgabe|anforderung|wunsch/,
  ]
    .map(({ source }) => source)
    .join('|'),
);
/** A limit if it never moves. Otherwise it may be the peak of each interval. */
const EXTREME = /\b(?:max|min)(?:imum|imal)?\b/;
const MEASURED =
  /\b(?:act|actual|meas|measured|mesuree?|gemessen\w*|feedback|fb|fbk|pv|sensor|shaft)\b|\bist|ist(?:wert)?\b/;
const DERIVED = /\b(?:uncorrected|raw|filt\w*|smooth\w*|est|estimated|calc\w*|error|offset|std|loss|friction|min)\b/;
const OTHER_MOMENT = /bend|biege|flexion|flechissant|tilt|kipp/;
const OTHER_SPEED = /\b(?:wind|air|vehicle|ground|sound|heart|pulse|strokes?|spm) ?(?:speed|rate)?\b/;
/** Too vague to choose a column by: `n` may count the rows. */
const MAYBE_SPEED = /^n(?: |$)|rpm|velocity|geschwindigkeit|rotation|umdrehung/;
const LINEAR_SPEED = /(?:^|[^a-z])(?:[mck]?m ?[/_] ?(?:s|h|min)|mph|kph|kmh|ft\/(?:s|min)|fpm|knots)$/i;
/** Pump strokes are counted in cycles too, so this unit alone makes no speed. */
const CYCLES = /^c/i;

export function examplesOf({ examples }: Column): string[] {
  return examples.filter(Boolean);
}

/** The unit in the header or, failing that, beside the numbers. */
export function statedUnit(column: Column, dimension: Dimension): string | undefined {
  const inCells = (): string | undefined => parseNumber(examplesOf(column)[0] ?? '')?.unit?.name;
  return writtenUnit(column, dimension) ?? inCells();
}

/** The GROUP of `GROUP/NAME`, or nothing. */
export function groupOf({ heading, name }: Column): string {
  return name && heading.slice(0, Math.max(0, heading.lastIndexOf(`/${name}`)));
}

export function maybeSpeed(column: Column): boolean {
  return MAYBE_SPEED.test(wordsOf(column.name)) && !LINEAR_SPEED.test(column.unit ?? column.name);
}

function wordsAbout(column: Column, role: Load): string {
  return wordsOf(`${unitInName(column.name, role)?.stem || column.name} ${column.description ?? ''}`);
}

function isMarkedAs(column: Column, role: Load): boolean {
  if (column.kind === 'word' || column.kind === 'stamp') return false;
  const unit = statedUnit(column, role);
  if (unit && findUnit(unit, role)) {
    return !CYCLES.test(unit) || maybeSpeed(column) || isNamedAs(role, `${column.name} ${column.description ?? ''}`);
  }
  return isNamedAs(role, column.name) && !LINEAR_SPEED.test(unit ?? column.name);
}

/** Such as `Torque time`. */
function isTimeOfChannel(column: Column, role: Load): boolean {
  const values = examplesOf(column).map(roughValue);
  const isTime =
    isNamedAs('time', unitInName(column.name, 'time')?.stem || column.name) && !findUnit(column.unit ?? '', role);
  return isTime && values.every((value, i) => !(value <= values[i - 1]));
}

function varies(column: Column): boolean {
  return new Set(examplesOf(column)).size > 1;
}

/** Higher for a likelier column. It only orders the choices that are offered. */
function merit(column: Column, role: Load, torque: Column | undefined): number {
  const words = wordsAbout(column, role);
  const ofTorque = torque ? wordsAbout(torque, 'torque').split(' ') : [];
  const shared = words.split(' ').filter((word) => ofTorque.includes(word)).length;
  return (
    8 * Number(varies(column)) +
    4 * Number(!!findUnit(statedUnit(column, role) ?? '', role)) +
    2 * (Number(MEASURED.test(words)) - Number(DERIVED.test(words)) + Number(isNamedAs(role, words))) +
    Math.min(shared, 3) / 2
  );
}

/** Those that pass the test, unless none does. */
function preferring(columns: Column[], test: (column: Column) => boolean): Column[] {
  return columns.some(test) ? columns.filter(test) : columns;
}

/** For the speed, `torque` is the column that was chosen. */
export function candidatesFor({ columns }: Contents, role: Load, torque?: Column): Candidates {
  const marked = columns.filter((column) => column !== torque && isMarkedAs(column, role));
  const disguise = (column: Column): string | undefined => {
    const words = wordsAbout(column, role);
    if (SET_VALUE.test(words)) return 'no measurement';
    if (role === 'torque' && OTHER_MOMENT.test(words)) return 'a bending moment';
    if (marked.length === 1) return undefined;
    if (isTimeOfChannel(column, role)) return 'a time';
    if (EXTREME.test(words) && !varies(column)) return 'no measurement';
    return role === 'speed' && OTHER_SPEED.test(words) && !/rot|turbine|shaft|motor|gen/.test(words)
      ? 'no speed of a shaft'
      : undefined;
  };
  const passedOver = marked.flatMap((column) => {
    const looksLike = disguise(column);
    return looksLike ? { column, looksLike } : [];
  });
  const disguised = new Set(passedOver.map(({ column }) => column));
  const measured = marked.filter((column) => !disguised.has(column));
  // A column in volts or per cent is no rival to one in a unit of torque.
  const rivals = preferring(measured, (column) => {
    const unit = statedUnit(column, role) ?? '';
    return !!findUnit(unit, role) || !(findUnit(unit) || /^(?:m?[VA]|volts?)$/i.test(unit));
  });
  // Where each group is one run with the same channels, the speed of the torque's own run is meant.
  const isRepeated = rivals.every(({ name }) => name === rivals[0].name);
  const group = torque && groupOf(torque);
  const isNear = (column: Column): boolean => !!group && groupOf(column) === group;
  const ranked = (isRepeated ? preferring(rivals, isNear) : rivals).map((column) => ({
    column,
    merit: merit(column, role, torque) + 16 * Number(isNear(column)),
  }));
  return { plausible: ranked.sort((a, b) => b.merit - a.merit).map(({ column }) => column), passedOver };
}
