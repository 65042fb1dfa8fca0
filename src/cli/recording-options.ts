import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Command } from 'commander';
import type { RecordingReport } from '../messages/recording.js';
import { describeRecordings } from '../recordings/describe.js';
import { STANDARD_INPUT } from '../recordings/open.js';
import type { RecordingOptions } from '../recordings/options.js';
import type { SampleSink } from '../recordings/read.js';
import { readInThread } from '../recordings/read-in-thread.js';
import { Progress } from './progress.js';

/** For less, a second thread takes longer to start than it saves. */
const THREAD_FROM_BYTES = 16e6;

/** The flags that say how to read a recording. They parse to `RecordingOptions`. */
export function addRecordingOptions(command: Command): Command {
  const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  return command
    .option('--time <column>', 'the time column: a name, or a number counted from 1')
    .option('--time-unit <unit>', 's, ms, us, ns, min, h or d (default: from the header, else s)')
    .option('--time-format <form>', 'hh:mm:ss, mm:ss:cc, hh:mm or mm:ss, for a clock that reads in two ways')
    .option('--rate <Hz>', 'rows a second, in place of a time column')
    .option('--torque <column>', 'the torque column')
    .option('--torque-unit <unit>', 'Nm, kNm, lbf-ft, lbf-in, ozf-in or kgf-m (default: from the header)')
    .option('--speed <column>', 'the speed column, a constant such as 1500rpm, or none')
    .option('--speed-unit <unit>', 'rpm, krpm, rad/s or rev/s (default: from the header)')
    .option('--missing <value>', 'a code for "no value", such as --missing=-999.25; may be repeated', collect)
    .option('--date-order <order>', 'dmy, mdy or ymd, for dates such as 01/02/2024')
    .option('--decimal <mark>', 'point or comma, for numbers such as 1,234');
}

/** 0 where any size is not known. The reader says what is wrong with a file. */
export function totalBytes(files: string[]): number {
  try {
    return files.includes(STANDARD_INPUT) ? 0 : files.reduce((sum, file) => sum + statSync(file).size, 0);
  } catch {
    return 0;
  }
}

/** `readRecordings`, with its progress on a terminal. */
export async function readWithProgress(
  files: string[],
  options: RecordingOptions,
  onSamples: SampleSink,
): Promise<RecordingReport> {
  const bytes = totalBytes(files);
  const read =
    bytes >= THREAD_FROM_BYTES && availableParallelism() > 1
      ? readInThread
      : (await import('../recordings/read.js')).readRecordings;
  const progress = new Progress(bytes);
  return read(files, options, onSamples, (count) => progress.add(count)).finally(() => progress.end());
}

export function printWarnings(warnings: string[]): void {
  for (const warning of warnings) console.error(`Warning: ${warning}`);
}

/** Says on standard error which columns and units were used, and what was odd. */
export function printReading({ recordings, warnings }: RecordingReport): void {
  console.error(describeRecordings(recordings).join('\n'));
  printWarnings(warnings);
}
