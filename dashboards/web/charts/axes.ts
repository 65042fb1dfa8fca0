import type uPlot from 'uplot';
import { date, elapsed, number, timeOfDay } from '../format.js';
import { FONT_FAMILY, type Palette } from './palette.js';

export type AxisRange = [from: number, to: number];

export interface Axis {
  span: AxisRange;
  /** What it shows, with its unit. */
  label?: string;
  /** `time` is in milliseconds since 1970. `elapsed` is in milliseconds too, and is shown in seconds. */
  scale?: 'time' | 'elapsed' | 'log';
  /** The values are divided by this for their labels, as for kN·m. */
  factor?: number;
  hidden?: boolean;
}

const DAY_MS = 86_400_000;
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

/** The lowest and highest of all values that are known. */
export function extent(...columns: (readonly (number | null)[])[]): AxisRange | null {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const column of columns) {
    for (const value of column) {
      if (value === null) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return low <= high ? [low, high] : null;
}

/** With a margin, and widened to round figures so that a live axis seldom moves. An end at zero stays there. */
export function roomy(span: AxisRange | null): AxisRange {
  const [low, high] = span ?? [0, 1];
  const size = high - low || Math.abs(high) / 10 || 1;
  const step = 10 ** Math.floor(Math.log10(size / 2)) / 4;
  const from = low === 0 ? 0 : Math.floor((low - size * 0.04) / step) * step;
  return [from, Math.ceil((high + size * 0.06) / step) * step];
}

export function powerOfTen(value: number): string {
  const exponent = Math.round(Math.log10(value));
  if (Math.abs(exponent) < 4) return number(value);
  return `10${String(exponent)
    .replace('-', '⁻')
    .replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)])}`;
}

function timeLabel(timeMs: number, stepMs: number): string {
  const time = timeOfDay(timeMs, stepMs < 1000);
  if (stepMs < 60_000) return time;
  if (stepMs >= 28 * DAY_MS) return date(timeMs).slice(0, 7);
  if (stepMs < DAY_MS && time !== '00:00:00') return time.slice(0, 5);
  return new Date(timeMs).toLocaleDateString('en-GB', { day: 'numeric', month: 'short' });
}

function decades([from, to]: AxisRange): number[] {
  const first = Math.ceil(Math.log10(from) - 1e-9);
  return Array.from({ length: Math.floor(Math.log10(to) + 1e-9) - first + 1 }, (_, i) => 10 ** (first + i));
}

/** `latest` gives the axis as it is now, since its span changes while the plot lives. */
export function axisOptions(latest: () => Axis, upright: boolean, palette: Palette): uPlot.Axis {
  const { label, scale, hidden } = latest();
  const font = `11px ${FONT_FAMILY}`;
  const tickLabel = (value: number, step: number): string => {
    if (scale === 'time') return timeLabel(Math.round(value), step);
    if (scale === 'elapsed') return elapsed(value, step);
    const shown = value / (latest().factor ?? 1);
    return scale === 'log' ? powerOfTen(shown) : number(Math.abs(value) < step / 1e6 ? 0 : shown, 7);
  };
  return {
    font,
    stroke: palette.muted,
    grid: { stroke: palette.grid, width: 1 },
    ticks: { show: false },
    gap: 6,
    size: upright ? 46 : hidden ? 6 : 24,
    space: upright
      ? (_plot, _axis, _from, _to, heightPx) => (heightPx < 120 ? 17 : Math.max(26, heightPx / 10))
      : scale && scale !== 'log'
        ? 96
        : 64,
    values: (_plot, splits, _axis, _space, step) => splits.map((value) => (hidden ? '' : tickLabel(value, step))),
    ...(label && { label, labelFont: font, labelSize: 16, labelGap: 0 }),
    ...(scale === 'log' && { splits: () => decades(latest().span), filter: (_plot, splits) => splits }),
  };
}
