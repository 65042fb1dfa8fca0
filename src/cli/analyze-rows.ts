/** The row that `analyze --each` gives for one file, in each of its forms. */
import type { Life, PartSummary } from '../messages/part.js';
import type { Analysis, ColumnUsed } from '../messages/recording.js';
import { columnsUsed } from '../recordings/describe.js';
import { formatDuration, formatNumber, formatTorque } from '../signal/format.js';
import { type CsvValue, csvLine } from '../text/csv.js';
import { columns } from './print-checks.js';

export type Result = PartSummary['status'] | 'doubtful' | 'not-read';

/** A file with its analysis, or with the reason why there is none. */
export type Outcome = { file: string; result: Result } & (({ error: null } & Analysis) | { error: string });

export interface RowPrinter {
  add(outcome: Outcome): void;
  finish(): void;
}

type Write = (text: string) => void;
type Field = [name: string, value: (analysis: Analysis) => CsvValue];

/** The worst first. */
const PART_RESULTS = ['failed', 'warning', 'not-rated'] as const;
const RESULT_WORDS: Partial<Record<Result, string>> = {
  failed: 'FAILED',
  'not-rated': 'not rated',
  'not-read': 'NOT READ',
};
const MOST_READINGS = 5;
const MOST_RULES = 2;

/** It is `ok` only where every check is rated and holds, and nothing casts doubt on the signal or on how it was read. */
export function resultOf({ parts, validity, warnings }: Analysis): Exclude<Result, 'not-read'> {
  const worst = PART_RESULTS.find((status) => parts.some((part) => part.status === status));
  if (worst) return worst;
  if (parts.length === 0 || validity.status === 'unfit') return 'not-rated';
  return validity.status === 'good' && warnings.length === 0 ? 'ok' : 'doubtful';
}

/** The rules that a result other than `ok` comes from. */
function rulesOf(analysis: Analysis): string[] {
  const { parts } = analysis;
  const result = resultOf(analysis);
  return parts.flatMap(({ id, checks }) =>
    checks.flatMap(({ rule, status }) =>
      status !== result || status === 'ok' ? [] : parts.length > 1 ? `${id}.${rule}` : rule,
    ),
  );
}

function findingsOf({ validity }: Analysis): string[] {
  return [...new Set(validity.findings.map(({ code }) => code))];
}

function nameOf(used: ColumnUsed | null): string | undefined {
  return used ? `${used.name ?? `column ${used.column}`} [${used.unit}]` : undefined;
}

const FIELDS: Field[] = [
  ['rules', (analysis) => rulesOf(analysis).join(' ')],
  ['validity', ({ validity }) => validity.status],
  ['findings', (analysis) => findingsOf(analysis).join(' ')],
  ['start', ({ recordings }) => recordings[0].start],
  ['samplesUsed', ({ samples }) => samples.used],
  ['samplesRejected', ({ samples }) => samples.rejected],
  ['intervalS', ({ recordings }) => recordings[0].intervalS],
  ...(['coveredS', 'gapS'] as const).map((key): Field => [key, (analysis) => analysis[key]]),
  ...(['minNm', 'maxNm', 'meanNm', 'rmsNm'] as const).map((key): Field => [key, ({ torque }) => torque[key]]),
  ...(['equivalentTorqueNm', 'equivalentSpeedRpm', 'revolutions'] as const).map(
    (key): Field => [key, ({ load }) => load[key]],
  ),
  ...(['cycles', 'maxRangeNm', 'equivalentRangeNm'] as const).map(
    (key): Field => [key, ({ rainflow }) => rainflow[key]],
  ),
  ['damageEquivalentRangeNm', ({ rainflow }) => rainflow.damageEquivalent?.rangeNm],
];

const READING_FIELDS: Field[] = [
  ['timeColumn', ({ recordings }) => nameOf(recordings[0].time)],
  ['torqueColumn', ({ recordings }) => nameOf(recordings[0].torque)],
  ['speedColumn', ({ recordings }) => nameOf(recordings[0].speed)],
  ['warnings', ({ warnings }) => warnings.join(' | ')],
];

function partFields(id: string): Field[] {
  const field = (name: string, value: (part: PartSummary) => CsvValue): Field => [
    `${id}.${name}`,
    ({ parts }) => parts.filter((part) => part.id === id).map(value)[0],
  ];
  return [
    ...(['status', 'closestRule', 'utilisation'] as const).map((key) => field(key, (part) => part[key])),
    ...(['bearingLife', 'fatigue'] as const).flatMap((life) => [
      field(`${life}.consumed`, (part) => part[life]?.consumed),
      field(`${life}.lifeH`, (part) => part[life]?.lifeH),
      field(`${life}.lifeLowH`, (part) => part[life]?.lifeRangeH?.[0]),
      field(`${life}.lifeHighH`, (part) => part[life]?.lifeRangeH?.[1]),
    ]),
  ];
}

