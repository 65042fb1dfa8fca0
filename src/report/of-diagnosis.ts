/** `diagnose --report`: one HTML file with no script. */
import type { BearingEvidence, Diagnosis, GearEvidence, PartDiagnosis } from '../messages/diagnosis.js';
import { FAULT_NAMES } from '../messages/fault-names.js';
import type { Recording } from '../messages/recording.js';
import { columnsUsed, describeExtent } from '../recordings/describe.js';
import { momentOf } from './calendar.js';
import { headlineOf, levelRows, partRows } from './diagnosis-words.js';
import { type Content, html, list, type Markup, table } from './page/html.js';
import { levelMark } from './page/marks.js';
import { linearAxis, plot } from './page/plot.js';
import { STYLE } from './page/style.js';
import { writePage } from './report-file.js';

export { checkReportName } from './report-file.js';

const VERDICTS = {
  fault: ['act', 'Fault'],
  'no-fault-found': ['ok', 'No fault found'],
  'not-rated': ['not-rated', 'Not rated'],
} as const;
const HOW_TO_READ = [
  'A damaged bearing knocks at a fixed multiple of its speed. The envelope spectrum shows such knocks as a row of lines.',
  'The lines of the shaft, its gears and the mains stand at other orders, and are not counted.',
  '"No fault found" is no proof of health: a damaged ball often keeps its flaw out of the track.',
];

/** One chart for each fault that was found, with its harmonics; or one with the first harmonic of all. */
function envelopeCharts({ envelope, findings, thresholdDb }: BearingEvidence): Content {
  const { levelsDb, orderStep, marks, bandHz } = envelope;
  const last = (levelsDb.length - 1) * orderStep;
  const across = linearAxis('Order [per turn of the shaft]', 0, last, { widened: false });
  const up = linearAxis('Over the noise [dB]', 0, 1.15 * Math.max(thresholdDb, ...levelsDb));
  const chart = (caption: string, lines: [order: number, label: string][]): Markup =>
    plot(caption, 'whole', [across, up], ({ x, y, left, right, bottom }) => [
      lines.map(
        ([order, label], i) =>
          html`<path class="limit" d="M${x(order)} 20V${bottom}"/><text x="${x(order) + 3}" y="${29 + 10 * (i % 2)}">${label}</text>`,
      ),
      html`<path class="line" d="M${levelsDb.map((level, i) => `${x(i * orderStep)} ${y(level)}`).join(' ')}"/>`,
      html`<path class="limit" d="M${left} ${y(thresholdDb)}H${right}"/>`,
    ]);
  const sorted = marks.toSorted((a, b) => a.order - b.order);
  return [
    chart(
      `Envelope spectrum of ${bandHz.map(Math.round).join(' to ')} Hz, with the threshold and the fault orders`,
      sorted.map(({ order, fault }) => [order, FAULT_NAMES[fault]]),
    ),
    findings.map(({ fault, order }) => {
      const first = fault === 'rolling-element' ? 2 * order : order;
      const harmonics = [1, 2, 3, 4, 5].filter((h) => h * first < last);
      return chart(
        `${FAULT_NAMES[fault]}: its harmonics`,
        harmonics.map((h) => [h * first, `${h} ×`]),
      );
    }),
  ];
}

function gearCharts({ averageG, residualG, ordersG, teeth, turns }: GearEvidence): Content {
  const turn = (caption: string, values: number[]): Markup =>
    plot(
      caption,
      'half',
      [
        linearAxis('Angle [°]', 0, 360, { widened: false }),
        linearAxis('[g]', Math.min(...values), Math.max(...values)),
      ],
      ({ x, y }) =>
        html`<path class="line" d="M${values.map((value, i) => `${x((360 * i) / values.length)} ${y(value)}`).join(' ')}"/>`,
    );
  const orders = linearAxis('Order [per turn of the wheel]', 0, ordersG.length, { widened: false });
  return [
    html`${turn(`Synchronous average of ${turns} turns`, averageG)}${turn('Without shaft and mesh harmonics', residualG)}`,
    plot(
      `Mesh harmonics of ${teeth} teeth, and their sidebands`,
      'whole',
      [orders, linearAxis('Amplitude [g]', 0, Math.max(...ordersG))],
      ({ x, y, bottom }) =>
        html`<path class="line" d="${ordersG.map((amplitude, order) => `M${x(order)} ${bottom}V${y(amplitude)}`)}"/>`,
    ),
  ];
}

function partSection(part: PartDiagnosis): Content {
  const [header, ...rows] = partRows(part);
  return (
    header &&
    html`<h3>${part.part}</h3>${table(header, rows)}${part.bearing && envelopeCharts(part.bearing)}${part.gear && gearCharts(part.gear)}`
  );
}

export function writeDiagnosisReport(path: string, diagnosis: Diagnosis, recording: Recording, nowMs: number): void {
  const [level, headline] = VERDICTS[diagnosis.verdict];
  const read = [describeExtent(recording), ...columnsUsed(recording).map((use) => use.join(': '))];
  const page = html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Vibration diagnosis: ${recording.file}</title><style>${STYLE}</style></head>
<body><header><span class="quiet">Vibration diagnosis</span><h1>${recording.file}</h1>
<p class="quiet">Written by shaftwatch on ${momentOf(nowMs)}.</p></header>
<div class="verdict ${level}"><p>${levelMark(level, headline)}</p>${list([...diagnosis.parts.map(headlineOf), ...diagnosis.warnings])}</div>
${diagnosis.parts.map(partSection)}
${diagnosis.levels && html`<h3>Overall levels</h3>${table(['Level', '>Value'], levelRows(diagnosis.levels))}`}
<h3>How to read this report</h3><div class="assumptions">${list([...HOW_TO_READ, ...read])}</div></body></html>\n`;
  writePage(path, page.text);
}
