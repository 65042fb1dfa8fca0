/** Chooses all columns of a file. Where it must ask, it asks everything at once, so that one more run is enough. */

import { findUnit } from '../../signal/units.js';
import { type Answer, Question, UserError } from '../../signal/user-error.js';
import type { Column, Contents } from '../format.js';
import { checkOptions, type Reading } from '../options.js';
import { risesSteadily } from '../time/evidence.js';
import { ownTimeOf } from '../time/own-times.js';
import type { DateOrder } from '../time/stamps.js';
import { chooseTime, type TimeSource } from '../time/time-column.js';
import { chooseAccelerometer } from './accelerometer.js';
import { chooseInput, chooseSpeed, chooseTorque, describeColumn, type Measured, type Warn } from './columns.js';
import { isNamedAs } from './headings.js';

export interface Chosen {
  time: TimeSource;
  /** By their place in a block. */
  measured: (Measured | undefined)[];
  /** Where no column holds the speed. NaN for none. */
  speedRpm: number | undefined;
}

const MOST_COMMANDS = 8;
/** Of each question after the first. */
const MOST_FOLLOWED = 3;

function choose(contents: Contents, reading: Reading, earlierOrder: DateOrder | undefined, warn: Warn): Chosen {
  const torque = (reading.accelerometer ? chooseAccelerometer : chooseTorque)(contents, reading, warn);
  const chosenSpeed = chooseSpeed(contents, reading, torque.column, warn);
  const speed = typeof chosenSpeed === 'number' ? undefined : chosenSpeed;
  const known = { torque: torque.column, speed: speed?.column, earlierOrder };
  const time =
    contents.timeOf?.(torque.column, speed?.column, reading, warn) ?? chooseTime(contents, reading, known, warn);
  const table = contents.tableOf?.(torque.column) ?? contents;
  const inputs = reading.inputs.map((input) => chooseInput(contents, input, warn));
  const others = [speed, ...inputs].map((each): Measured | undefined => {
    const own =
      each &&
      !table.columns[each.column.index].isHidden &&
      ownTimeOf(table, reading, each.column, { ...known, time }, warn);
    if (!own) return each;
    const note = [each.note, `joined by its own time in ${describeColumn(own.column)}`].filter(Boolean).join('; ');
    return { ...each, time: own, note };
  });
  const measured = [time.kind === 'number' ? time : undefined, torque, ...others];
  return { time, measured, speedRpm: typeof chosenSpeed === 'number' ? chosenSpeed : undefined };
}

function checkDistinct({ file }: Contents, { time, measured }: Chosen): void {
  const columns = [...(time.kind === 'stamp' ? time.columns : []), ...measured.flatMap((each) => each?.column ?? [])];
  const twice = columns.find((column, i) => columns.indexOf(column) < i);
  if (twice)
    throw new UserError(`${file}: ${describeColumn(twice)} cannot hold two things; check --time, --torque and --speed`);
}

/** As if the flags had been given. What the user must fill in gets a stand-in, which only serves to find the next question. */
function answered(contents: Contents, reading: Reading, answer: Answer): Reading {
  const numbers = contents.columns.filter(({ kind }) => kind === 'number');
  const numberOf = (column: Column | undefined): string => String((column?.index ?? 0) + 1);
  const torque = numberOf(numbers.findLast((column) => !risesSteadily(column) && !isNamedAs('time', column.name)));
  const standIns: Answer = {
    ...{ torque, channel: torque, speed: 'none', time: numberOf(numbers[0]), rate: '1' },
    ...{ torqueUnit: 'Nm', speedUnit: 'rpm', timeUnit: 's' },
  };
  const flags = Object.fromEntries(
    Object.entries(answer).map(([key, value]) => [key, /^(?:COLUMN|UNIT|HZ)$/.test(value) ? standIns[key] : value]),
  );
  const given = Object.entries(checkOptions(flags)).filter(([, value]) => value !== undefined && !Array.isArray(value));
  const accelerometer = reading.accelerometer && {
    ...reading.accelerometer,
    ...(answer.unit && { unit: findUnit('g') }),
  };
  return { ...reading, ...Object.fromEntries(given), accelerometer, ...(flags.channel && { torque: flags.channel }) };
}

/** The list of all columns is given once. */
function withoutRepeats(message: string, earlier: string): string {
  const isListed = earlier.includes(' The columns:\n');
  return isListed ? message.replace(/ The columns:\n(?: .*\n|The header .*\n)+/, ' ') : message;
}

/** The question with those that would follow it, and answers that settle them all. */
function inFull(
  question: Question,
  reading: Reading,
  contents: Contents,
  attempt: (reading: Reading) => void,
): Question {
  const messages = [question.message];
  function complete(answer: Answer, rank: number): { answer: Answer; rank: number }[] {
    try {
      attempt(answered(contents, reading, answer));
    } catch (next) {
      if (!(next instanceof UserError)) throw next;
      const open =
        next instanceof Question
          ? next.answers.filter((more) => Object.keys(more).some((key) => !(key in answer)))
          : [];
      if (rank === 0 && open.length > 0) messages.push(withoutRepeats(next.message, messages[0]));
      if (open.length > 0)
        return open.slice(0, MOST_FOLLOWED).flatMap((more, i) => complete({ ...answer, ...more }, rank + i));
    }
    return [{ answer, rank }];
  }
  const answers = question.answers
    .slice(0, MOST_COMMANDS)
    .flatMap(complete)
    .sort((a, b) => a.rank - b.rank);
  return new Question(
    messages.join('\n'),
    answers.slice(0, MOST_COMMANDS).map(({ answer }) => answer),
  );
}

/** `earlierOrder` is the order of the dates in the file before this one. */
export function chooseColumns(
  contents: Contents,
  reading: Reading,
  earlierOrder: DateOrder | undefined,
  warn: Warn,
): Chosen {
  try {
    const chosen = choose(contents, reading, earlierOrder, warn);
    checkDistinct(contents, chosen);
    return chosen;
  } catch (error) {
    if (!(error instanceof Question)) throw error;
    throw inFull(error, reading, contents, (supposed) => choose(contents, supposed, earlierOrder, () => {}));
  }
}
