import type { LoadEvent } from '../messages/event.js';
import type { Life, PartSummary } from '../messages/part.js';
import type { Analysis } from '../messages/recording.js';
import type { DriveSummary } from '../messages/summary.js';
import { describeModes, describeRinging, describeTeeth } from '../parts/describe-train.js';
import { INPUT_NAMES } from '../parts/wear/life-range.js';
import { describeRecordings } from '../recordings/describe.js';
import { formatDuration, formatNumber, formatTorque } from '../signal/format.js';
import { checkLines, columns } from './print-checks.js';

const SHOWN_EVENTS = 5;

type Row = [label: string, text: string];

const torque = (valueNm: number | null): string => (valueNm === null ? 'not known' : formatTorque(valueNm));

function loadRows({ load, coveredS }: Analysis): Row[] {
  const { equivalentTorqueNm, equivalentSpeedRpm, revolutions, runningS, noSpeedS } = load;
  if (revolutions === null) return [['Load', 'there is no speed, so no revolutions, M_E or bearing life']];
  const unknown = `; no speed for ${formatDuration(noSpeedS)} (${formatNumber((100 * noSpeedS) / coveredS, 2)} %)`;
  const running = `${formatNumber(revolutions)} revolutions in ${formatDuration(runningS ?? 0)} of running`;
  return [
    [
      'Load',
      equivalentSpeedRpm === null
        ? 'the shaft does not turn'
        : `M_E ${torque(equivalentTorqueNm)} at n_E ${formatNumber(equivalentSpeedRpm)} rpm`,
    ],
    ['', running + (noSpeedS > 0 ? unknown : '')],
  ];
}

function damageRows({ damageEquivalent: load }: Analysis['rainflow']): Row[] {
  if (!load) return [];
  return [
    [
      '',
      `damage-equivalent range ${torque(load.rangeNm)} for ${formatNumber(load.cycles)} cycles at slope ${load.slope}`,
    ],
  ];
}

function driveRows(analysis: Analysis): Row[] {
  const { samples, coveredS, gapS, rainflow, gateNm } = analysis;
  const { minNm, maxNm, meanNm, rmsNm } = analysis.torque;
  const ranges = `; largest range ${torque(rainflow.maxRangeNm)}, equivalent range ${torque(rainflow.equivalentRangeNm)}`;
  return [
    ['Samples', `${samples.used} used, ${samples.rejected} rejected`],
    ['Time', `${formatDuration(coveredS)} covered, ${gapS > 0 ? `${formatDuration(gapS)} in gaps` : 'no gaps'}`],
    ['Torque', `${torque(minNm)} to ${torque(maxNm)}; mean ${torque(meanNm)}, RMS ${torque(rmsNm)}`],
    ...loadRows(analysis),
    ['Rainflow', `${rainflow.cycles} cycles with a gate of ${torque(gateNm)}${rainflow.cycles > 0 ? ranges : ''}`],
    ...damageRows(rainflow),
  ];
}

const STANDING = { doubtful: 'doubtful; read the findings', unfit: 'UNFIT; some rules cannot be judged' };

function validityLines({ validity: { status, findings } }: Analysis): string[] {
  if (status === 'good') return ['Signal    good; no findings'];
  return [
    `Signal    ${STANDING[status]}`,
    ...findings.flatMap(({ code, message, rules, atS }) => [
      `  ${code}, at ${atS.toFixed(2)} s: ${message}`,
      ...(rules.length > 0 ? [`      Cannot pass: ${rules.join(', ')}`] : []),
    ]),
  ];
}

function eventLines(events: LoadEvent[]): string[] {
  if (events.length === 0) return [];
  const highest = events.toSorted((a, b) => Math.abs(b.extremeNm) - Math.abs(a.extremeNm)).slice(0, SHOWN_EVENTS);
  const hasPass = highest.some(({ kind }) => kind === 'bite');
  const rows = highest.map(({ kind, startS, durationS, extremeNm, taf, tafReliable, ringingHz }) => [
    kind === 'bite' ? 'load step' : kind,
    `${startS.toFixed(2)} s`,
    formatDuration(durationS),
    formatTorque(extremeNm),
    taf === null ? '-' : `${taf.toFixed(2)}${tafReliable ? '' : ' (unreliable)'}`,
    ringingHz === null ? '-' : `${formatNumber(ringingHz, 3)} Hz`,
  ]);
  const title = events.length > SHOWN_EVENTS ? `The ${SHOWN_EVENTS} events with the highest torque` : 'Events';
  const table = [['Kind', 'Start', 'Length', 'Torque', 'TAF', 'Ringing'], ...rows];
  return ['', title, ...columns(table.map((row) => (hasPass ? row : row.slice(0, -2))))];
}

