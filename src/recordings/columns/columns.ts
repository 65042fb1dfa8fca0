/** Decides which columns hold torque and speed, and in which units. Where that is not plain, it stops and asks. */

import { nearestNames } from '../../signal/nearest.js';
import { readQuantity } from '../../signal/quantity.js';
import { type Dimension, findUnit, type Unit } from '../../signal/units.js';
import { UserError } from '../../signal/user-error.js';
import { excerpt } from '../../text/excerpt.js';
import { parseNumber } from '../../text/written-number.js';
import type { Column, Contents } from '../format.js';
import type { ConfiguredChannel, Reading } from '../options.js';
import { isNamedAs, type Role, unitInName, wordsOf, writtenUnit } from './headings.js';

export interface Measured {
  column: Column;
  unit: Unit;
}

export type Warn = (message: string) => void;

const MOST_LISTED = 60;
const USUAL_UNITS = { torque: 'Nm, kNm, lbf-ft, lbf-in, ozf-in or kgf-m', speed: 'rpm, krpm, rad/s or rev/s' };
const SET_VALUE = /\b(?:set ?(?:point)?|limit|target|demand|command|cmd|rated|consigne)\b|\b(?:soll|grenz|nenn)|soll\b/;
const OTHER_MOMENT = /bend|biege|flexion|flechissant|tilt|kipp/;
/** Too vague to choose a column by: `n` may count the rows. */
const MAYBE_SPEED = /^n(?: |$)|rpm|velocity|geschwindigkeit|rotation|umdrehung/;
const LINEAR_SPEED = /(?:^|[^a-z])(?:[mck]?m ?[/_] ?(?:s|h|min)|mph|kph|kmh|ft\/(?:s|min)|fpm|knots)$/i;

export function examplesOf({ examples }: Column): string[] {
  return examples.filter(Boolean);
}

export function describeColumn({ index, name }: Column): string {
  return `column ${index + 1}${name && ` "${excerpt(name)}"`}`;
}

export function listColumns(contents: Contents, columns = contents.columns): string {
  const lines = columns.slice(0, MOST_LISTED).map((column) => {
    const label = [excerpt(column.name), column.unit && `[${excerpt(column.unit)}]`].filter(Boolean).join(' ');
    const examples = examplesOf(column)
      .slice(0, 3)
      .map((cell) => excerpt(cell, 30));
    return { number: String(column.index + 1).padStart(4), label, examples: examples.join('  ') };
  });
  const width = Math.max(...lines.map(({ label }) => label.length));
  const list = lines.map(({ number, label, examples }) =>
    `${number}  ${width ? `${label.padEnd(width)}  ` : ''}${examples}`.trimEnd(),
  );
  if (columns.length > MOST_LISTED) list.push(`      and ${columns.length - MOST_LISTED} more`);
  if (contents.headerProblem) list.push(`The header is not used: ${contents.headerProblem}.`);
  return list.join('\n');
}

