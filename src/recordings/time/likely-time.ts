/** Which column is the time, and which channels it serves. */
import { findUnit } from '../../signal/units.js';
import { Question } from '../../signal/user-error.js';
import { examplesOf, groupOf, statedUnit } from '../columns/candidates.js';
import { answersWith, listColumns } from '../columns/columns.js';
import { isNamedAs, unitInName, wordsOf } from '../columns/headings.js';
import type { Column, Contents } from '../format.js';
import { fractionOf } from './clock-parts.js';
import { numbersOf, risesSteadily } from './evidence.js';
import { unstatedUnit } from './number-source.js';
import { stampOf } from './stamp-source.js';

const PLAIN_TIME = /^(?:t|time|zeit|temps|x value|time ?stamp|zeitstempel|elapsed(?: time)?)$/;
const NO_CLOCK =
  /\b(?:delta|dt(?! time stamp)|diff|step|interval|period|cycle|rise|(?<!since |from )start|end|remaining|zone|zykluszeit)\b/;

/** Some loggers write the fraction of a stamp into another column. */
function holdsFraction(contents: Contents, column: Column): boolean {
  const { columns } = contents;
  const next = (clock: Column): number =>
    columns.findIndex(({ index, kind }) => index > clock.index && kind === 'number');
  const clocks = columns.filter((other) => other.kind === 'stamp' && stampOf(other)?.clock);
  return clocks.some((clock) => fractionOf(contents, clock, next(clock))?.column === column);
}

/** 3 for a column that the file calls its time, 2 for one that plainly is, 1 for one that may be, 0 for any other. */
function likelihood(contents: Contents, column: Column): number {
  const { kind } = column;
  if (column.isClock) return 3;
  const words = wordsOf(unitInName(column.name, 'time')?.stem || column.name);
  const isSecondOfMinute =
    /^se[ck]/i.test(column.name) && /^min(?:ute[ns]?)?$/i.test(contents.columns[column.index - 1]?.name ?? '');
  const isNoClock = NO_CLOCK.test(wordsOf(column.name)) || isSecondOfMinute;
  if (kind === 'stamp') return stampOf(column)?.clock && !isNoClock ? 2 : 0.5;
  const unit = findUnit(column.unit ?? '');
  if (kind !== 'number' || (unit && !findUnit(column.unit ?? '', 'time')) || isNoClock) return 0;
  if (!(unit || PLAIN_TIME.test(words) || isNamedAs('time', words)) || holdsFraction(contents, column)) return 0;
  if (PLAIN_TIME.test(words)) return 2;
  const values = numbersOf(column);
  const falls = values.filter((value, i) => value < values[i - 1]).length;
  const rises = values.filter((value, i) => value > values[i - 1]).length;
  return rises > 2 * falls ? 1 : 0;
}

/** Of equally likely columns any will do, if they measure the same length of time. */
function checkAgreement(contents: Contents, rivals: Column[]): void {
  const counts = rivals.filter(({ kind }) => kind === 'number');
  const spans = counts.map((column) => {
    const values = numbersOf(column);
    const unit = findUnit(statedUnit(column, 'time') ?? '', 'time') ?? unstatedUnit(values[0]);
    return (values[values.length - 1] - values[0]) * unit.factor;
  });
  if (counts.length < 2 || Math.max(...spans) <= 1.05 * Math.min(...spans)) return;
  throw new Question(
    `${contents.file}: ${counts.length} columns could be the time, and they disagree:\n${listColumns(contents, counts)}\n` +
      'Add --time with the name or number of one',
    answersWith(contents, 'time', counts),
  );
}

