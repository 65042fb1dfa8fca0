import type { VNode } from 'preact';
import { type Sheet, sheetOf } from '../sheet.js';
import { type Axis, type AxisRange, extent } from './axes.js';
import type { Canvas } from './canvas.js';
import { Chart, type Tip } from './chart.js';
import type { Palette } from './palette.js';

export interface Cells {
  columns: AxisRange[];
  rows: AxisRange[];
  /** By [row][column]. A cell with 0 stays empty. */
  amounts: number[][];
}

interface HeatmapProps extends Cells {
  label: string;
  x: Omit<Axis, 'span'>;
  y: Omit<Axis, 'span'>;
  /** A map that stands beside it. Both get the same axes and shades, so that they can be compared by eye. */
  beside?: Cells;
  /** What x, y and the amounts are called in its CSV file, with their base units. */
  titles: [x: string, y: string, amount: string];
  say: (amount: number) => string;
  /** How many powers of ten the shades span at most. */
  decades: number;
  tip: (row: number, column: number) => Tip;
  annotate?: (canvas: Canvas) => void;
}

const SHADES = 32;
const FEWEST_CLASSES = 12;

/** The colours are written as #rrggbb. */
function shades(palette: Palette): string[] {
  const stops = [palette['heat-low'], palette['heat-middle'], palette['heat-high']];
  const channel = (colour: string, i: number): number => Number.parseInt(colour.slice(1 + 2 * i, 3 + 2 * i), 16);
  return Array.from({ length: SHADES }, (_, shade) => {
    const along = (2 * shade) / (SHADES - 1);
    const stop = Math.min(1, Math.floor(along));
    const [from, to] = stops.slice(stop);
    const mixed = [0, 1, 2].map((i) => channel(from, i) + (channel(to, i) - channel(from, i)) * (along - stop));
    return `rgb(${mixed.map(Math.round)})`;
  });
}

/** A drive that runs at one speed fills one class, which should not look like the whole range. */
function whole(spans: AxisRange[]): AxisRange {
  const [from, to] = extent(spans.flat()) ?? [0, 1];
  const margin = spans.length < FEWEST_CLASSES ? ((to - from || 1) * (FEWEST_CLASSES / spans.length - 1)) / 2 : 0;
  return [from >= 0 ? Math.max(0, from - margin) : from - margin, to + margin];
}

/** One row for each cell that is not empty. */
function cellsOf({ columns, rows, amounts, titles: [x, y, amount] }: HeatmapProps): Sheet {
  const cells = amounts.flatMap((line, row) => line.flatMap((size, column) => (size > 0 ? [{ row, column }] : [])));
  return sheetOf(cells, {
    [`from ${x}`]: ({ column }) => columns[column][0],
    [`to ${x}`]: ({ column }) => columns[column][1],
    [`from ${y}`]: ({ row }) => rows[row][0],
    [`to ${y}`]: ({ row }) => rows[row][1],
    [amount]: ({ row, column }) => amounts[row][column],
  });
}

/** Shades are logarithmic, since the rare cell matters as much as the common one. */
export function Heatmap(props: HeatmapProps): VNode {
  const { label, x, y, columns, rows, amounts, say, decades, tip, annotate, beside } = props;
  const [smallest, most] = extent([...amounts, ...(beside?.amounts ?? [])].flat().filter((amount) => amount > 0)) ?? [
    1, 1,
  ];
  const least = Math.max(smallest, most / 10 ** decades);
  const shadeOf = (amount: number): number =>
    most === least
      ? SHADES - 1
      : Math.round(((SHADES - 1) * Math.log(Math.max(amount, least) / least)) / Math.log(most / least));
  const holding = (spans: AxisRange[], value: number): number =>
    spans.findIndex(([from, to]) => value >= from && value < to);
  return (
    <div class="charts">
      <Chart
        label={label}
        height={280}
        x={{ ...x, span: whole([...columns, ...(beside?.columns ?? [])]) }}
        y={{ ...y, span: whole([...rows, ...(beside?.rows ?? [])]) }}
        data={() => cellsOf(props)}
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
