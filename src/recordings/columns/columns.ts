/** Decides which columns hold torque and speed, and in which units. Where that is not plain, it stops and asks. */

import { nearestNames } from '../../signal/nearest.js';
import { readQuantity } from '../../signal/quantity.js';
import { type Dimension, findUnit, type Unit } from '../../signal/units.js';
import { type Answer, Question, UserError } from '../../signal/user-error.js';
import { excerpt } from '../../text/excerpt.js';
import type { Column, Contents } from '../format.js';
import type { ConfiguredChannel, Reading } from '../options.js';
import type { TimedBy } from '../time/time-column.js';
import { candidatesFor, examplesOf, type Load, maybeSpeed, statedUnit } from './candidates.js';
import { isNamedAs, type Role, unitInName, writtenUnit } from './headings.js';

export interface Measured {
  column: Column;
  unit: Unit;
  /** Its own time, where that is not the torque's. */
  time?: TimedBy | undefined;
  /** How it was chosen or joined, where that is not plain. */
  note?: string | undefined;
}

export type Warn = (message: string) => void;

const MOST_LISTED = 60;
const MOST_OFFERED = 6;
const USUAL_UNITS = { torque: 'Nm, kNm, lbf-ft, lbf-in, ozf-in or kgf-m', speed: 'rpm, krpm, rad/s or rev/s' };
const MOST_PASSED_OVER = 3;

export { examplesOf };

export function describeColumn({ index, name }: Column): string {
  return `column ${index + 1}${name && ` "${excerpt(name)}"`}`;
}

