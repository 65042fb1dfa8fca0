import { access } from 'node:fs/promises';
import type { Recording, RecordingReport } from '../messages/recording.js';
import type { DriveSamples } from '../signal/block.js';
import { UserError } from '../signal/user-error.js';
import { type Contents, NoRowsError, type RecordingFormat } from './format.js';
import { formatOf, RECORDING_FORMATS } from './formats/formats.js';
import { type OnBytesRead, type OpenedFile, readFailure, STANDARD_INPUT, withBytes } from './open.js';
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
  onBytesRead: OnBytesRead = () => {},
  formats: RecordingFormat[] = RECORDING_FORMATS,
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
  let earlier: Contents | undefined;

  async function readFile(bytes: OpenedFile): Promise<void> {
    const format = formatOf(bytes, formats);
    earlier = await format.open(bytes, reading, earlier);
    const recording = new RecordingFile(format.name, earlier, reading, history);
    for await (const block of recording.rows.blocks())
      for (const samples of recording.samplesIn(block)) await onSamples(samples);
    recordings.push(recording.finish());
    hasTorque ||= recording.hasTorque;
  }

  for (const file of files) {
    await withBytes(file, onBytesRead, readFile).catch((error) => {
      if (!(error instanceof NoRowsError)) throw error;
      warnings.push(error.message);
    });
  }
  if (!hasTorque) throw new UserError(warnings.join('\n'));
  return { recordings, warnings };
}