/** The time columns that are like this one, itself included. Each serves other channels. */
export function siblingsOf(contents: Contents, like: Column): Column[] {
  const ends = ({ name }: Column): string[] => {
    const words = wordsOf(unitInName(name, 'time')?.stem || name).split(' ');
    return [words[0], words[words.length - 1]];
  };
  // WinCC writes `Torque Time` before `Torque ValueY`.
  const isNamedAfterNext = (column: Column): boolean =>
    wordsOf(contents.columns[column.index + 1]?.name ?? '').split(' ')[0] === ends(column)[0];
  const [first, last] = ends(like);
  const isAlike = (column: Column): boolean =>
    like.isClock
      ? !!column.isClock
      : ends(column)[0] === first || (ends(column)[1] === last && isNamedAfterNext(column) && isNamedAfterNext(like));
  return contents.columns.filter(
    (column) => column === like || (column.kind === like.kind && isAlike(column) && likelihood(contents, column) >= 1),
  );
}

/** Of the time columns that are like `like`, the one that serves a channel: that of its group or name, or else the next on its left. */
export function clockOf(
  contents: Contents,
  channel: Column,
  like: Column,
  all = siblingsOf(contents, like),
): Column | undefined {
  const siblings = all.filter((column) => column !== channel && groupOf(column) === groupOf(channel));
  if (groupOf(channel) && siblings.length === 1) return siblings[0];
  const own = wordsOf(channel.name.replace(/[_ ](?:k?nm|rpm)$/i, ''));
  const named = siblings.filter(({ name }) => ` ${wordsOf(name)} `.includes(` ${own} `));
  if (own && named.length === 1) return named[0];
  const standOnRight =
    siblings.length > 1 &&
    2 * siblings.length === contents.columns.length &&
    siblings.every(({ index }) => index % 2 === 1);
  return standOnRight ? contents.columns[channel.index + 1] : siblings.findLast(({ index }) => index < channel.index);
}

/** Whether other channels stand between this time column and one like it. */
function followsOtherChannels(contents: Contents, column: Column, torque: Column): boolean {
  const isApart = ({ index }: Column): boolean =>
    index < column.index - 1 || (column.index > torque.index && index > column.index + 1);
  return siblingsOf(contents, column).some(isApart);
}

/** A column such as `Minutes`. A single letter may as well be a height or a diameter. */
export function isNamedAsUnit(column: Column): boolean {
  if (column.name.length < 2 || column.unit || !findUnit(column.name, 'time')) return false;
  return risesSteadily(column);
}

/** `taken` are the columns that cannot be the time by themselves. */
export function likelyTime(
  contents: Contents,
  torque: Column,
  speed: Column | undefined,
  taken: Column[],
): Column | undefined {
  const ranked = contents.columns
    .filter((column) => column !== torque && column !== speed && !taken.includes(column))
    .filter((column) => groupOf(column) === groupOf(torque))
    .map((column) => ({ column, rank: likelihood(contents, column), steps: new Set(examplesOf(column)).size }))
    .filter(({ rank }) => rank > 0);
  const stated = ranked.find(({ column }) => column.isClock);
  if (stated) return clockOf(contents, torque, stated.column) ?? stated.column;
  // A column with many repeats, such as a stamp in whole seconds, ranks below one that tells the rows apart.
  const isFine = (steps: number): number => Number(ranked.every((other) => steps >= 0.75 * other.steps));
  const fine = new Map(ranked.map(({ column, steps }) => [column, isFine(steps)]));
  ranked.sort(
    (a, b) => Number(fine.get(b.column)) - Number(fine.get(a.column)) || b.rank - a.rank || b.steps - a.steps,
  );
  if (ranked.length === 0) return undefined;

  // LabVIEW and catman may give each channel, or each sample rate, a time column of its own, on its left.
  const [ofTorque, ofSpeed] = [torque, speed].map((channel) => channel && clockOf(contents, channel, ranked[0].column));
  if (ofTorque && ((ofSpeed && ofSpeed !== ofTorque) || followsOtherChannels(contents, ofTorque, torque)))
    return ofTorque;
  const [best] = ranked;
  const rivals = ranked
    .filter(({ column, rank }) => rank === best.rank && fine.get(column))
    .map(({ column }) => column);
  checkAgreement(contents, rivals);
  return best.column;
}
