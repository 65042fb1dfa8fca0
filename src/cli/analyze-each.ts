/** `analyze --each`: every file is a history of its own, and one that cannot be read does not stop the rest. */
import type { Analysis } from '../messages/recording.js';
import { Question, UserError } from '../signal/user-error.js';
import { type Entry, entriesOf } from './analyze-entries.js';
import { csvRows, jsonRows, type Outcome, resultOf, tableRows } from './analyze-rows.js';
import { withCommands } from './answers.js';
import { printWarnings } from './recording-options.js';

export interface EachFlags {
  csv?: true;
  json?: true;
  strict?: true;
}

const CLEAR_LINE = '\r\x1b[K';

function named(file: string, warning: string): string {
  return warning.startsWith(file) ? warning : `${file}: ${warning}`;
}

export async function analyzeEach(
  paths: string[],
  flags: EachFlags,
  partIds: string[],
  analysisOf: (file: string) => Promise<Analysis>,
): Promise<void> {
  const entries = entriesOf(paths);
  const write = (text: string): unknown => process.stdout.write(text);
  const printer = flags.json
    ? jsonRows(write)
    : flags.csv
      ? csvRows(partIds, write)
      : tableRows(partIds.length > 0, write);
  const showProgress = (text: string): unknown => process.stderr.isTTY && process.stderr.write(CLEAR_LINE + text);
  let question: Question | undefined;

  async function outcomeOf({ file, problem }: Entry): Promise<Outcome> {
    try {
      if (problem) throw new UserError(problem);
      const analysis = await analysisOf(file);
      return { file, result: resultOf(analysis), error: null, ...analysis };
    } catch (error) {
      if (error instanceof Question) question ??= error;
      const message = error instanceof UserError ? error.message : `${file}: could not be read: ${error}`;
      return { file, result: 'not-read', error: message };
    }
  }

  let [unread, failed] = [0, 0];
  for (const [i, entry] of entries.entries()) {
    showProgress(`File ${i + 1} of ${entries.length}`);
    const outcome = await outcomeOf(entry);
    showProgress('');
    printer.add(outcome);
    if (outcome.error === null) printWarnings(outcome.warnings.map((text) => named(outcome.recordings[0].file, text)));
    else console.error(`Not read: ${outcome.error.split('\n')[0].replace(/(?:\. The columns.*|:)$/, '')}`);
    unread += Number(outcome.result === 'not-read');
    failed += Number(outcome.result === 'failed');
  }
  printer.finish();
  // The files of a campaign are alike, so the answer for the first is likely that for all.
  if (question) console.error(`\n${withCommands(question)}`);
  if (flags.strict && failed > 0) console.error(`FAILED: ${failed} of ${entries.length} files`);
  if (unread > 0) process.exitCode = 2;
  else if (flags.strict && failed > 0) process.exitCode = 1;
}
