import { exceedance } from '../../analysis/exceedance.js';
import { oscillations, peakPosition } from '../../analysis/vibration/peak-position.js';
import type { LimitLine } from '../../messages/part.js';
import type { LoadSpectrumTable, RainflowMatrix } from '../../messages/spectra.js';
import { formatNumber, formatTorque } from '../../signal/format.js';
import type { TorqueTrace } from '../report.js';
import { type Content, html, type Markup } from './html.js';
import { type Axis, type Canvas, calendarAxis, linearAxis, logAxis, plot, torqueAxis } from './plot.js';

/** A limit further above the load than this would only flatten the trace. */
const LIMIT_IN_VIEW = 2;
const SPECTRUM_POINTS = 400;
/** Of the highest line. A lower ripple gets no label. */
const NOTABLE_PEAK = 0.1;
const LEAST_LINES = 80;

export type PeakLimit = LimitLine & { part: string };

/** One closed outline for each stretch without a gap. */
function band({ at, step, minNm, maxNm }: TorqueTrace, { x, y }: Canvas): string {
  let [path, upper, lower]: [string, string[], string[]] = ['', [], []];
  for (let i = 0; i <= at.length; i++) {
    const [low, high] = [minNm[i] ?? null, maxNm[i] ?? null];
    if (low !== null && high !== null) {
      for (const time of new Set([at[i], at[i] + step])) {
        upper.push(`${x(time)} ${y(high)}`);
        lower.push(`${x(time)} ${y(low)}`);
      }
    } else if (upper.length > 0) {
      path += `M${[...upper, ...lower.reverse()].join(' ')}Z`;
      [upper, lower] = [[], []];
    }
  }
  return path;
}

function elapsedAxis({ at, step }: TorqueTrace): Axis {
  const endS = at[at.length - 1] + step;
  const [name, unit] = endS > 3 * 3600 ? ['h', 3600] : endS > 600 ? ['min', 60] : ['s', 1];
  const axis = linearAxis(`Time [${name}]`, at[0] / unit, endS / unit, { widened: false });
  return {
    ...axis,
    place: (timeS) => axis.place(timeS / unit),
    ticks: axis.ticks.map(([value, text]) => [value * unit, text]),
  };
}

export function traceChart(caption: string, trace: TorqueTrace, dated: boolean, limit?: PeakLimit): Content {
  const values = [...trace.minNm, ...trace.maxNm].filter((value) => value !== null);
  if (values.length === 0) return false;
  const reached = (lineNm: number): boolean => values.some((value) => value / lineNm >= 1 / LIMIT_IN_VIEW);
  const lines = limit ? [limit.torqueNm, -limit.torqueNm].filter(reached) : [];
  const name = limit && `Peak limit of ${limit.part}: ${formatTorque(limit.torqueNm)} at the sensor`;
  const time = dated ? calendarAxis(trace.at[0], trace.at[trace.at.length - 1] + trace.step) : elapsedAxis(trace);
  const torque = torqueAxis('Torque', Math.min(0, ...values, ...lines), Math.max(0, ...values, ...lines));
  return plot(caption, 'whole', [time, torque], (canvas) => [
    html`<path class="load" d="${band(trace, canvas)}"/>`,
    lines.map((lineNm) => html`<path class="limit" d="M${canvas.left} ${canvas.y(lineNm)}H${canvas.right}"/>`),
    name && html`<text x="${canvas.right}" y="11" text-anchor="end">${lines.length > 0 && '– – '}${name}</text>`,
  ]);
}

export function loadSpectrumChart({ torqueClasses }: LoadSpectrumTable): Content {
  const used = torqueClasses.filter(({ timeS }) => timeS > 0);
  if (used.length === 0) return false;
  const totalS = used.reduce((sum, { timeS }) => sum + timeS, 0);
  const shares = used.map(({ timeS }) => (100 * timeS) / totalS);
  const torque = torqueAxis('Torque', Math.min(0, used[0].fromNm), Math.max(0, used[used.length - 1].toNm));
  const time = logAxis('Share of the time [%]', Math.min(...shares), Math.min(99, Math.max(...shares)));
  return plot('Load spectrum', 'half', [torque, time], ({ x, y, bottom }) => {
    const bars = used.map(({ fromNm, toNm }, i) => `M${x(fromNm)} ${bottom}V${y(shares[i])}H${x(toNm)}V${bottom}Z`);
    return html`<path class="bars" d="${bars}"/>`;
  });
}

export function exceedanceChart(caption: string, matrix: RainflowMatrix): Content {
  const steps = exceedance(matrix);
  if (steps.length === 0) return false;
  const axes: [Axis, Axis] = [
    logAxis('Cycles of at least this range', steps[0].cycles, steps[steps.length - 1].cycles),
    torqueAxis('Range', 0, 2 * steps[0].amplitudeNm),
  ];
  return plot(caption, 'half', axes, ({ x, y, left, bottom }) => {
    const outline = steps.map(({ amplitudeNm, cycles }) => `V${y(2 * amplitudeNm)}H${x(cycles)}`);
    return html`<path class="load" d="M${left} ${bottom}${outline}V${bottom}Z"/>`;
  });
}

const SPECTRA = {
  frequency: { caption: 'Mean amplitude spectrum', title: 'Frequency [Hz]', place: (at: string): string => `${at} Hz` },
  order: {
    caption: 'Mean order spectrum',
    title: 'Order [cycles a turn]',
    place: (at: string): string => `order ${at}`,
  },
};

/** Entry i of `amplitudeNm` is at i · step. Neighbouring lines are merged by their highest, so no peak is lost. */
export function spectrumChart(kind: keyof typeof SPECTRA, step: number, amplitudeNm: number[]): Markup {
  const { caption, title, place } = SPECTRA[kind];
  const highestNm = Math.max(...amplitudeNm.slice(1));
  // The axis ends where nothing visible is left.
  const lastVisible = amplitudeNm.findLastIndex((value) => value >= highestNm / 50);
  const shown = amplitudeNm.slice(0, Math.max(Math.ceil(1.5 * lastVisible), LEAST_LINES));
  const merged = Math.ceil(shown.length / SPECTRUM_POINTS);
  const lines: number[] = [];
  for (let i = 1; i < shown.length; i += merged) {
    const group = shown.slice(i, i + merged);
    lines.push(i + group.indexOf(Math.max(...group)));
  }
  const [peak] = oscillations(amplitudeNm, NOTABLE_PEAK * highestNm);
  const label =
    peak !== undefined &&
    `peak ${formatTorque(amplitudeNm[peak])} at ${place(formatNumber(peakPosition(amplitudeNm, peak) * step, 3))}`;
  const across = linearAxis(title, 0, (shown.length - 1) * step, { widened: false });
  return plot(
    caption,
    'half',
    [across, torqueAxis('Amplitude', 0, highestNm)],
    ({ x, y, right }) => html`<path class="line" d="M${lines.map((i) => `${x(i * step)} ${y(shown[i])}`).join(' ')}"/>
<text x="${right}" y="11" text-anchor="end">${label}</text>`,
  );
}