function lifeRow(label: string, life: Life | null): Row[] {
  if (!life || life.consumed === null) return [];
  const consumed = `${formatNumber(100 * life.consumed)} % consumed`;
  const mark = life.spoiledBy ? `NOT RATED (${life.spoiledBy.join(', ')}): ` : '';
  const { lifeRangeH, widestInput } = life;
  if (life.lifeH === null || !lifeRangeH || !widestInput) return [[label, `${mark}no wear at this duty; ${consumed}`]];
  const range = lifeRangeH.map((hours) => formatNumber(hours, 3)).join(' to ');
  return [
    [
      label,
      `${mark}${formatNumber(life.lifeH)} h at this duty; ${consumed}, ${formatNumber(life.remainingH ?? 0)} h left`,
    ],
    ['', `range ${range} h, widened most by ${INPUT_NAMES[widestInput]}`],
    ...(life.provisional ? [['', 'provisional: it rests on less than a day of running'] as Row] : []),
  ];
}

function partLines({ id, model, bearingLife, fatigue, otherLives = [], checks }: PartSummary): string[] {
  const lives = [
    ...lifeRow('Bearing life L_h', bearingLife),
    ...lifeRow('Fatigue (estimate)', fatigue),
    ...(fatigue?.doubtful
      ? [['', `${formatNumber(100 * fatigue.doubtful)} % of the life is doubtful: it comes from spikes`] as Row]
      : []),
    ...otherLives.flatMap((life) => {
      const [label, teeth] = [life.title[0].toUpperCase() + life.title.slice(1), describeTeeth(life)];
      const rows = lifeRow(label, life);
      return teeth ? [...rows, [rows.length > 0 ? '' : label, teeth] as Row] : rows;
    }),
  ];
  return ['', `${id}: ${model}`, ...columns(lives), ...checkLines(checks)];
}

/** Figures that are right for what was read, and yet may not be what the user thinks. */
export function doubtsAbout({ samples, coveredS, gapS, load }: DriveSummary): string[] {
  const rejectedShare = samples.rejected / (samples.used + samples.rejected);
  const inGaps = `${formatDuration(gapS)} lie in gaps and add no load, against ${formatDuration(coveredS)} covered`;
  return [
    gapS > coveredS &&
      rejectedShare < 0.25 &&
      `${inGaps}. If the logger writes only on change or changed its rate, raise --max-gap`,
    gapS > coveredS && rejectedShare >= 0.25 && `${inGaps}, since ${samples.rejected} rows have no torque`,
    load.revolutions !== null &&
      load.noSpeedS > coveredS / 4 &&
      `the speed is not known for ${formatDuration(load.noSpeedS)} of ${formatDuration(coveredS)}, which add no revolutions and use no bearing life`,
  ].filter((doubt) => doubt !== false);
}

/** The checks that fail, or nothing where none does. */
export function failureLine(parts: PartSummary[]): string | undefined {
  const failed = parts.flatMap(({ id, checks }) =>
    checks.flatMap(({ rule, ok }) => (ok === false ? `${id}.${rule}` : [])),
  );
  return failed.length > 0 ? `FAILED: ${failed.join(', ')}` : undefined;
}

export function summaryLines(analysis: Analysis): string[] {
  return [
    ...describeRecordings(analysis.recordings),
    '',
    ...columns(driveRows(analysis), ''),
    ...validityLines(analysis),
    ...eventLines(analysis.events),
    ...(analysis.train
      ? ['', `Torsional modes: ${describeModes(analysis.train)}. ${describeRinging(analysis.train)}`]
      : []),
    ...analysis.parts.flatMap(partLines),
  ];
}
