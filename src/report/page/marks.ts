/** How a state shows: a sign and a word, with colour on top. */
import type { Check } from '../../messages/part.js';
import { type Finding, HEADLINES, type Level } from '../verdict.js';
import { html, type Markup, prose } from './html.js';

const SIGNS: Record<Level, string> = { act: '■', 'no-data': '◆', watch: '▲', 'not-rated': '○', ok: '✓' };
const STATUSES: Record<Check['status'], [Level, string]> = {
  failed: ['act', 'failed'],
  warning: ['watch', 'warning'],
  'not-rated': ['not-rated', 'not rated'],
  ok: ['ok', 'ok'],
};

export function levelMark(level: Level, words = HEADLINES[level]): Markup {
  return html`<span class="level ${level}">${SIGNS[level]} ${words}</span>`;
}

export function statusMark({ status }: Check): Markup {
  return levelMark(...STATUSES[status]);
}

export function findingList(findings: Finding[]): Markup {
  return html`<ul class="findings">${findings.map(({ level, text, names }) => html`<li title="${names?.join(', ')}">${levelMark(level, '')}${prose(text)}</li>\n`)}</ul>`;
}
