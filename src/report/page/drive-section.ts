import { alarmTitle, inWords } from '../../alarms/titles.js';
import { worstWear } from '../../analysis/transients/notable-events.js';
import { describeChanges } from '../../drive/ledger/describe.js';
import { assumptionsOf } from '../../parts/describe.js';
import { describeModes, describeRinging } from '../../parts/describe-train.js';
import { peakLines } from '../../parts/limits.js';
import { ratePart } from '../../parts/rated-part.js';
import { formatDuration, formatNumber, formatTorque } from '../../signal/format.js';
import { furthestFromZero } from '../../signal/peak.js';
import { describeSpan, momentOf } from '../calendar.js';
import type { AlarmTally, DriveReport, Figures, Journal } from '../report.js';
import { coverageOf, formatCoverage } from '../verdict.js';
import { exceedanceChart, loadSpectrumChart, type PeakLimit, spectrumChart, traceChart } from './charts.js';
import { type Content, html, list, type Markup, named, prose, proseOfSettings, table } from './html.js';
import { formatShare, partSection, UNKNOWN } from './parts-section.js';

const LISTED_CORRECTIONS = 20;
const WEAR_HEADINGS = { bearingLife: '>Bearing life used', fatigue: '>Fatigue used' };

const shown = (value: number | null, format: (value: number) => string): string =>
  value === null ? UNKNOWN : format(value);
/** From a million on, in groups of three digits. */
const formatCount = (count: number): string =>
  count < 1e6 ? formatNumber(count) : Math.round(count).toLocaleString('en').replaceAll(',', '\u202f');
const timeCell = (time: string): Markup => html`<time datetime="${time}">${momentOf(time, true)}</time>`;

function figureList(figures: [name: string, value: string][]): Markup {
  return html`<dl>${figures.map(([name, value]) => html`<div><dt>${prose(name)}</dt><dd>${value}</dd></div>`)}</dl>`;
}

function lowestPeakLimit({ configs }: DriveReport): PeakLimit | undefined {
  return Object.entries(configs)
    .flatMap(([id, config]) => peakLines(ratePart(config)).map((line) => ({ ...line, part: id })))
    .sort((a, b) => a.torqueNm - b.torqueNm)[0];
}

function damageFigure({ damageEquivalent: load }: Figures['rainflow']): [string, string][] {
  if (!load) return [];
  return [
    [`Damage-equivalent range, slope ${load.slope}`, `${formatTorque(load.rangeNm)} × ${formatNumber(load.cycles)}`],
  ];
}

function loadSection(drive: DriveReport, { torque, load, rainflow, loadSpectrum, rainflowMatrix }: Figures): Markup {
  const { spectrum, orders } = drive.vibration;
  const figures = figureList([
    ['Peak torque', shown(furthestFromZero(torque), formatTorque)],
    ['Torque from, to', `${shown(torque.minNm, formatTorque)} to ${shown(torque.maxNm, formatTorque)}`],
    ['RMS torque', shown(torque.rmsNm, formatTorque)],
    ['Equivalent torque M_E', shown(load.equivalentTorqueNm, formatTorque)],
    ['Equivalent speed n_E', shown(load.equivalentSpeedRpm, (rpm) => `${formatNumber(rpm)} rpm`)],
    ['Running time', shown(load.runningS, formatDuration)],
    ['Revolutions', shown(load.revolutions, formatCount)],
    ['Rainflow cycles', formatCount(rainflow.cycles)],
    ...damageFigure(rainflow),
    ...(drive.counts.bite > 0 ? [['Passes', String(drive.counts.bite)] as [string, string]] : []),
    ['Overloads', String(drive.counts.overload)],
  ]);
  const caption = 'Torque, from the lowest sample to the highest. Blank time was not measured';
  return html`<div class="together"><h3>Load</h3>${figures}
${traceChart(caption, drive.trace, drive.span !== null, lowestPeakLimit(drive))}</div>
<div>${loadSpectrumChart(loadSpectrum)} ${exceedanceChart(drive.span ? 'Rainflow cycles that closed in the period' : 'Rainflow cycles', rainflowMatrix)}</div>
<div>${spectrum && spectrumChart('frequency', spectrum.stepHz, spectrum.amplitudeNm)}
${orders && spectrumChart('order', orders.stepOrder, orders.amplitudeNm)}
${spectrum && html`<p class="assumptions">The lowest lines of a spectrum hold the changes of load. They are no oscillation, and never named as its peak.</p>`}</div>`;
}

