import type { VNode } from 'preact';
import { type Axis, extent, type Span } from './axes.js';
import type { Canvas } from './canvas.js';
import { Chart, type Tip } from './chart.js';
import type { Palette } from './palette.js';

interface HeatmapProps {
  label: string;
  x: Omit<Axis, 'span'>;
  y: Omit<Axis, 'span'>;
  columns: Span[];
  rows: Span[];
  /** By [row][column]. A cell with 0 stays empty. */
  amounts: number[][];
  say: (amount: number) => string;
  /** How many powers of ten the shades span at most. */
  decades: number;
  tip: (row: number, column: number) => Tip;
  annotate?: (canvas: Canvas) => void;
}

const SHADES = 32;

/** Both colours are written as #rrggbb. */
function shades({ 'heat-low': low, 'heat-high': high }: Palette): string[] {
  const channel = (colour: string, i: number): number => Number.parseInt(colour.slice(1 + 2 * i, 3 + 2 * i), 16);
  return Array.from({ length: SHADES }, (_, shade) => {
    const mixed = [0, 1, 2].map((i) => channel(low, i) + ((channel(high, i) - channel(low, i)) * shade) / (SHADES - 1));
    return `rgb(${mixed.map(Math.round)})`;
  });
}

/** Shades are logarithmic, since the rare cell matters as much as the common one. */
export function Heatmap({ label, x, y, columns, rows, amounts, say, decades, tip, annotate }: HeatmapProps): VNode {
  const [smallest, most] = extent(amounts.flat().filter((amount) => amount > 0)) ?? [1, 1];
  const least = Math.max(smallest, most / 10 ** decades);
  const shadeOf = (amount: number): number =>
    most === least
      ? SHADES - 1
      : Math.round(((SHADES - 1) * Math.log(Math.max(amount, least) / least)) / Math.log(most / least));
  const holding = (spans: Span[], value: number): number =>
    spans.findIndex(([from, to]) => value >= from && value < to);
  const whole = (spans: Span[]): Span => {
    const [from, to] = extent(spans.flat()) ?? [0, 1];
    return [from, to > from ? to : from + 1];
  };
  return (
    <div class="charts">
      <Chart
        label={label}
        height={280}
        x={{ ...x, span: whole(columns) }}
        y={{ ...y, span: whole(rows) }}
        tip={(atX, atY) => {
          const [row, column] = [holding(rows, atY), holding(columns, atX)];
          return amounts[row]?.[column] > 0 ? tip(row, column) : null;
        }}
        draw={(canvas) => {
          const colours = shades(canvas.palette);
          amounts.forEach((cells, row) => {
            cells.forEach((amount, column) => {
              if (amount > 0) canvas.block(columns[column], rows[row], colours[shadeOf(amount)]);
            });
          });
          annotate?.(canvas);
        }}
      />
      <p class="legend">
        {smallest < least && '≤ '}
        {say(least)} <span class="heat-scale" /> {say(most)}
      </p>
    </div>
  );
}
