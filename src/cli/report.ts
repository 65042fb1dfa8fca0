import type { Command } from 'commander';
import { loadConfig } from '../config/load.js';
import { dayOf, describeSpan, fileNameOf, midnight } from '../report/calendar.js';
import { reportOfPeriod } from '../report/of-period.js';
import { checkReportName, writeReport } from '../report/report-file.js';
import { driveVerdict, HEADLINES, reportVerdict } from '../report/verdict.js';
import { UserError } from '../signal/user-error.js';
import { readStore } from '../store/reader.js';

interface Flags {
  from?: string;
  to?: string;
  drive?: string;
  output?: string;
  json?: true;
}

const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?))?$/;

/** A day alone stands for all of it: its start in `--from`, and its end in `--to`. */
function timeOf(flag: '--from' | '--to', text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const [, day, time] = DATE_AND_TIME.exec(text.trim()) ?? [];
  const timeMs = Date.parse(`${day}T${time ?? '00:00'}`);
  // JavaScript would take 30 February for 2 March.
  if (Number.isNaN(timeMs) || dayOf(Date.parse(`${day}T12:00`)) !== day)
    throw new UserError(`${flag}: "${text}" is not a date; write it like 2026-03-01 or "2026-03-01 06:00"`);
  return flag === '--to' && time === undefined ? midnight(timeMs, 1) : timeMs;
}

function report(configFile: string, { from, to, drive, output, json }: Flags): void {
  const request = { fromMs: timeOf('--from', from), toMs: timeOf('--to', to), drive };
  if (output !== undefined) checkReportName('--output', output);
  const config = loadConfig(configFile);
  const store = readStore(config.dataDir);
  const made = reportOfPeriod(store, config, request, Date.now());
  store.close();
  const file = output ?? fileNameOf(made.subject, made.span, drive);
  writeReport(file, made);
  const verdict = reportVerdict(made);
  const drives = made.drives.map((each) => ({ id: each.id, ...driveVerdict(each) }));
  if (json) {
    const [first, end] = [made.span.fromMs, made.span.toMs].map((timeMs) => new Date(timeMs).toISOString());
    console.log(JSON.stringify({ file, from: first, to: end, ...verdict, drives }, null, 2));
    return;
  }
  const lines = [{ id: 'gateway', ...verdict }, ...drives].flatMap(({ id, findings }) =>
    findings.map(({ text }) => `  ${id}: ${text}`),
  );
  console.log([`${describeSpan(made.span)}: ${HEADLINES[verdict.level]}`, ...lines, `Wrote ${file}`].join('\n'));
}

export function define(command: Command): void {
  command
    .argument('<config>', 'the YAML configuration. The gateway may be running')
    .option('--from <date>', 'the first day, or a day and a local time (default: six days before the last)')
    .option('--to <date>', 'the last day, or a day and a local time (default: now)')
    .option('--drive <id>', 'this drive alone')
    .option('-o, --output <file>', 'the HTML file (default: GATEWAY-FIRST-to-LAST.html, in this folder)')
    .option('--json', 'print the verdict as one JSON document')
    .action(report);
}
