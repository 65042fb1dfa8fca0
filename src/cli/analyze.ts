import { type Command, Option } from 'commander';
import type { Despiker } from '../analysis/validity/despiker.js';
import type { DriveMonitor } from '../drive/analysis/drive-monitor.js';
import type { Analysis } from '../messages/recording.js';
import { STANDARD_INPUT } from '../recordings/open.js';
import { checkOptions, type RecordingOptions } from '../recordings/options.js';
import { UserError } from '../signal/user-error.js';
import { type Drive, type DriveFlags, driveFromFlags } from './analyze-drive.js';
import type { EachFlags } from './analyze-each.js';
import { CsvExport } from './analyze-export.js';
import type { HtmlReport } from './analyze-report.js';
import { doubtsAbout, failureLine, summaryLines } from './print-summary.js';
import { addRecordingOptions, printWarnings, readWithProgress } from './recording-options.js';

export interface Flags extends RecordingOptions, DriveFlags, EachFlags {
  export?: string | undefined;
  report?: string | undefined;
  despike?: true;
  each?: true;
}

interface Calculation extends Drive {
  monitor: DriveMonitor;
  despiker: Despiker | undefined;
  page: HtmlReport | undefined;
  tables: CsvExport | undefined;
}

export type Reader = typeof readWithProgress;

/** What a caller may have ready, in place of what the files and flags would give. */
interface Given {
  drive?: Drive;
  read?: Reader;
  page?: HtmlReport;
}

async function setUp(flags: Flags, { drive, page: given }: Given): Promise<Calculation> {
  const { settings, reading } = drive ?? (await driveFromFlags(flags));
  const { DriveMonitor } = await import('../drive/analysis/drive-monitor.js');
  const page =
    given ??
    (flags.report === undefined ? undefined : new (await import('./analyze-report.js')).HtmlReport(flags.report));
  const tables = flags.export === undefined ? undefined : new CsvExport(flags.export);
  const monitor = new DriveMonitor(settings, page?.listenerBeside(tables?.listener) ?? tables?.listener);
  const despiker =
    flags.despike &&
    new (await import('../analysis/validity/despiker.js')).Despiker(monitor.validity.settings, (samples) =>
      monitor.add(samples),
    );
  return { settings, reading, monitor, despiker, page, tables };
}

export async function calculate(
  files: string[],
  flags: Flags,
  given: Given = {},
): Promise<{ analysis: Analysis; monitor: DriveMonitor }> {
  // Reading starts while the calculators load, unless it needs the configuration or may wait long for its input.
  const calculation = setUp(flags, given);
  const { reading = {} } = flags.config !== undefined || files.includes(STANDARD_INPUT) ? await calculation : {};
  const read = (given.read ?? readWithProgress)(files, { ...flags, ...reading }, async (samples) => {
    const { despiker, monitor } = await calculation;
    (despiker ?? monitor).add(samples);
  });
  await Promise.allSettled([calculation, read]);
  const { settings, monitor, despiker, page, tables } = await calculation;
  const report = await read;
  despiker?.finish();
  monitor.finish();
  tables?.finish(monitor);

  const summary = monitor.summary();
  report.warnings.push(...doubtsAbout(summary), ...(despiker?.remarks() ?? []));
  page?.write(monitor, settings, report);
  return { analysis: { ...summary, events: monitor.transients.events(), gateNm: monitor.gateNm, ...report }, monitor };
}

async function analyzeEach(paths: string[], flags: Flags): Promise<void> {
  // A bad flag is told once, and not as the fault of every file.
  checkOptions(flags);
  const drive = await driveFromFlags(flags);
  const each = await import('./analyze-each.js');
  await each.analyzeEach(
    paths,
    flags,
    Object.keys(drive.settings.parts),
    async (file) => (await calculate([file], flags, { drive })).analysis,
  );
}

async function analyze(files: string[], flags: Flags): Promise<void> {
  if (flags.each) return analyzeEach(files, flags);
  if (flags.csv)
    throw new UserError(
      '--csv gives a row for each file, so it needs --each. For the tables of one history, use --export',
    );
  const { analysis } = await calculate(files, flags);
  console.log(flags.json ? JSON.stringify(analysis, null, 2) : summaryLines(analysis).join('\n'));
  printWarnings(analysis.warnings);
  const failure = flags.strict && failureLine(analysis.parts);
  if (failure) {
    console.error(failure);
    process.exitCode = 1;
  }
}

/** The flags that `view` shares. */
export function addAnalysisOptions(command: Command): Command {
  return addRecordingOptions(
    command.argument('<files...>', 'recordings, read as one history in this order; - is standard input'),
  )
    .option('--max-gap <time>', 'a longer interval between rows is a gap and adds no load (default: 20 intervals)')
    .option('--gate <Nm>', 'the rainflow hysteresis; 0 counts every reversal (default: 1 % of the peak rating, or 0)')
    .option('--del-slope <m>', 'give the damage-equivalent load for an S-N line of this slope')
    .option('--del-cycles <n>', 'the number of its cycles (default: one for each second)')
    .option('--accuracy <%>', 'how far the torque may be off, for the range of each life (default: 2 %)')
    .option('--part <model>', 'a part to judge, such as "voith R 390.8"')
    .option('--angle <deg>', "the part's deflection angle or angular misalignment")
    .option('--temperature <C>', 'the temperature at the part')
    .option('--orders <n,n>', "the part's excitations per turn, such as 3 for six cylinders")
    .option('--dynamics <steady>', 'the load has nothing faster than its samples, so slow ones can rate peaks')
    .option('--no-passes', 'look for no roll bites')
    .option('--despike', 'leave out jumps of one or two samples that are faster than a shaft can move')
    .option('--config <file>', 'take the parts and settings of a drive from this configuration')
    .option('--drive <id>', 'the drive, where the configuration has several')
    .option('--export <folder>', 'write the spectra, every cycle and every event there, as CSV')
    .option('--report <file.html>', 'write a condition report that prints on A4');
}

export function define(command: Command): void {
  addAnalysisOptions(command)
    .addOption(
      new Option('--each', 'judge each file, and each file of a folder, by itself: one row for each').conflicts([
        'export',
        'report',
      ]),
    )
    .addOption(new Option('--csv', 'with --each: print the rows as CSV').conflicts('json'))
    .option('--strict', 'exit with status 1 if a check of a part fails')
    .option('--json', 'print one JSON document')
    .action(analyze);
}
