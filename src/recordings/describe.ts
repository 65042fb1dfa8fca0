import type { ColumnUsed, Recording } from '../messages/recording.js';
import { formatDuration, formatNumber } from '../signal/format.js';
import { findUnit } from '../signal/units.js';
import { excerpt } from '../text/excerpt.js';

function describeUse({ column, name, group, unit, note }: ColumnUsed): string {
  const label = [group, name].flatMap((part) => (part ? excerpt(part) : [])).join('/');
  return `column ${column}${label && ` "${label}"`}, ${findUnit(unit ?? '') ? 'in' : 'as'} ${unit}${note ? `; ${note}` : ''}`;
}

/** Which columns and units were used, as label and text. */
export function columnsUsed({
  time,
  intervalS,
  torque,
  speed,
  constantSpeedRpm,
  inputs,
}: Recording): [string, string][] {
  const step = `a row every ${formatDuration(intervalS)} (${formatNumber(1 / intervalS)} Hz)`;
  const constant = constantSpeedRpm === null ? 'none' : `constant, ${formatNumber(constantSpeedRpm)} rpm`;
  return [
    ['time', time ? `${describeUse(time)}; ${step}` : step],
    [findUnit(torque.unit ?? '', 'acceleration') ? 'channel' : 'torque', describeUse(torque)],
    ['speed', speed ? describeUse(speed) : constant],
    ...inputs.map((input): [string, string] => [findUnit(input.unit ?? '')?.dimension ?? '', describeUse(input)]),
  ];
}

export function describeExtent({ file, rows, firstRowLine, skippedLines, start }: Recording): string {
  const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
  const facts = [counted(rows, 'row') + (firstRowLine === null ? '' : ` from line ${firstRowLine}`)];
  if (start) facts.push(`starting ${start.replace('T', ' ').replace('.000', '').replace('Z', ' UTC')}`);
  if (skippedLines > 0) facts.push(`${counted(skippedLines, 'line')} of text skipped`);
  return `${file}: ${facts.join(', ')}`;
}

/** Lines for a terminal. Files that were read alike share one list of columns. */
export function describeRecordings(recordings: Recording[]): string[] {
  const uses = recordings.map((recording) =>
    columnsUsed(recording).map(([label, text]) => `  ${label.padEnd(7)} ${text}`),
  );
  return recordings.flatMap((recording, i) => [
    describeExtent(recording),
    ...(String(uses[i]) === String(uses[i + 1]) ? [] : uses[i]),
  ]);
}