/** How to name a column on the command line. */
function argumentFor({ columns }: Contents, { name, index }: Column): string {
  const isPlain =
    /^\p{L}[\p{L}\d _.()[\]/-]*$|^\([\w ()]+$/u.test(name) &&
    columns.filter((other) => other.name === name).length === 1;
  if (!isPlain) return String(index + 1);
  return /^\w+$/.test(name) ? name : `"${name}"`;
}

function columnsCalled({ columns }: Contents, wanted: string, dimension: Dimension): Column[] {
  const plain = (text = ''): string => text.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
  const ways: ((column: Column) => boolean)[] = [
    ({ heading }) => heading === wanted,
    ({ heading }) => plain(heading) === plain(wanted),
    ({ name, unit }) => [name, `${name} [${unit}]`].some((text) => plain(text) === plain(wanted)),
    ({ name }) => plain(unitInName(name, dimension)?.stem) === plain(wanted),
  ];
  return ways.map((way) => columns.filter(way)).find((found) => found.length > 0 && wanted !== '') ?? [];
}

/** The column that a flag names, or gives by its number. */
export function namedColumn(contents: Contents, role: Role, wanted: string): Column {
  const byNumber = /^\d+$/.test(wanted);
  const found = byNumber
    ? contents.columns.filter(({ index }) => index + 1 === Number(wanted))
    : columnsCalled(contents, wanted, role);
  if (found.length === 1) return found[0];
  const start = `${contents.file}: --${role} ${wanted}:`;
  if (found.length > 1) {
    throw new UserError(
      `${start} several columns have this name. Give the number of one:\n${listColumns(contents, found)}`,
    );
  }
  const [near] = byNumber ? [] : nearestNames(wanted, contents.columns.map(({ name }) => name).filter(Boolean));
  const hint = near ? ` Did you mean "${excerpt(near)}"?` : '';
  throw new UserError(
    `${start} there is no such column.${hint} The columns, counted from 1:\n${listColumns(contents)}`,
  );
}

/** The unit in the header or, failing that, beside the numbers. */
export function statedUnit(column: Column, dimension: Dimension): string | undefined {
  const inCells = (): string | undefined => parseNumber(examplesOf(column)[0] ?? '')?.unit?.name;
  return writtenUnit(column, dimension) ?? inCells();
}

/** The column called `SOURCE.CHANNEL` or `CHANNEL`. */
function channelColumn(contents: Contents, channel: ConfiguredChannel | undefined): Column | undefined {
  if (!channel) return undefined;
  const { from, unit } = channel;
  const found = [from, from.slice(from.indexOf('.') + 1)].map((name) => columnsCalled(contents, name, unit.dimension));
  return found.find(({ length }) => length === 1)?.[0];
}

/** Historians export one row for each value, and some programs one for each channel. */
function refuseChannelsInRows(contents: Contents): void {
  const tags = contents.columns.find((column) => {
    const names = column.kind === 'word' ? [...new Set(examplesOf(column))] : [];
    return names.length > 1 && names.some((name) => isNamedAs('torque', name));
  });
  if (!tags) return;
  throw new UserError(
    `${contents.file}: the rows belong to different channels, which ${describeColumn(tags)} names. ` +
      'Export a table with a column for each channel and a row for each moment',
  );
}

function likelyColumn(contents: Contents, role: 'torque' | 'speed', taken: Column[]): Column | undefined {
  const candidates = contents.columns.filter((column) => {
    if (taken.includes(column) || ['word', 'stamp'].includes(column.kind)) return false;
    const unit = statedUnit(column, role);
    if (unit && findUnit(unit, role)) return true;
    return isNamedAs(role, column.name) && !LINEAR_SPEED.test(unit ?? column.name);
  });
  // A column in volts or per cent is no rival to one in a unit of torque.
  const rivals = candidates.filter((column) => {
    const unit = statedUnit(column, role) ?? '';
    return findUnit(unit, role) || !(findUnit(unit) || /^m?[VA]$/.test(unit));
  });
  const found = rivals.length > 0 ? rivals : candidates;
  const isSetValue = found.length === 1 && SET_VALUE.test(wordsOf(found[0].name));
  const isBending = found.length === 1 && role === 'torque' && OTHER_MOMENT.test(wordsOf(found[0].name));
  if (found.length <= 1 && !isSetValue && !isBending) return found[0];
  const problem =
    found.length === 1
      ? `the one column of ${role} looks like ${isSetValue ? 'no measurement' : 'a bending moment'}`
      : `${found.length} columns could be the ${role}`;
  throw new UserError(
    `${contents.file}: ${problem}:\n${listColumns(contents, found)}\n` +
      `Add --${role} with the name or number of one, such as --${role} ${argumentFor(contents, found.find(({ name }) => isNamedAs(role, name)) ?? found[0])}` +
      (role === 'speed' ? ', or --speed none' : ''),
  );
}

/** A flag wins over the header, and says so where they differ. */
export function overruledUnit(contents: Contents, column: Column, flagged: Unit, warn: Warn): Unit {
  const written = statedUnit(column, flagged.dimension);
  const stated = written && findUnit(written);
  if (stated && stated.name !== flagged.name) {
    const flag = `--${flagged.dimension}-unit ${flagged.name}`;
    warn(`${contents.file}: the header gives ${describeColumn(column)} in ${written}, but ${flag} was used`);
  }
  return flagged;
}

/** Hand-held meters write the unit beside each value, and may change it with their range. */
function refuseChangingUnit(contents: Contents, role: 'torque' | 'speed', column: Column): void {
  const beside = contents.columns[column.index + 1];
  const units = new Set((beside ? examplesOf(beside) : []).flatMap((cell) => findUnit(cell, role)?.name ?? []));
  if (units.size < 2) return;
  throw new UserError(
    `${contents.file}: ${describeColumn(beside)} gives the ${role} in ${[...units].join(' and ')}. ` +
      'Export it in one unit, or split the file where the unit changes',
  );
}

/** `channel` is what a configuration says of the signal that this column may be a log of. */
function measured(
  contents: Contents,
  role: 'torque' | 'speed',
  column: Column,
  { flagged, channel }: { flagged: Unit | undefined; channel: ConfiguredChannel | undefined },
  warn: Warn,
): Measured {
  refuseChangingUnit(contents, role, column);
  const stated = statedUnit(column, role);
  const unit = flagged ? overruledUnit(contents, column, flagged, warn) : stated && findUnit(stated, role);
  const place = `${contents.file}: the ${role} in ${describeColumn(column)}`;
  if (unit) {
    if (channel?.geared)
      warn(`${place} is taken as that of the drive's shaft; the ratio of ${channel.from} is not applied`);
    return { column, unit };
  }
  if (channel && !stated && column === channelColumn(contents, channel)) {
    warn(`${place} has no unit, so it is read as the configuration reads ${channel.from}`);
    return { column, unit: channel.unit };
  }
  const found = stated
    ? `is in "${excerpt(stated)}", which is not a known unit of ${role}`
    : 'has no unit, and a unit is never guessed';
  throw new UserError(
    `${place} ${found}. Add --${role}-unit with ${USUAL_UNITS[role]}` +
      (role === 'speed' ? '; or --speed none to do without it' : ''),
  );
}

export function chooseTorque(contents: Contents, reading: Reading, warn: Warn): Measured {
  const channel = reading.torqueChannel;
  const alone = contents.columns.length === 1 ? contents.columns[0] : undefined;
  const column =
    reading.torque === undefined
      ? (channelColumn(contents, channel) ?? likelyColumn(contents, 'torque', []) ?? alone)
      : namedColumn(contents, 'torque', reading.torque);
  if (!column || !(isNamedAs('torque', column.name) || writtenUnit(column, 'torque'))) refuseChannelsInRows(contents);
  if (column) return measured(contents, 'torque', column, { flagged: reading.torqueUnit, channel }, warn);
  throw new UserError(
    `${contents.file}: no column is marked as torque. The columns:\n${listColumns(contents)}\n` +
      'Add --torque with the name or number of one, and --torque-unit if the header gives none',
  );
}

/** A column, a constant in rpm, or NaN for no speed. */
export function chooseSpeed(contents: Contents, reading: Reading, torque: Column, warn: Warn): Measured | number {
  const { speed, speedUnit, speedChannel: channel, fallbackSpeedRpm } = reading;
  if (speed !== undefined && columnsCalled(contents, speed, 'speed').length === 0) {
    if (speed.toLowerCase() === 'none') return Number.NaN;
    const constant = readQuantity(speed, 'speed');
    if ('value' in constant) return constant.value;
  }
  const column =
    speed === undefined
      ? (channelColumn(contents, channel) ?? likelyColumn(contents, 'speed', [torque]))
      : namedColumn(contents, 'speed', speed);
  if (column) return measured(contents, 'speed', column, { flagged: speedUnit, channel }, warn);
  if (!speedUnit) {
    const maybe = contents.columns.find(
      (other) =>
        other !== torque &&
        other.kind === 'number' &&
        MAYBE_SPEED.test(wordsOf(other.name)) &&
        !LINEAR_SPEED.test(other.unit ?? other.name),
    );
    if (maybe && fallbackSpeedRpm === undefined)
      warn(
        `${contents.file}: no column is marked as speed. If ${describeColumn(maybe)} holds it, add --speed ${maybe.index + 1} and --speed-unit`,
      );
    return fallbackSpeedRpm ?? Number.NaN;
  }
  throw new UserError(
    `${contents.file}: no column is marked as speed. The columns:\n${listColumns(contents)}\n` +
      'Add --speed with the name or number of one',
  );
}

export function chooseInput(contents: Contents, channel: ConfiguredChannel, warn: Warn): Measured | undefined {
  const { from, unit } = channel;
  const column = channelColumn(contents, channel);
  if (column) return { column, unit: findUnit(statedUnit(column, unit.dimension) ?? '', unit.dimension) ?? unit };
  warn(
    `${contents.file}: no column is called ${from} or ${from.split('.').at(-1)}, so the measured ${unit.dimension} is not known`,
  );
  return undefined;
}
