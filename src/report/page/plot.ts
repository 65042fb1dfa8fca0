/** The frame of a chart as SVG, so that a report needs no script and prints sharp. */
import { formatNumber } from '../../signal/format.js';
import { dayOf, midnight, timeOfDay } from '../calendar.js';
import { type Content, html, type Markup } from './html.js';

const MARGIN = { left: 46, right: 16, top: 20, bottom: 34 };
const HEIGHT = 148;
const WIDTHS = { whole: 700, half: 342 };
const CLOCK_STEPS_MIN = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720];
const DAY_MS = 86_400_000;

export interface Axis {
  title: string;
  /** From 0 at one end to 1 at the other. */
  place(value: number): number;
  ticks: [value: number, text: string][];
}

function roundStep(range: number, count: number): number {
  const decade = 10 ** Math.floor(Math.log10(range / count));
  return decade * ([1, 2, 5].find((times) => times * decade >= range / count) ?? 10);
}

/** `unit` is what one of the ticks' numbers stands for. `widened` runs the axis out to the next ticks. */
export function linearAxis(title: string, lowest: number, highest: number, { unit = 1, widened = true } = {}): Axis {
  const top = highest > lowest ? highest : lowest + (Math.abs(lowest) || 1);
  const step = roundStep(top - lowest, 6);
  const [from, to] = widened ? [Math.floor(lowest / step) * step, Math.ceil(top / step) * step] : [lowest, top];
  const ticks: Axis['ticks'] = [];
  for (let i = Math.ceil(from / step - 1e-9); i <= to / step + 1e-9; i++)
    ticks.push([i * step, formatNumber((i * step) / unit)]);
  return { title, place: (value) => (value - from) / (to - from), ticks };
}

export function torqueAxis(title: string, lowestNm: number, highestNm: number): Axis {
  const large = Math.max(-lowestNm, highestNm) >= 10_000;
  return linearAxis(`${title} [${large ? 'kN·m' : 'N·m'}]`, lowestNm, highestNm, { unit: large ? 1000 : 1 });
}

/** The least value stands clear of the low end, so that its bar shows. */
export function logAxis(title: string, least: number, most: number): Axis {
  const [from, to] = [Math.floor(Math.log10(least / 2)), Math.floor(Math.log10(most)) + 1];
  const every = Math.ceil((to - from) / 6);
  const ticks: Axis['ticks'] = [];
  for (let power = to; power >= from; power -= every)
    ticks.push([10 ** power, Math.abs(power) > 3 ? `1e${power}` : formatNumber(10 ** power)]);
  return { title, place: (value) => Math.max(0, (Math.log10(value) - from) / (to - from)), ticks };
}

export function calendarAxis(fromMs: number, toMs: number): Axis {
  const leastStepMs = (toMs - fromMs) / 8;
  const minutes = CLOCK_STEPS_MIN.find((step) => step * 60_000 >= leastStepMs);
  const date = new Date(midnight(fromMs));
  const ticks: Axis['ticks'] = [];
  while (date.getTime() <= toMs) {
    const timeMs = date.getTime();
    if (timeMs >= fromMs) ticks.push([timeMs, timeMs === midnight(timeMs) ? dayOf(timeMs) : timeOfDay(timeMs)]);
    if (minutes) date.setMinutes(date.getMinutes() + minutes);
    else date.setDate(date.getDate() + Math.ceil(leastStepMs / DAY_MS));
  }
  return { title: '', place: (value) => (value - fromMs) / (toMs - fromMs), ticks };
}

/** Values to the coordinates of the drawing. */
export interface Canvas {
  x(value: number): number;
  y(value: number): number;
  left: number;
  right: number;
  bottom: number;
}

export function plot(
  caption: string,
  size: keyof typeof WIDTHS,
  [across, up]: [Axis, Axis],
  draw: (canvas: Canvas) => Content,
): Markup {
  const width = WIDTHS[size];
  const { left, top } = MARGIN;
  const [right, bottom] = [width - MARGIN.right - (across.title ? 0 : 14), HEIGHT - MARGIN.bottom];
  const between = (from: number, to: number, share: number): number =>
    Math.round(10 * (from + (to - from) * Math.min(1, Math.max(0, share)))) / 10;
  const x = (value: number): number => between(left, right, across.place(value));
  const y = (value: number): number => between(bottom, top, up.place(value));
  const grid = [
    ...across.ticks.map(([value]) => `M${x(value)} ${top}V${bottom + 3}`),
    ...up.ticks.map(([value]) => `M${left - 3} ${y(value)}H${right}`),
  ];
  return html`<figure class="${size}"><figcaption>${caption}</figcaption>
<svg viewBox="0 0 ${width} ${across.title ? HEIGHT : HEIGHT - 14}" role="img" aria-label="${caption}">
<path class="grid" d="${grid}"/>
${across.ticks.map(([value, text]) => html`<text x="${x(value)}" y="${bottom + 15}" text-anchor="middle">${text}</text>`)}
${up.ticks.map(([value, text]) => html`<text x="${left - 6}" y="${y(value) + 3.5}" text-anchor="end">${text}</text>`)}
<text x="${right}" y="${HEIGHT - 4}" text-anchor="end">${across.title}</text><text y="11">${up.title}</text>
${draw({ x, y, left, right, bottom })}</svg></figure>`;
}
