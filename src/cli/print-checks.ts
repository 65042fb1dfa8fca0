import type { Check } from '../messages/part.js';
import type { Assessment } from '../messages/sizing.js';
import { formatFigure } from '../parts/rule.js';
import { formatNumber, formatTorque } from '../signal/format.js';

const VERDICTS: Record<Check['status'], string> = {
  ok: 'ok',
  warning: 'warning',
  failed: 'FAILED',
  'not-rated': 'not rated',
};

/** Rows as lines, with each column as wide as its widest cell. */
export function columns(rows: string[][], indent = '  '): string[] {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column].length))) ?? [];
  return rows.map(
    (row) =>
      indent +
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
  );
}

/** A table of demand, limit and margin, with the arithmetic of each rule under its row. */
export function checkLines(checks: Check[]): string[] {
  const [header, ...rows] = columns([
    ['Rule', 'Demand', 'Limit', 'Margin', 'Verdict'],
    ...checks.map(({ rule, demand, limit, unit, utilisation, status }) => [
      rule,
      demand === null ? '-' : formatFigure(demand, unit),
      limit === null ? '-' : formatFigure(limit, unit),
      utilisation === null ? '-' : `${(100 - 100 * utilisation).toFixed(1)} %`,
      VERDICTS[status],
    ]),
  ]);
  return [
    header,
    ...rows.flatMap((row, i) => [
      row,
      ...[checks[i].arithmetic, checks[i].note ?? []].flat().map((line) => `      ${line}`),
    ]),
  ];
}

function verdictLine({ model, checks, closestRule, utilisation }: Assessment): string {
  const having = (ok: boolean | null): string =>
    checks.flatMap((check) => (check.ok === ok ? check.rule : [])).join(', ');
  const notRated = having(null) && ` Not rated: ${having(null)}.`;
  if (having(false)) return `${model} FAILS ${having(false)}.${notRated}`;
  if (utilisation === null) return `${model} cannot be judged: no rule is rated.`;
  const closest = `Closest to its limit: ${closestRule}, at ${formatNumber(100 * utilisation, 3)} %.`;
  return `${model} ${notRated ? 'holds the rules that are rated' : 'holds this duty'}. ${closest}${notRated}`;
}

export function assessmentLines(assessment: Assessment): string[] {
  const figures = assessment.figures.map(({ label, value, unit }) => [
    label,
    unit === 'Nm' ? formatTorque(value) : `${formatNumber(value, 5)}${unit === 'deg' ? '°' : ` ${unit}`}`,
  ]);
  const sections = [
    [verdictLine(assessment)],
    checkLines(assessment.checks),
    columns(figures),
    assessment.assumptions.map((line) => `  ${line}`),
  ];
  return sections.filter((lines) => lines.length > 0).flatMap((lines, i) => (i > 0 ? ['', ...lines] : lines));
}
