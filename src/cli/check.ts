import type { Command } from 'commander';
import { readPart } from '../config/duty.js';
import { ratePart } from '../parts/rated-part.js';
import { addDutyFlags, judgeOf } from './duty-flags.js';
import { assessmentLines } from './print-checks.js';
import { blamingFlags, type Flags, namingFlags, partOf } from './sizing-flags.js';

const EXAMPLES = `
Examples:
  shaftwatch check reich TOK 410 F2.14 --power 400kW --speed 1500 --temperature 70
  shaftwatch check voith R 390.8 --steps duty.csv --angle 4 --life 50000h
  shaftwatch check voith S 180.5 --recording shift.csv --angle 4

Exit status: 0 no rule fails, 1 a rule fails, 2 bad usage or file.`;

async function check(model: string, flags: Flags, command: Command): Promise<void> {
  const part = ratePart(readPart({ model, ...partOf(flags) }));
  const judge = await judgeOf(command, [part]);
  const assessment = judge.by(judge.written, part.family)(part);
  console.log(
    flags.json ? JSON.stringify(assessment, null, 2) : assessmentLines(assessment).map(namingFlags).join('\n'),
  );
  if (assessment.ok === false || (flags.strict && assessment.ok === null)) process.exitCode = 1;
}

export function define(command: Command): void {
  command
    .argument('<model...>', 'As the maker writes it, such as voith R 390.8')
    .option('--json', 'Print one JSON document')
    .option('--strict', 'Exit with 1 also when a rule is not rated')
    .addHelpText('after', EXAMPLES)
    .action((words: string[], flags: Flags) => blamingFlags(() => check(words.join(' '), flags, command)));
  addDutyFlags(command);
}