export function listColumns(
  contents: Contents,
  columns = contents.columns.filter(({ isHidden }) => !isHidden),
): string {
  const lines = columns.slice(0, MOST_LISTED).map((column) => {
    const name = (column.group ? `${excerpt(column.group)}/` : '') + excerpt(column.name);
    const label = [name, column.unit && `[${excerpt(column.unit)}]`].filter(Boolean).join(' ');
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

const dimensionOf = (role: Role | 'channel'): Dimension => (role === 'channel' ? 'acceleration' : role);

/** How to name a column on the command line: by its name where that is plain and its own, or else by its number. */
export function argumentFor(contents: Contents, role: Role | 'channel', column: Column): string {
  const isPlain = (text: string): boolean =>
    /^[\p{L}(][\p{L}\d _.()[\]/-]{0,60}$/u.test(text) && !/^(?:none|COLUMN|UNIT|HZ)$/i.test(text);
  const isItsOwn = (text: string): boolean => {
    const [first, second] = columnsCalled(contents, text, dimensionOf(role));
    return first === column && !second;
  };
  return [column.name, column.heading].find((text) => isPlain(text) && isItsOwn(text)) ?? String(column.index + 1);
}

/** One answer for each of the first few columns. */
export function answersWith(contents: Contents, role: Role | 'channel', columns: Column[]): Answer[] {
  return columns.slice(0, MOST_OFFERED).map((column) => ({ [role]: argumentFor(contents, role, column) }));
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
export function namedColumn(contents: Contents, role: Role | 'channel', wanted: string): Column {
  const byNumber = /^\d+$/.test(wanted);
  const found = byNumber
    ? contents.columns.filter(({ index }) => index + 1 === Number(wanted))
    : columnsCalled(contents, wanted, dimensionOf(role));
  if (found.length === 1) return found[0];
  const start = `${contents.file}: --${role} ${wanted}:`;
  if (found.length > 1) {
    throw new Question(
      `${start} several columns have this name. Give the number of one:\n${listColumns(contents, found)}`,
      answersWith(contents, role, found),
    );
  }
  const [near] = byNumber ? [] : nearestNames(wanted, contents.columns.map(({ name }) => name).filter(Boolean));
  const hint = near ? ` Did you mean "${excerpt(near)}"?` : '';
  const meant = contents.columns.filter(({ name }) => name === near);
  throw new Question(
    `${start} there is no such column.${hint} The columns, counted from 1:\n${listColumns(contents)}`,
    meant.length > 0 ? answersWith(contents, role, meant) : [{ [role]: 'COLUMN' }],
  );
}

/** The column called `SOURCE.CHANNEL` or `CHANNEL`. */
export function channelColumn(contents: Contents, channel: ConfiguredChannel | undefined): Column | undefined {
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

/** The one plausible column, with a note of those that were passed over. For the speed, `torque` is the chosen torque. */
function likelyColumn(contents: Contents, role: Load, torque?: Column): Pick<Measured, 'column' | 'note'> | undefined {
  const { plausible, passedOver } = candidatesFor(contents, role, torque);
  if (plausible.length + passedOver.length === 0) return undefined;
  if (plausible.length === 1) {
    const named = passedOver.slice(0, MOST_PASSED_OVER).map(({ column }) => `"${excerpt(column.name)}"`);
    const more = passedOver.length > named.length ? ` and ${passedOver.length - named.length} more` : '';
    return { column: plausible[0], note: named.length > 0 ? `chosen over ${named.join(', ')}${more}` : undefined };
  }
  const found = plausible.length > 0 ? plausible : passedOver.map(({ column }) => column);
  const which = found.length === 1 ? 'the one column' : 'each column';
  const problem =
    plausible.length > 0
      ? `${found.length} columns could be the ${role}`
      : `${which} of ${role} looks like ${passedOver[0].looksLike}`;
  const answers = answersWith(contents, role, found);
  const example = answers[0][role].replace(/.*\W.*/, '"$&"');
  const orNone = role === 'speed' ? [{ speed: 'none' }] : [];
  throw new Question(
    `${contents.file}: ${problem}:\n${listColumns(contents, found)}\n` +
      `Add --${role} with the name or number of one, such as --${role} ${example}` +
      (role === 'speed' ? ', or --speed none' : ''),
    [...answers, ...orNone],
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
function refuseChangingUnit(contents: Contents, role: Load, column: Column): void {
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
  role: Load,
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
  throw new Question(
    `${place} ${found}. Add --${role}-unit with ${USUAL_UNITS[role]}` +
      (role === 'speed' ? '; or --speed none to do without it' : ''),
    [{ [`${role}Unit`]: 'UNIT' }],
  );
}

export function chooseTorque(contents: Contents, reading: Reading, warn: Warn): Measured {
  const channel = reading.torqueChannel;
  const alone = contents.columns.length === 1 ? contents.columns[0] : undefined;
  const named =
    reading.torque === undefined ? channelColumn(contents, channel) : namedColumn(contents, 'torque', reading.torque);
  const { column = named ?? alone, note } = (!named && likelyColumn(contents, 'torque')) || {};
  if (!column || !(isNamedAs('torque', column.name) || writtenUnit(column, 'torque'))) refuseChannelsInRows(contents);
  if (column) return { ...measured(contents, 'torque', column, { flagged: reading.torqueUnit, channel }, warn), note };
  // With no names at all, nothing else will ask for the speed.
  const isNameless = contents.columns.every(({ name }) => !name) && contents.columns.length > 2;
  const ofSpeed = isNameless &&
    reading.speed === undefined && { speed: 'COLUMN', ...(!reading.speedUnit && { speedUnit: 'UNIT' }) };
  throw new Question(
    `${contents.file}: no column is marked as torque. The columns:\n${listColumns(contents)}\n` +
      'Add --torque with the name or number of one, and --torque-unit if the header gives none',
    [{ torque: 'COLUMN', ...(!reading.torqueUnit && { torqueUnit: 'UNIT' }), ...ofSpeed }],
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
  const named = speed === undefined ? channelColumn(contents, channel) : namedColumn(contents, 'speed', speed);
  const { column = named, note } = (!named && likelyColumn(contents, 'speed', torque)) || {};
  if (column) return { ...measured(contents, 'speed', column, { flagged: speedUnit, channel }, warn), note };
  const vague = contents.columns.filter((other) => other !== torque && other.kind === 'number' && maybeSpeed(other));
  if (!speedUnit) {
    const [maybe] = vague;
    if (maybe && fallbackSpeedRpm === undefined)
      warn(
        `${contents.file}: no column is marked as speed. If ${describeColumn(maybe)} holds it, add --speed ${maybe.index + 1} and --speed-unit`,
      );
    return fallbackSpeedRpm ?? Number.NaN;
  }
  throw new Question(
    `${contents.file}: no column is marked as speed. The columns:\n${listColumns(contents)}\n` +
      'Add --speed with the name or number of one',
    vague.length > 0 ? answersWith(contents, 'speed', vague) : [{ speed: 'COLUMN' }],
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