export function csvRows(partIds: string[], write: Write): RowPrinter {
  const fields = [...FIELDS, ...partIds.flatMap(partFields), ...READING_FIELDS];
  write(csvLine(['file', 'result', ...fields.map(([name]) => name), 'error']));
  return {
    add(outcome): void {
      const values = fields.map(([, value]) => (outcome.error === null ? value(outcome) : null));
      write(csvLine([outcome.file, outcome.result, ...values, outcome.error?.split('\n')[0]]));
    },
    finish(): void {},
  };
}

/** One array, written as it grows. */
export function jsonRows(write: Write): RowPrinter {
  let joint = '[';
  return {
    add(outcome): void {
      write(`${joint}\n${JSON.stringify(outcome, null, 2)}`);
      joint = ',';
    },
    finish: (): void => write('\n]\n'),
  };
}

function partCells({ parts, closestPart }: Analysis): string[] {
  const lives = parts.flatMap((part): (Life | null)[] => [part.bearingLife, part.fatigue, ...(part.otherLives ?? [])]);
  const shortestH = Math.min(...lives.flatMap((life) => life?.lifeH ?? []));
  const rule = closestPart && (parts.length > 1 ? `${closestPart.id}.${closestPart.rule}` : closestPart.rule);
  return [
    closestPart ? `${formatNumber(100 * closestPart.utilisation, 3)} % ${rule}` : '-',
    Number.isFinite(shortestH) ? `${formatNumber(shortestH, 3)} h` : '-',
  ];
}

function withReasons(word: string, reasons: string[], most = reasons.length): string {
  const more = reasons.length > most ? ` +${reasons.length - most}` : '';
  return reasons.length > 0 ? `${word}: ${reasons.slice(0, most).join(', ')}${more}` : word;
}

function tableCells(analysis: Analysis): string[] {
  const { validity, coveredS, torque, load, rainflow, parts, warnings } = analysis;
  const inNm = (value: number | null): string => (value === null ? '-' : formatTorque(value));
  return [
    withReasons(validity.status, findingsOf(analysis)),
    formatDuration(coveredS),
    ...[torque.minNm, torque.maxNm, load.equivalentTorqueNm].map(inNm),
    load.revolutions === null ? '-' : formatNumber(load.revolutions),
    String(rainflow.cycles),
    ...(parts.length > 0 ? partCells(analysis) : []),
    warnings.length > 0 ? String(warnings.length) : '',
  ];
}

/** Printed at the end, when the widths are known, with the columns that were used and a count of each result. */
export function tableRows(hasParts: boolean, write: Write): RowPrinter {
  const ofParts = hasParts ? ['Closest limit', 'Shortest life'] : [];
  const header = [
    'File',
    'Result',
    'Signal',
    'Time',
    'Min',
    'Max',
    'M_E',
    'Revolutions',
    'Cycles',
    ...ofParts,
    'Warnings',
  ];
  const rows = [header];
  const [results, readings] = [new Map<string, number>(), new Map<string, number>()];
  const count = (counts: Map<string, number>, key: string): unknown => counts.set(key, (counts.get(key) ?? 0) + 1);
  const files = (number: number): string => `${number} file${number === 1 ? '' : 's'}`;
  return {
    add(outcome): void {
      const word = RESULT_WORDS[outcome.result] ?? outcome.result;
      const cells = [
        outcome.file.replace(/\p{Cc}/gu, '?'),
        withReasons(word, outcome.error === null ? rulesOf(outcome) : [], MOST_RULES),
        ...(outcome.error === null ? tableCells(outcome) : []),
      ];
      rows.push(header.map((_, column) => cells[column] ?? ''));
      count(results, word);
      if (outcome.error !== null) return;
      const used = columnsUsed(outcome.recordings[0]).filter(([label]) => label !== 'time');
      count(readings, used.map(([label, text]) => `  ${label.padEnd(7)} ${text}`).join('\n'));
    },
    finish(): void {
      const usual = [...readings].sort((a, b) => b[1] - a[1]).slice(0, MOST_READINGS);
      const lines = [
        ...columns(rows, ''),
        '',
        ...usual.map(([text, number]) => `In ${files(number)}:\n${text}`),
        ...(readings.size > usual.length ? ['The others have other columns; --csv names those of each file.'] : []),
        `${files(rows.length - 1)}: ${[...results].map(([word, number]) => `${number} ${word}`).join(', ')}` +
          (hasParts ? '' : '. To rate them, add --part or --config'),
      ];
      write(`${lines.join('\n')}\n`);
    },
  };
}
