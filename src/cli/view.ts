import { type Command, Option } from 'commander';
import type { RecordingReport } from '../messages/recording.js';
import { checkOptions } from '../recordings/options.js';
import { silentLog } from '../runtime/log.js';
import { UserError } from '../signal/user-error.js';
import { listenOnTcp } from '../simulator/ports.js';
import { startViewer } from '../viewer/server.js';
import { Spool } from '../viewer/spool.js';
import type { Judge, Judged } from '../viewer/stretches.js';
import { type Flags as AnalyzeFlags, addAnalysisOptions, calculate, type Reader } from './analyze.js';
import { type Drive, driveFromFlags } from './analyze-drive.js';
import { HtmlReport } from './analyze-report.js';
import { resultOf } from './analyze-rows.js';
import { portFlag } from './port-flag.js';
import { failureLine } from './print-summary.js';
import { printReading, readWithProgress } from './recording-options.js';

interface Flags extends AnalyzeFlags {
  port?: string;
}

/** By the very code of `analyze`, so that the two cannot differ. */
async function judged(files: string[], flags: Flags, drive: Drive, read: Reader): Promise<Judged> {
  const page = new HtmlReport(flags.report);
  const { analysis, monitor } = await calculate(files, flags, { drive, read, page });
  const report = page.of(monitor, drive.settings, analysis);
  const spectra = {
    loadSpectrum: monitor.loadSpectrum(),
    rainflowMatrix: monitor.rainflowMatrix(),
    vibration: monitor.transients.vibration(),
  };
  const eventCounts = report.drives[0].counts;
  return { analysis: { result: resultOf(analysis), ...analysis, eventCounts, ...spectra }, report };
}

async function view(files: string[], flags: Flags): Promise<void> {
  if (flags.each || flags.csv)
    throw new UserError('view shows its files as one history. For a row for each file, use analyze --each');
  const port = portFlag(flags.port ?? '0');
  checkOptions(flags);
  // A busy port should not come to light after minutes of reading.
  if (port > 0) await (await listenOnTcp('127.0.0.1', port)).close();
  const drive = await driveFromFlags(flags);
  const spool = new Spool();
  let reading: RecordingReport = { recordings: [], warnings: [] };

  const whole = await judged(files, flags, drive, async (_, options, sink) => {
    reading = await readWithProgress(files, options, (samples) => {
      spool.add(samples);
      return sink(samples);
    });
    return structuredClone(reading);
  });
  const judge: Judge = (feed) =>
    judged(files, { ...flags, export: undefined, report: undefined }, drive, async (_, __, sink) => {
      await feed(sink);
      return structuredClone(reading);
    });

  const viewed = { spool, whole, judge, maxGapS: drive.settings.maxGapS, inputs: drive.reading.inputs ?? [] };
  const url = await startViewer(viewed, port, { ...silentLog, error: (fields, text) => console.error(text, fields) });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit());
  printReading(whole.analysis);
  const failure = flags.strict && failureLine(whole.analysis.parts);
  if (failure) {
    console.error(failure);
    process.exitCode = 1;
  }
  console.log(flags.json ? JSON.stringify({ url }) : `Dashboard: ${url}`);
  console.error('Open that address in a browser. Ctrl-C ends it.');
}

export function define(command: Command): void {
  addAnalysisOptions(command)
    .option('--port <port>', 'the port on 127.0.0.1 (default: any free one)')
    .option('--strict', 'end with status 1 if a check of a part fails over the whole recording')
    .option('--json', 'print the address as JSON')
    .addOption(new Option('--each').hideHelp())
    .addOption(new Option('--csv').hideHelp())
    .action(view);
}
