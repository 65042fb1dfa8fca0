import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { Icon } from '../controls/icon.js';
import { saveSheet } from '../controls/save.js';
import type { Sheet } from '../sheet.js';
import { useCell } from '../state/cell.js';
import { place } from '../state/place.js';
import { theme } from '../state/theme.js';
import { type Axis, type AxisRange, axisOptions } from './axes.js';
import { Canvas } from './canvas.js';
import { readPalette } from './palette.js';

export interface Tip {
  title: string;
  /** A row with no value is a heading. */
  rows: [label: string, value?: string][];
}

interface ChartProps {
  /** What it shows, for those who cannot see it. */
  label: string;
  height: number;
  x: Axis;
  y: Axis;
  draw: (canvas: Canvas) => void;
  /** What lies under the cursor. */
  tip: (x: number, y: number) => Tip | null;
  /** What it plots, for its CSV file. */
  data: () => Sheet;
  onZoom?: (span: AxisRange) => void;
  onUnzoom?: () => void;
  /** Charts with the same key share their cursor. */
  cursorKey?: string;
}

interface Spot {
  left: number;
  top: number;
}

const LEAST_DRAG_PX = 8;
const ARROWS: Record<string, Spot> = {
  ArrowLeft: { left: -1, top: 0 },
  ArrowRight: { left: 1, top: 0 },
  ArrowUp: { left: 0, top: -1 },
  ArrowDown: { left: 0, top: 1 },
};
const KEY_STEP_PX = 10;

/** uPlot gives the scales, axes, cursor and selection. Envelopes, classes and maps are drawn on its canvas. */
export function Chart(props: ChartProps): VNode {
  const { label, height, x, y, tip } = props;
  const frame = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  const latest = useRef(props);
  latest.current = props;
  const [pointer, setPointer] = useState<Spot | null>(null);

  /** For fingers and keys, since uPlot follows only the mouse. */
  function moveCursor(to: Spot | null): void {
    const { clientWidth = 0, clientHeight = 0 } = plot.current?.over ?? {};
    const within = (position: number, size: number): number => Math.max(0, Math.min(size, position));
    const spot = to && { left: within(to.left, clientWidth), top: within(to.top, clientHeight) };
    plot.current?.setCursor(spot ?? { left: -10, top: -10 });
    setPointer(spot);
  }

  function steer(event: KeyboardEvent): void {
    const arrow = ARROWS[event.key];
    if (event.key === 'Escape') moveCursor(null);
    if (!arrow || event.altKey || !plot.current) return;
    event.preventDefault();
    const { clientWidth, clientHeight } = plot.current.over;
    const { left, top } = pointer ?? { left: clientWidth / 2, top: clientHeight / 2 };
    const stepPx = event.shiftKey ? 1 : KEY_STEP_PX;
    moveCursor({ left: left + stepPx * arrow.left, top: top + stepPx * arrow.top });
  }

  useLayoutEffect(() => {
    const element = frame.current as HTMLDivElement;
    const made = new uPlot(plotOptions(latest, element.clientWidth), [[], []], element);
    plot.current = made;
    const follow = ({ offsetX: left, offsetY: top, pointerType }: PointerEvent): void =>
      pointerType === 'mouse' ? setPointer({ left, top }) : moveCursor({ left, top });
    made.over.addEventListener('pointerdown', follow);
    made.over.addEventListener('pointermove', follow);
    made.over.addEventListener('mouseleave', () => setPointer(null));
    made.over.addEventListener('dblclick', () => latest.current.onUnzoom?.());
    const resizes = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height }));
    resizes.observe(element);
    document.fonts.ready.then(() => plot.current?.redraw(false, true));
    return () => {
      resizes.disconnect();
      made.destroy();
      plot.current = undefined;
    };
  }, [useCell(theme), height, x.scale, x.label, y.scale, y.label]);

  useLayoutEffect(() => plot.current?.setData([x.span, y.span]), [props, theme.value]);

  const shown = plot.current;
  const under = pointer && shown && tip(shown.posToVal(pointer.left, 'x'), shown.posToVal(pointer.top, 'y'));
  return (
    <div class={`chart ${props.onZoom ? 'zoomable' : ''}`} style={{ height }}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys move its cursor */}
      <div ref={frame} role="img" aria-label={label} tabIndex={0} onKeyDown={steer} onBlur={() => moveCursor(null)} />
      <button
        type="button"
        class="export"
        aria-label={`Save as CSV: ${label}`}
        title="Save this plot's data as CSV"
        onClick={() => saveSheet(`${place.value.path.slice(0, 2).join(' ')} ${label}`, latest.current.data())}
      >
        <Icon name="download" />
      </button>
      {under && <Tooltip {...under} plot={shown} {...pointer} />}
    </div>
  );
}

function Tooltip({ title, rows, plot, left, top }: Tip & Spot & { plot: uPlot }): VNode {
  const across = plot.over.offsetLeft + left;
  const style = {
    top: Math.max(0, Math.min(top - 16, plot.height - 30 - 20 * rows.length)),
    ...(across < plot.width / 2 ? { left: across + 14 } : { right: plot.width - across + 14 }),
  };
  return (
    <div class="tooltip" role="tooltip" style={style}>
      <strong>{title}</strong>
      {rows.map(([label, value], i) =>
        value === undefined ? (
          <h4 key={i}>{label}</h4>
        ) : (
          <div key={i}>
            <span>{label}</span>
            {value}
          </div>
        ),
      )}
    </div>
  );
}

function plotOptions(latest: { current: ChartProps }, width: number): uPlot.Options {
  const { height, cursorKey, onZoom } = latest.current;
  const palette = readPalette();
  const scale = (name: 'x' | 'y'): uPlot.Scale => ({
    time: latest.current[name].scale === 'time',
    distr: latest.current[name].scale === 'log' ? 3 : 1,
    range: () => [...latest.current[name].span],
  });
  function zoom(plot: uPlot): void {
    const { left, width } = plot.select;
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    if (width >= LEAST_DRAG_PX) latest.current.onZoom?.([plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x')]);
  }
  return {
    width,
    height,
    ms: 1,
    padding: [8, 26, 0, 0],
    legend: { show: false },
    scales: { x: scale('x'), y: scale('y') },
    axes: [axisOptions(() => latest.current.x, false, palette), axisOptions(() => latest.current.y, true, palette)],
    series: [{}, { paths: () => null, points: { show: false } }],
    cursor: {
      y: false,
      points: { show: false },
      drag: { x: onZoom !== undefined, y: false, setScale: false },
      bind: { dblclick: () => null },
      ...(cursorKey && {
        sync: { key: cursorKey, filters: { pub: (type) => type === 'mousemove' || type === 'mouseleave' } },
      }),
    },
    hooks: {
      draw: [(plot) => Canvas.within(plot, palette, latest.current.draw)],
      setSelect: [zoom],
    },
  };
}
