import type { VNode } from 'preact';
import { Button } from '../controls/buttons.js';
import { changeQuery } from '../state/place.js';
import type { AxisRange } from './axes.js';

/** The stretch of time in the URL, if it has one. */
export function zoomedSpan(query: URLSearchParams): AxisRange | null {
  const [from, to] = ['from', 'to'].map((name) => Number.parseFloat(query.get(name) ?? ''));
  return from >= 0 && from < to && to < 1e14 ? [from, to] : null;
}

/** Keeps the span's length where it can, moving it back inside `bounds`. */
export function keptWithin([from, to]: AxisRange, [earliest, latest]: AxisRange, shortest: number): AxisRange {
  const length = Math.min(latest - earliest, Math.max(shortest, to - from));
  const start = Math.max(earliest, Math.min((from + to - length) / 2, latest - length));
  return [start, start + length];
}

export function zoomTo(wanted: AxisRange, bounds: AxisRange, shortestMs: number): void {
  const [from, to] = keptWithin(wanted, bounds, shortestMs);
  // Whole milliseconds, unless the span has only a few.
  const parts = 10 ** Math.max(0, Math.ceil(Math.log10(20 / (to - from))));
  changeQuery({ from: Math.floor(from * parts) / parts, to: Math.ceil(to * parts) / parts });
}

export function unzoom(): void {
  changeQuery({ from: null, to: null });
}

/** What dragging does, for keyboards and fingers. */
export function ZoomButtons({
  span: [from, to],
  onZoom,
}: {
  span: AxisRange;
  onZoom: (span: AxisRange) => void;
}): VNode {
  const by = (start: number, end: number) => () => onZoom([from + start * (to - from), to + end * (to - from)]);
  return (
    <div class="joined">
      <Button icon="left" label="Move left" onClick={by(-0.5, -0.5)} />
      <Button icon="zoomOut" label="Zoom out" onClick={by(-0.5, 0.5)} />
      <Button icon="zoomIn" label="Zoom in" onClick={by(0.25, -0.25)} />
      <Button icon="right" label="Move right" onClick={by(0.5, 0.5)} />
    </div>
  );
}

/** Ten samples. */
export const shortestSpanMs = (intervalS: number): number => 10_000 * intervalS;

/** What to ask for to draw a span: a little more, so that the line leaves the plot at both ends. */
export function closeUp([from, to]: AxisRange): { from: number; to: number; points: number } {
  const margin = (to - from) / 8;
  return { from: Number(Math.max(0, from - margin).toFixed(6)), to: Number((to + margin).toFixed(6)), points: 2500 };
}
