import type { Command } from 'commander';
import { readPart, selectWith } from '../config/duty.js';
import type { Selection } from '../messages/sizing.js';
import { seriesToSelectFrom } from '../parts/sizing/selection.js';
import { addDutyFlags, judgeOf } from './duty-flags.js';
import { assessmentLines } from './print-checks.js';
import { blamingFlags, type Flags, namingFlags, partOf } from './sizing-flags.js';

const EXAMPLES = `
Examples:
  shaftwatch select reich TOK --power 400kW --speed 1500 --temperature 70
  shaftwatch select voith R --steps duty.csv --angle 4 --life 50000h
  shaftwatch select ringspann A --bore 20 --torque 10Nm --peak 30Nm

Exit status: 0 a size was found, 1 none holds the duty, 2 bad usage, a bad file, or too little to decide by.`;

function selectionLines({ series, model, outcome, reason, assessment }: Selection, alone: boolean): string[] {
  if (!assessment)
    return [`${series}: ${outcome === 'too-small' ? 'no size holds this duty' : 'undecided'}. ${reason}`];
  const discs = assessment.figures.find(({ name }) => name === 'discs');
  const [verdict, ...details] = assessmentLines(assessment);
  return [
    `${series}: the smallest size is ${model}${discs ? `, in a pack of ${discs.value}` : ''}.`,
    ...(reason ? [`  The size below: ${reason}.`] : []),
    ...(alone ? ['', verdict, ...details] : [`  ${verdict}`]),
  ];
}

async function select(text: string, flags: Flags, command: Command): Promise<void> {
  const all = seriesToSelectFrom(text, partOf(flags), readPart);
  const sizes = all.flatMap((series) => series.sizes);
  if (sizes.length === 0) throw all[0].misfit;
  const { written, by } = await judgeOf(command, sizes);
  const selections = selectWith(all, written, by);
  const texts = selections.map((each) =>
    selectionLines(each, all.length === 1)
      .map(namingFlags)
      .join('\n'),
  );
  console.log(flags.json ? JSON.stringify({ selections }, null, 2) : texts.join('\n\n'));
  const outcomes = selections.map(({ outcome }) => outcome);
  if (!outcomes.includes('selected')) process.exitCode = outcomes.includes('too-small') ? 1 : 2;
}

export function define(command: Command): void {
  command
    .argument('[series...]', 'A maker or a series, such as voith R or ROBA-ES 98ShA. Default: every series')
    .option('--json', 'Print one JSON document')
    .addHelpText('after', EXAMPLES)
    .action((words: string[], flags: Flags) => blamingFlags(() => select(words.join(' '), flags, command)));
  addDutyFlags(command);
}
