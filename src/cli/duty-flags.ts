/** The duty of `check` and `select`: data-sheet figures, a table of load steps, or recordings. */
import type { Command } from 'commander';
import { judgeByDuty, readSizing } from '../config/duty.js';
import { DriveMonitor } from '../drive/analysis/drive-monitor.js';
import type { Assessment } from '../messages/sizing.js';
import type { Family } from '../parts/family.js';
import type { RatedPart } from '../parts/rated-part.js';
import { assessRecording } from '../parts/sizing/assessment.js';
import type { RecordingOptions } from '../recordings/options.js';
import { UserError } from '../signal/user-error.js';
import { type DriveFlags, driveFromFlags } from './analyze-drive.js';
import { readLoadSteps } from './load-steps.js';
import { addRecordingOptions, printReading, readWithProgress } from './recording-options.js';
import { addSizingFlags, type Flags, sizingOf } from './sizing-flags.js';

const RECORDING = 'A recording as the duty:';
/** A quantity, or the column of a recording that holds it. */
const TWO_MEANINGS = {
  '--torque': 'Nominal torque, in place of the power. With --recording: the torque column',
  '--speed': 'Speed. With --recording: the speed column, a constant such as 1500rpm, or none',
};

export function addDutyFlags(command: Command): void {
  command.optionsGroup(RECORDING).option('--recording <files...>', 'Recordings, read as one history');
  addRecordingOptions(command)
    .option('--max-gap <time>', 'a longer interval between rows is a gap (default: 20 nominal intervals)')
    .option('--gate <Nm>', "the rainflow hysteresis (default: from the part's ratings)");
  for (const [flag, description] of Object.entries(TWO_MEANINGS)) {
    const option = command.options.find(({ long }) => long === flag);
    Object.assign(option?.helpGroup('The duty:') ?? {}, { description, flags: `${flag} <value>` });
  }
  addSizingFlags(command);
}

/** Judges any of the parts that it was made for. `written` is what the part's family takes of `Judge.written`. */
export interface Judge {
  written: Flags;
  by(written: Flags, family: Family): (part: RatedPart) => Assessment;
}

function statedJudge(command: Command): Judge {
  const flags: Flags = command.opts();
  const stray = command.options.find(
    (option) => option.helpGroupHeading === RECORDING && flags[option.attributeName()] !== undefined,
  );
  if (stray) throw new UserError(`${stray.long} says how to read a recording; name one with --recording`);
  return {
    written: { ...sizingOf(flags), ...(typeof flags.steps === 'string' && { steps: readLoadSteps(flags.steps) }) },
    by: judgeByDuty,
  };
}

/** All parts are judged in one pass over the files. */
async function recordedJudge(files: string[], flags: Flags, parts: RatedPart[]): Promise<Judge> {
  const { torque: _torque, speed: _speed, ...written } = sizingOf(flags);
  if (flags.steps !== undefined) throw new UserError('Give --steps or --recording, not both');
  // A flag that has no place here should not come to light only after a long file.
  if (parts.every(({ family }) => family === parts[0].family)) readSizing(written, parts[0].family);
  const { gate, maxGap } = flags as DriveFlags;
  const { settings } = await driveFromFlags({ gate, maxGap });
  const monitor = new DriveMonitor({
    ...settings,
    parts: Object.fromEntries(parts.map(({ config }, i) => [i, config])),
  });
  printReading(await readWithProgress(files, flags as RecordingOptions, (samples) => monitor.add(samples)));
  monitor.settle();
  const { load, parts: summaries } = monitor.summary();
  return {
    written,
    by: (taken, family): ReturnType<Judge['by']> => {
      const sizing = readSizing(taken, family);
      return (part) => assessRecording(part, { ...load, summary: summaries[parts.indexOf(part)] }, sizing);
    },
  };
}

export async function judgeOf(command: Command, parts: RatedPart[]): Promise<Judge> {
  const flags = command.opts();
  return flags.recording ? recordedJudge(flags.recording, flags, parts) : statedJudge(command);
}
