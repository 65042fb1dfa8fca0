/** What the lines above a table say of its time: the step between rows, or the unit of a time column. */
import { findUnit } from '../../../signal/units.js';
import { parseNumber, provenMark, roughValue } from '../../../text/written-number.js';
import { splitCells, withoutCommentMark } from './cells.js';
import { HEADER_LINES } from './header.js';
import type { Table } from './table.js';

const RATE =
  /^(?:(?:sampl(?:e|ing)|scan|data|log(?:ging)?)[ _]?(?:rate|freq(?:uency)?)|fs|abtast(?:rate|frequenz)|messrate|fr[eé]quence d.[eé]chantillonnage)\b(.*)/i;
const SAMPLES_A_SECOND = /^(k?)(?:S|Sa|samples)(?:\/|p|per)?s(?:ec)?$/i;
const STEP = /^(?:dt|(?:sampl(?:e|ing)|log(?:ging)?)[ _]?(?:interval|period)|time[ _]?step|abtastintervall)\b(.*)/i;
const SETTING = /^([^\d]*)(\d(?:[\d.,']| (?=\d{3}))*(?<=\d)(?:e[+-]?\d+)?)[\s,;"]*([^\s,;"]*)[\s,;"]*$/i;
const TIME_UNIT =
  /\b(?:(?:time(?:stamp)?s?|zeit|temps|horizontal)[ _]?(?:units?|einheit|(?:is |are )?in|en)|unit[eé] de temps)[\s:=,;"[(]+(\p{L}+)/iu;

/** The value of text such as `= 20 ms`, `[Hz]: 1000` or `;1000;Hz`. The rows show what `1.000` means. */
function settingIn(text: string, dimension: 'time' | 'frequency', { rows }: Table): number | undefined {
  const [, before = '', number = '', after] = SETTING.exec(text) ?? [];
  const unit = findUnit((after || before.replace(/[^\p{L}]/gu, '')).replace(SAMPLES_A_SECOND, '$1Hz'), dimension);
  const values = parseNumber(number)?.values;
  if (!unit || !values) return undefined;
  const mark = values['.'] === values[','] ? '.' : (provenMark([number]) ?? provenMark(rows.flat()));
  return (mark && values[mark] * unit.factor) || undefined;
}

/** The time step that these lines state for a column, as LabVIEW and catman do, or for the whole table. */
export function statedStepS(lines: string[], table: Table, column: number): number | undefined {
  for (const line of lines.slice(-HEADER_LINES).reverse()) {
    const bare = withoutCommentMark(line).replace(/^"/, '');
    const cells = splitCells(line, table.separator);
    if (cells[0] === 'Delta_X') return roughValue(cells[column] ?? '') || undefined;
    const step = settingIn(STEP.exec(cells[column] ?? '')?.[1] ?? STEP.exec(bare)?.[1] ?? '', 'time', table);
    const rate = settingIn(RATE.exec(bare)?.[1] ?? '', 'frequency', table);
    if (step || rate) return step ?? 1 / (rate as number);
  }
  return undefined;
}

/** The unit in a line such as `Time unit: ms`. One such as `Run time in min: 5` gives a value, and is passed over. */
export function statedTimeUnit(lines: string[]): string | undefined {
  return lines
    .slice(-HEADER_LINES)
    .map((line) => TIME_UNIT.exec(line))
    .find(
      (found) =>
        found && findUnit(found[1], 'time') && !/^\W*\d/.test(found.input.slice(found.index + found[0].length)),
    )?.[1];
}
