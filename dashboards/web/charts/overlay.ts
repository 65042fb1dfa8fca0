/** A second period, run, pass or drive in the same plot. It is drawn as an outline, over the first one's filled shape. */
import type { Sheet } from '../sheet.js';
import type { Canvas, Pen } from './canvas.js';
import type { Tip } from './chart.js';

export interface Overlay<Data> {
  names: [own: string, other: string];
  data: Data;
}

export const overlayPen = ({ palette }: Canvas): Pen => ({ colour: palette.other, width: 1.5 });

export function overlayLegend(
  overlay: Overlay<unknown> | undefined,
  own = 'band',
  other = 'other',
): [string, string][] {
  if (!overlay) return [];
  return [
    [own, overlay.names[0]],
    [other, overlay.names[1]],
  ];
}

/** The rows of the cursor for both, each under its name. */
export function bothRows<Data>(
  own: Data,
  overlay: Overlay<Data> | undefined,
  rowsOf: (data: Data) => Tip['rows'],
): Tip['rows'] {
  if (!overlay) return rowsOf(own);
  return [own, overlay.data].flatMap((data, i): Tip['rows'] => [[overlay.names[i]], ...rowsOf(data)]);
}

/** The columns of the second stand to the right, with its name in their titles. */
export function bothSheets<Data>(
  own: Data,
  overlay: Overlay<Data> | undefined,
  sheetFor: (data: Data) => Sheet,
): Sheet {
  const others = Object.entries(overlay ? sheetFor(overlay.data) : {});
  return {
    ...sheetFor(own),
    ...Object.fromEntries(others.map(([title, column]) => [`${overlay?.names[1]}: ${title}`, column])),
  };
}
