import { alternatives, findUnit, unitNames } from '../../signal/units.js';
import { Question } from '../../signal/user-error.js';
import { excerpt } from '../../text/excerpt.js';
import type { Column, Contents } from '../format.js';
import type { Reading } from '../options.js';
import { statedUnit } from './candidates.js';
import {
  answersWith,
  channelColumn,
  describeColumn,
  listColumns,
  type Measured,
  namedColumn,
  type Warn,
} from './columns.js';
import { isNamedAs } from './headings.js';

function likelyColumn(contents: Contents): Column {
  const numbers = contents.columns.filter(
    ({ kind, name, isClock }) => kind === 'number' && !isClock && !isNamedAs('time', name) && !isNamedAs('speed', name),
  );
  const marked = numbers.filter((column) => findUnit(statedUnit(column, 'acceleration') ?? '', 'acceleration'));
  const found = marked.length > 0 ? marked : numbers;
  if (found.length === 1) return found[0];
  throw new Question(
    `${contents.file}: it is not clear which column is the accelerometer. The columns:\n${listColumns(contents)}\n` +
      'Add --channel with the name or number of one',
    marked.length > 0 ? answersWith(contents, 'channel', marked) : [{ channel: 'COLUMN' }],
  );
}

/** The column of `--channel`, in the unit of `--unit`, of its header, or of the configuration. */
export function chooseAccelerometer(
  contents: Contents,
  { torque: wanted, accelerometer }: Reading,
  warn: Warn,
): Measured {
  const { unit: flagged, channel } = accelerometer ?? {};
  const column =
    wanted === undefined
      ? (channelColumn(contents, channel) ?? likelyColumn(contents))
      : namedColumn(contents, 'channel', wanted);
  const written = statedUnit(column, 'acceleration');
  const stated = findUnit(written ?? '', 'acceleration');
  if (flagged && stated && stated.name !== flagged.name)
    warn(
      `${contents.file}: the header gives ${describeColumn(column)} in ${written}, but --unit ${flagged.name} was used`,
    );
  const unit = flagged ?? stated ?? channel?.unit;
  if (unit) return { column, unit };
  const found = written
    ? `is in "${excerpt(written)}", which is no acceleration`
    : 'has no unit, and a unit is never guessed';
  throw new Question(
    `${contents.file}: ${describeColumn(column)} ${found}. Add --unit with ${alternatives(unitNames('acceleration'))}`,
    [{ unit: 'UNIT' }],
  );
}