function eventSection(drive: DriveReport): Markup {
  const { events, waveform } = drive;
  if (events.length === 0)
    return html`<h3>Events</h3><p>${lowestPeakLimit(drive) ? 'No overload was found.' : 'No part has a peak rating, so an overload cannot be told.'}</p>`;
  const hasPass = events.some(({ kind }) => kind === 'bite');
  const hasProduct = events.some(({ product }) => product);
  const lives = (['bearingLife', 'fatigue'] as const).filter((life) =>
    events.some((event) => worstWear(event, life) !== null),
  );
  const rows = events.map((event) => [
    event.time ? timeCell(event.time) : `at ${event.startS.toFixed(2)} s`,
    event.kind === 'bite' ? 'pass' : event.kind,
    ...(hasProduct ? [event.product ?? UNKNOWN] : []),
    formatTorque(event.peakNm),
    ...(hasPass
      ? [
          shown(event.taf, (taf) => taf.toFixed(2) + (event.tafReliable ? '' : '*')),
          shown(event.ringingHz, (hertz) => `${formatNumber(hertz, 3)} Hz`),
        ]
      : []),
    formatDuration(event.durationS),
    ...lives.map((life) => formatShare(worstWear(event, life))),
  ]);
  const doubtful = events.some(({ tafReliable }) => tafReliable === false);
  return html`<div class="together"><h3>Highest events</h3>
${table(['Start', 'Kind', ...(hasProduct ? ['Product'] : []), '>Peak', ...(hasPass ? ['>TAF', '>Ringing'] : []), '>Duration', ...lives.map((life) => WEAR_HEADINGS[life])], rows)}
<p class="assumptions">${hasPass && 'TAF is the peak over the steady torque. The peak of a pass is that of its bite, with the noise taken out. Its wear includes that of an overload within it. '}${doubtful && '* The samples were too slow or too noisy to show it.'}</p></div>
${waveform && traceChart(`Waveform of the event at ${momentOf(waveform.time, true)}`, waveform.trace, false, lowestPeakLimit(drive))}`;
}

export function alarmTable(alarms: AlarmTally[]): Markup {
  if (alarms.length === 0) return html`<p>No alarm was raised, and none stood.</p>`;
  const rows = alarms.map(({ alarm, priority, raised, time, message, stateAtEnd }) => [
    html`${named(alarm, alarmTitle(alarm))}<br><small>${priority}</small>`,
    raised || 'before',
    stateAtEnd && inWords(stateAtEnd.replace('returned-', 'returned, ')),
    html`<small>${timeCell(time)}</small> ${prose(message)}`,
  ]);
  return table(['Alarm', '>Raised', 'State at the end', 'At its worst'], rows, 'alarms');
}

function journalSection({ alarms, notes }: Journal): Markup {
  const rows = notes.map(({ time, user, message, note }) => [
    timeCell(time),
    user,
    [prose(message), note && html` <q>${note}</q>`],
  ]);
  return html`<h3>Alarms</h3>${alarmTable(alarms)}
${notes.length > 0 && html`<h3>Work done</h3>${table(['Time', 'By', 'What'], rows)}`}`;
}

function correctionSection({ corrections = [] }: DriveReport): Content {
  const rows = corrections
    .slice(0, LISTED_CORRECTIONS)
    .map(({ id, from, to, factor, time, user, note, changes }) => [
      id,
      [Date.parse(from) === 0 ? 'the start' : timeCell(from), ' to ', timeCell(to)],
      factor === null ? 'struck' : `torque × ${formatNumber(factor, 7)}`,
      html`<small>${timeCell(time)}, ${user}:</small> <q>${note}</q> ${describeChanges(changes)}`,
    ]);
  const more = corrections.length - rows.length;
  return (
    rows.length > 0 &&
    html`<h3>Corrections</h3>${table(['>No.', 'Period', 'Correction', 'Entered'], rows)}
<p class="assumptions">The figures of this report hold these corrections${more > 0 && `, and ${more} older ones`}. Alarms are listed as they were raised.</p>`
  );
}

function coverageSection(drive: DriveReport, { coveredS, samples, load, rainflowMatrix }: Figures): Markup {
  const assumptions = Object.entries(drive.configs).flatMap(([id, config]) => {
    const sentences = assumptionsOf(ratePart(config));
    return sentences.length > 0 ? html`<b>${id}.</b> ${proseOfSettings(sentences.join(' '))}` : [];
  });
  const figures = figureList([
    ['Measured', formatCoverage(coverageOf(drive))],
    ['Not measured', formatDuration(Math.max(0, Number((drive.durationS - coveredS).toFixed(3))))],
    ['Speed unknown', formatDuration(Math.max(0, load.noSpeedS))],
    ['Samples used', formatCount(samples.used)],
    ['Samples rejected', formatCount(samples.rejected)],
  ]);
  const summed = drive.span && `The figures are summed over ${describeSpan(drive.span)}. `;
  const gate = `Ranges up to ${formatTorque(rainflowMatrix.gateNm)} are not counted as cycles.`;
  return html`<div class="together"><h3>Data coverage and assumptions</h3>${figures}
<div class="assumptions">${list([[summed, gate], ...assumptions])}</div></div>`;
}

export const driveName = ({ id, label }: DriveReport): Markup => named(id, label ?? id);

export function driveSection(drive: DriveReport, anchor: string, isNamed: boolean): Markup {
  const { span, figures, journal } = drive;
  const measured = figures && [
    figures.parts.map((part) => partSection(part, span !== null)),
    drive.train && html`<h3>Torsional modes</h3><p>${describeModes(drive.train)}. ${describeRinging(drive.train)}</p>`,
    loadSection(drive, figures),
    eventSection(drive),
  ];
  const body: Content = [
    measured ?? html`<p>There is no torque sample of this drive in the period.</p>`,
    correctionSection(drive),
    journal && journalSection(journal),
    figures && coverageSection(drive, figures),
  ];
  const heading = isNamed && html`<h2>${driveName(drive)}</h2>`;
  return html`<section class="${figures ? 'drive' : 'unmeasured'}" id="${anchor}">${heading}\n${body}</section>\n`;
}
