import type { Command } from 'commander';
import type { Listened } from '../analysis/diagnosis/examine.js';
import { RecordingDiagnosis } from '../analysis/diagnosis/recording-diagnosis.js';
import type { Diagnosis } from '../messages/diagnosis.js';
import type { RecordingReport } from '../messages/recording.js';
import type { RecordingOptions } from '../recordings/options.js';
import { headlineOf, levelRows, partRows } from '../report/diagnosis-words.js';
import { findUnit, unitProblem } from '../signal/units.js';
import { UserError } from '../signal/user-error.js';
import { type PartFlags, partsFromFlags } from './diagnose-parts.js';
import { columns } from './print-checks.js';
import { printReading, printWarnings, readWithProgress } from './recording-options.js';

interface Flags extends PartFlags, RecordingOptions {
  channel?: string;
  unit?: string;
  config?: string;
  drive?: string;
  sensor?: string;
  baseline?: string;
  report?: string;
  strict?: true;
  json?: true;
}

async function diagnoseFile(
  file: string,
  options: RecordingOptions,
  listened: Listened[],
  earlier?: Diagnosis,
): Promise<[Diagnosis, RecordingReport]> {
  const diagnosis = new RecordingDiagnosis(listened, earlier);
  const reading = await readWithProgress([file], options, (samples) => diagnosis.add(samples));
  return [diagnosis.finish(), reading];
}

async function readBaseline(file: string, options: RecordingOptions, listened: Listened[]): Promise<Diagnosis> {
  if (!listened.some((each) => 'teeth' in each)) throw new UserError('--baseline is for gears. A bearing needs none');
  const [baseline, { warnings }] = await diagnoseFile(file, options, listened);
  printWarnings(warnings);
  const unfit = baseline.parts.find(({ gear }, i) => 'teeth' in listened[i] && !gear);
  if (unfit) throw new UserError(`--baseline ${file}: ${unfit.reason}`);
  return baseline;
}

function linesOf(diagnosis: Diagnosis): string[] {
  const parts = diagnosis.parts.flatMap((part) => ['', headlineOf(part), ...columns(partRows(part))]);
  return [
    ...parts.slice(1),
    ...(diagnosis.levels ? ['', 'Overall levels', ...columns(levelRows(diagnosis.levels))] : []),
  ];
}

async function diagnose(file: string, flags: Flags): Promise<void> {
  const unit = flags.unit === undefined ? undefined : findUnit(flags.unit, 'acceleration');
  if (flags.unit !== undefined && !unit) throw new UserError(`--unit: ${unitProblem(flags.unit, 'acceleration')}`);
  const reports = flags.report === undefined ? undefined : await import('../report/of-diagnosis.js');
  reports?.checkReportName('--report', flags.report as string);
  const flagged = partsFromFlags(flags);
  if (flags.config === undefined && (flags.drive ?? flags.sensor) !== undefined)
    throw new UserError('--drive and --sensor need --config');
  if (flags.config !== undefined && flagged.length > 0)
    throw new UserError('Describe the parts by flags or by --config, not both');
  const configured =
    flags.config === undefined
      ? undefined
      : (await import('./diagnose-config.js')).configuredSensor(flags.config, flags);
  const listened = configured?.listened ?? flagged;
  if (listened.length === 0) {
    throw new UserError(
      'Say what to look for: --fault-orders outer=3.58,inner=5.42,element=2.36,cage=0.40; or --elements, ' +
        '--element-diameter and --pitch-diameter; or --teeth; or --config',
    );
  }
  const options = {
    ...configured?.options,
    ...flags,
    ...(flags.channel !== undefined && { torque: flags.channel }),
    accelerometer: { ...configured?.options.accelerometer, ...(unit && { unit }) },
  };

  const earlier = flags.baseline === undefined ? undefined : await readBaseline(flags.baseline, options, listened);
  const [diagnosis, reading] = await diagnoseFile(file, options, listened, earlier);
  diagnosis.warnings.unshift(...reading.warnings);
  console.log(flags.json ? JSON.stringify(diagnosis, null, 2) : linesOf(diagnosis).join('\n'));
  printReading({ ...reading, warnings: diagnosis.warnings });
  reports?.writeDiagnosisReport(flags.report as string, diagnosis, reading.recordings[0], Date.now());
  if (flags.strict && diagnosis.verdict !== 'no-fault-found') process.exitCode = 1;
}

export function define(command: Command): void {
  command
    .argument('<file>', 'a recording of any format; - is standard input')
    .option('--channel <column>', "the accelerometer's column: a name, or a number counted from 1")
    .option('--unit <unit>', 'g, mg, m/s2, mm/s2 or in/s2 (default: from the header)')
    .option('--rate <Hz>', 'rows a second, in place of a time column')
    .option('--speed <column>', "the shaft's speed: a column, or a constant such as 1797rpm")
    .option('--speed-unit <unit>', 'rpm, krpm, rad/s or rev/s (default: from the header)')
    .option(
      '--fault-orders <list>',
      'such as outer=3.5848,inner=5.4152,element=2.3567,cage=0.3983; element is the spin, not its double',
    )
    .option('--elements <count>', 'in place of --fault-orders: the balls or rollers in one row')
    .option('--element-diameter <length>', 'of one ball or roller, such as 7.94mm')
    .option('--pitch-diameter <length>', 'of the circle through their centres')
    .option('--contact-angle <angle>', 'in degrees (default: 0)')
    .option('--teeth <count>', 'look at a gear wheel on this shaft')
    .option('--config <file>', 'take the bearings and gears from a configuration')
    .option('--drive <id>', 'with --config: the drive, if there are several')
    .option('--sensor <id>', 'with --config: its accelerometer, if there are several')
    .option('--baseline <file>', 'for gears: a recording from when they were sound, at the same speed and load')
    .option('--time <column>', 'the time column: a name, or a number counted from 1')
    .option('--time-unit <unit>', 's, ms, us, ns, min, h or d (default: from the header, else s)')
    .option('--time-format <form>', 'hh:mm:ss, mm:ss:cc, hh:mm or mm:ss, for a clock that reads in two ways')
    .option('--missing <value>', 'a code for "no value"; may be repeated', (value, earlier: string[] = []) => [
      ...earlier,
      value,
    ])
    .option('--date-order <order>', 'dmy, mdy or ymd, for dates such as 01/02/2024')
    .option('--decimal <mark>', 'point or comma, for numbers such as 1,234')
    .option('--report <file>', 'draw the evidence in one HTML file')
    .option('--strict', 'exit with status 1 on a fault, or if a part is not rated')
    .option('--json', 'print one JSON document')
    .action(diagnose);
}
