import { capitalised, inWords } from '../../alarms/titles.js';
import type { Check, Life } from '../../messages/part.js';
import { describeTeeth } from '../../parts/describe-train.js';
import { INPUT_NAMES } from '../../parts/wear/life-range.js';
import { formatNumber } from '../../signal/format.js';
import type { PeriodPart } from '../../store/history/load-sums.js';
import { livesOf } from '../report.js';
import { type Content, html, type Markup, named, proseOfSettings, table } from './html.js';
import { statusMark } from './marks.js';

export const UNKNOWN = '–';
const LIFE_HEADINGS: Record<string, string> = {
  'bearing-life': 'Bearings, rated',
  'fatigue-damage': 'Fatigue, estimated',
  'root-damage': 'Tooth roots',
  'flank-damage': 'Tooth flanks',
};

export function formatShare(share: number | null): string {
  if (share === null) return UNKNOWN;
  return share > 0 && share < 1e-8 ? '< 0.000001 %' : `${Number((100 * share).toPrecision(3))} %`;
}

/** Beyond a century, the digits of a rated life mean nothing. */
const LONGEST_H = 1e6;

function formatHours(hours: number | null): string {
  if (hours === null) return UNKNOWN;
  return hours > LONGEST_H ? 'over a million h' : `${formatNumber(hours, 3)} h`;
}

function formatEnd(date: string | null, days: number | null): string {
  return Number(days) > 36_525 ? 'over 100 years' : (date ?? UNKNOWN);
}

export function formatDue({ due, provisional }: Life): string {
  if (!due) return provisional ? 'no date yet' : UNKNOWN;
  return `${formatEnd(due.date, due.days)} (${due.duty} duty)`;
}

/** What the figures of a life rest on. */
function lifeNote(name: string, life: Life, dated: boolean): Content {
  const { remainingRangeH, widestInput, provisional, due } = life;
  const teeth = describeTeeth(life);
  const notes = [
    teeth && `${teeth}${dated ? ', since fitting' : ''}.`,
    remainingRangeH &&
      remainingRangeH[0] <= LONGEST_H &&
      widestInput &&
      `${remainingRangeH.map(formatHours).join(' to ')} are left. That range is widened most by ${INPUT_NAMES[widestInput]}.`,
    provisional && life.remainingH !== null && 'Provisional: it rests on less than a day of running.',
    dated &&
      due?.duty === 'recent' &&
      life.dueDate &&
      `At the lifetime duty the end is ${formatEnd(life.dueDate, life.remainingDays)}.`,
  ].filter(Boolean);
  return notes.length > 0 && html`<p><small>${name}: ${notes.join(' ')}</small></p>`;
}

function checkRow(check: Check): Content[] {
  const { rule, status, utilisation, arithmetic, note } = check;
  const width = Math.min(100, Math.round(100 * (utilisation ?? 0)));
  return [
    named(rule, capitalised(inWords(rule))),
    statusMark(check),
    utilisation === null ? UNKNOWN : `${(100 - 100 * utilisation).toFixed(1)} %`,
    utilisation !== null && html`<span class="bar ${status}"><span style="width:${width}%"></span></span>`,
    proseOfSettings(
      (note ? `${arithmetic}. ${note}` : arithmetic)
        .replace(/^not rated: /, '')
        .replace(/(?<=\d) (?=%|k?N·m|rpm|Hz|mm|°C)/g, '\u00a0'),
    ),
  ];
}

function lifeTable(part: PeriodPart, dated: boolean): Content {
  const rows = livesOf(part).map(({ rule, title, life, used }) => {
    const name =
      (LIFE_HEADINGS[rule] ?? capitalised(title)) +
      (life.spoiledBy ? ` (not to be relied on: ${life.spoiledBy.map(inWords).join(', ')})` : '');
    const outlook = dated ? [formatHours(life.recent.remainingH), formatDue(life)] : [formatHours(life.lifeH)];
    return [name, formatShare(used), formatShare(life.consumed), formatHours(life.remainingH), ...outlook];
  });
  const headings = dated
    ? ['>Used in the period', '>Used since fitting', '>Left at lifetime duty', '>Left at recent duty', '>Due']
    : ['>Used in the recording', '>Used in all', '>Left at this duty', '>Life when new'];
  const notes = livesOf(part).map(({ rule, title, life }) =>
    lifeNote(LIFE_HEADINGS[rule] ?? capitalised(title), life, dated),
  );
  return rows.length > 0 && html`${table(['Life', ...headings], rows)}${notes}`;
}

export function partSection(part: PeriodPart, dated: boolean): Markup {
  return html`<div class="together"><h3>${part.id} <small>${part.model}</small></h3>
${table(['Rule', 'Verdict', '>Margin', 'Utilisation', 'At its worst'], part.checks.map(checkRow), 'checks')}
${lifeTable(part, dated)}</div>`;
}
