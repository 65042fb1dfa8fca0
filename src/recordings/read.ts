import { access } from 'node:fs/promises';
import type { Recording, RecordingReport } from '../messages/recording.js';
import type { DriveSamples } from '../signal/block.js';
import { UserError } from '../signal/user-error.js';
import { findLayout, type Layout, NoRowsError } from './formats/text/layout.js';
import { runsOfLines } from './formats/text/runs.js';
import { findWrapping, unwrapRun, type Wrapping } from './formats/text/wrapped-rows.js';
import { nameOf, openText, readFailure, STANDARD_INPUT } from './open.js';
import { checkOptions, type RecordingOptions } from './options.js';
import { type History, RecordingFile } from './recording-file.js';
import { Timeline } from './time/timeline.js';

export type SampleSink = (samples: DriveSamples) => void | Promise<void>;

/** A mistyped name should not come to light after an hour's work on the files before it. */
async function checkFiles(files: string[]): Promise<void> {
  if (files.indexOf(STANDARD_INPUT) !== files.lastIndexOf(STANDARD_INPUT))
    throw new UserError('Standard input can be read only once');
  for (const file of files.filter((each) => each !== STANDARD_INPUT)) {
    await access(file).catch((error) => Promise.reject(readFailure(file, error)));
  }
}

/**
 * Reads files as one history, in order, in constant memory. `-` is standard input.
 * `onBytesRead` hears of every chunk that is taken from a file, for a progress display.
 */
export async function readRecordings(
  files: string[],
  options: RecordingOptions,
  onSamples: SampleSink,
  onBytesRead: (count: number) => void = () => {},
): Promise<RecordingReport> {
  const reading = checkOptions(options);
  await checkFiles(files);
  const recordings: Recording[] = [];
  const warnings: string[] = [];
  const history: History = {
    timeline: new Timeline(),
    dateOrder: undefined,
    warn: (message) => warnings.push(message),
  };
  let hasTorque = false;
  let earlier: Layout | undefined;

  async function readFile(file: string): Promise<void> {
    const name = nameOf(file);
    let recording: RecordingFile | undefined;
    let wrapping: Wrapping | undefined;
    for await (const lines of runsOfLines(openText(file, onBytesRead), name)) {
      if (!recording) wrapping = findWrapping(lines);
      const run = unwrapRun(lines, wrapping);
      recording ??= new RecordingFile(
        findLayout(name, run, reading, { header: wrapping?.header, earlier }),
        reading,
        history,
      );
      for (const samples of recording.read(run)) await onSamples(samples);
    }
    if (!recording) throw new NoRowsError(`${name}: is empty`);
    for (const samples of recording.finish()) await onSamples(samples);
    recordings.push(recording.describe());
    hasTorque ||= recording.hasTorque;
    earlier = recording.layout;
  }

  for (const file of files) {
    await readFile(file).catch((error) => {
      if (!(error instanceof NoRowsError)) throw error;
      warnings.push(error.message);
    });
  }
  if (!hasTorque) throw new UserError(warnings.join('\n'));
  return { recordings, warnings };
}
