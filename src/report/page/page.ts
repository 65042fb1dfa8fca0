/** A report as one HTML file. It has no script and refers to nothing outside itself. */
import { alarmTitle, reasonInWords } from '../../alarms/titles.js';
import type { Run } from '../../messages/run.js';
import { soonest } from '../../parts/wear/lives.js';
import { version } from '../../runtime/version.js';
import { describeSpan, momentOf, timeZone } from '../calendar.js';
import { type DriveReport, livesOf, type Report } from '../report.js';
import {
  coverageOf,
  driveVerdict,
  formatCoverage,
  HEADLINES,
  reportVerdict,
  type Verdict,
  worstFirst,
} from '../verdict.js';
import { alarmTable, driveName, driveSection } from './drive-section.js';
import { type Content, html, list, type Markup, prose, table } from './html.js';
import { findingList, levelMark } from './marks.js';
import { formatDue, formatShare, UNKNOWN } from './parts-section.js';
import { STYLE } from './style.js';

type Judged = Verdict & { drive: DriveReport; anchor: string };

const FOR_ALL = [
  'Time that was not measured adds no load and uses no life, so the true peaks and wear are at least as high as these.',
  "The margin is what is left of the limit, with the maker's factors. Life is in running hours.",
  'The range of a life holds the accuracy of the torque, the tolerance of the angle and the scatter of the duty.',
];
const FOR_A_PERIOD = [
  'Each rule is shown at its worst in the period. Only the life that is used, and the life that is left, are ' +
    'totals since fitting, as they stood at the last sample of the period.',
  'The settings that are listed, and the limit in the charts, are those of the day on which the report was written.',
];

function overviewRow({ drive, level, anchor }: Judged): Content[] {
  const parts = drive.figures?.parts ?? [];
  const [closest] = parts
    .flatMap(({ id, checks }) => checks.map(({ rule, utilisation }) => ({ name: `${id}.${rule}`, utilisation })))
    .filter(({ utilisation }) => utilisation !== null)
    .sort((a, b) => (b.utilisation ?? 0) - (a.utilisation ?? 0));
  const first = soonest(parts.flatMap(livesOf));
  return [
    html`<a href="#${anchor}">${driveName(drive)}</a>`,
    levelMark(level, level === 'not-rated' ? 'Partly rated' : undefined),
    closest ? alarmTitle(closest.name) : UNKNOWN,
    formatShare(closest?.utilisation ?? null),
    first ? formatDue(first.life) : UNKNOWN,
    formatCoverage(coverageOf(drive)),
  ];
}

function tally(drives: Judged[]): string {
  const levels = [...new Set(drives.map(({ level }) => level))];
  const counts = levels.map(
    (each) => `${drives.filter(({ level }) => level === each).length} ${HEADLINES[each].toLowerCase()}`,
  );
  return `${drives.length} drives: ${counts.join(', ')}.`;
}

function verdictSection(report: Report, drives: Judged[]): Markup {
  const { level, findings } = reportVerdict(report);
  const unjudged = drives.every(({ drive }) => !drive.figures?.parts.length) && level === 'not-rated';
  const headline = html`<p>${levelMark(level, unjudged ? 'Not judged' : undefined)}</p>`;
  if (drives.length === 1)
    return html`<div class="verdict ${level}">${headline}${findingList([...drives[0].findings, ...findings].sort(worstFirst))}</div>`;
  const headings = ['Drive', 'Verdict', 'Closest to its limit', '>Utilisation', '>First end of life', '>Measured'];
  return html`<div class="verdict ${level}">${headline}<p>${tally(drives)}</p>${findingList(findings)}</div>
${table(headings, drives.map(overviewRow))}
${drives.map(
  ({ drive, findings }) => findings.length > 0 && html`<h4>${driveName(drive)}</h4>${findingList(findings)}`,
)}`;
}

const RUN_VERDICTS = {
  pass: ['ok', 'Passed'],
  fail: ['act', 'Failed'],
  inconclusive: ['not-rated', 'Inconclusive'],
} as const;

function runSection({ verdict, results, tags }: Run, drives: DriveReport[]): Markup {
  const [level, headline] = RUN_VERDICTS[verdict];
  const words = Array.isArray(tags) ? tags : Object.entries(tags).map(([name, value]) => `${name}: ${value}`);
  const lines = Object.entries(results).flatMap(([drive, { reasons, notJudged }]) =>
    [
      ...reasons.map(reasonInWords),
      ...(notJudged.length > 0 ? [`Not judged: ${notJudged.map(alarmTitle).join(', ')}.`] : []),
    ].map((line) => html`<b>${drives.find(({ id }) => id === drive)?.label ?? drive}:</b> ${prose(line)}`),
  );
  return html`<div class="verdict ${level}"><p>${levelMark(level, headline)}</p>${lines.length > 0 && list(lines)}</div>
${words.length > 0 && html`<p class="quiet">Tags: ${words.join(', ')}</p>`}`;
}

/** In pieces, a drive at a time, so that a large report can give way to other work. */
export function* renderReport(report: Report): Generator<string> {
  const { subject, span, simulated, alarms, remarks } = report;
  const drives = report.drives
    .map((drive, i): Judged => ({ ...driveVerdict(drive), drive, anchor: `drive-${i + 1}` }))
    .sort(worstFirst);
  const { run } = report;
  const period = run
    ? `${momentOf(run.from, true)} to ${momentOf(run.to ?? run.from, true)}`
    : span && describeSpan(span);
  const several = drives.length > 1;
  const basis = html`${alarms.length > 0 && html`<h3>Alarms of the gateway</h3>${alarmTable(alarms)}`}
<div class="together"><h3>How to read this report</h3>
<div class="assumptions">${list([...FOR_ALL, ...(span ? FOR_A_PERIOD : []), ...remarks])}</div></div>`;
  yield html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Condition report: ${subject}${period && `, ${period}`}</title><style>${STYLE}</style></head>
<body class="${several && 'several'}"><header><span class="quiet">Condition report</span><h1>${subject}</h1>
<p>${period && html`<b>${period}</b> · `}<span class="quiet">Written by shaftwatch ${version()} on ${momentOf(report.writtenMs)}. Times are in ${timeZone()}.</span></p>
${simulated && html`<p><b>Simulated data: no figure of this report was measured.</b></p>`}</header>
${run ? runSection(run, report.drives) : verdictSection(report, drives)}
${several && basis}`.text;
  for (const { drive, anchor } of drives) yield driveSection(drive, anchor, period !== null).text;
  yield html`${!several && basis}</body></html>\n`.text;
}
