import uPlot from 'uplot';
import type { AxisRange } from './axes.js';
import { FONT_FAMILY, type Palette } from './palette.js';
import { PixelColumns } from './pixel-columns.js';

export type Column = readonly (number | null)[];

export interface Pen {
  colour: string;
  width?: number;
  dashed?: boolean;
  dotted?: boolean;
}

interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

const LABEL_HEIGHT = 15;
/** A line with more points in sight is drawn in columns of pixels. */
const MOST_PATH_POINTS = 200;

/** The stretches of a column that are known, or that are not, as first and last index. */
export function runs(column: Column, known = true): AxisRange[] {
  const found: AxisRange[] = [];
  column.forEach((value, i) => {
    if ((value !== null) !== known) return;
    const last = found.at(-1);
    if (last?.[1] === i - 1) last[1] = i;
    else found.push([i, i]);
  });
  return found;
}

/** Draws in a plot's own units. Nothing is ever drawn across a null. */
export class Canvas {
  readonly area: Box;
  private readonly context: CanvasRenderingContext2D;
  private readonly labels: Box[] = [];

  private constructor(
    private readonly plot: uPlot,
    readonly palette: Palette,
  ) {
    const { left, top, width, height } = plot.bbox;
    const ratio = uPlot.pxRatio;
    this.area = { left: left / ratio, top: top / ratio, width: width / ratio, height: height / ratio };
    this.context = plot.ctx;
  }

  static within(plot: uPlot, palette: Palette, draw: (canvas: Canvas) => void): void {
    const canvas = new Canvas(plot, palette);
    const { context, area } = canvas;
    context.save();
    context.scale(uPlot.pxRatio, uPlot.pxRatio);
    context.beginPath();
    context.rect(area.left, area.top, area.width, area.height);
    context.clip();
    context.lineJoin = 'round';
    draw(canvas);
    context.restore();
  }

  x(value: number): number {
    return this.area.left + this.plot.valToPos(value, 'x');
  }

  y(value: number): number {
    return this.area.top + this.plot.valToPos(value, 'y');
  }

  line(xs: readonly number[], ys: Column, pen: Pen): void {
    this.band(xs, ys, null, pen);
  }

  /** Shades what lies between zero and the values. */
  underlay(xs: readonly number[], highs: Column, lows: Column, fill: string): void {
    const towards = (column: Column, pick: typeof Math.max): Column =>
      column.map((value) => (value === null ? null : pick(0, value)));
    this.band(xs, towards(highs, Math.max), towards(lows, Math.min), null, fill);
  }

  /** A lone value between two gaps gets a width, since it may be the overload. */
  band(xs: readonly number[], highs: Column, lows: Column | null, pen: Pen | null, fill?: string): void {
    const { min = 0, max = 0 } = this.plot.scales.x;
    const inSight = xs.filter((x) => x >= min && x <= max).length;
    if (inSight > MOST_PATH_POINTS && !pen?.dashed && xs.every((x, i) => i === 0 || x >= xs[i - 1])) {
      this.denseBand(xs, highs, lows, pen, fill);
      return;
    }
    const path = new Path2D();
    for (const [first, last] of runs(highs)) {
      const spread = this.x(xs[last]) - this.x(xs[first]) < 2 ? 1 : 0;
      const point = (column: Column, i: number, shift = 0): [number, number] => [
        this.x(xs[i]) + shift,
        this.y(column[i] as number),
      ];
      path.moveTo(...point(highs, first, -spread));
      for (let i = first; i <= last; i++) path.lineTo(...point(highs, i));
      path.lineTo(...point(highs, last, spread));
      if (!lows) continue;
      for (let i = last; i >= first; i--) path.lineTo(...point(lows, i));
      path.closePath();
    }
    if (fill) {
      this.context.fillStyle = fill;
      this.context.fill(path);
    }
    if (pen) this.stroke(path, pen);
  }

  dots(xs: readonly number[], ys: Column, colour: string, radius = 2, hollow = false): void {
    const path = new Path2D();
    ys.forEach((value, i) => {
      if (value === null) return;
      const [x, y] = [this.x(xs[i]), this.y(value)];
      path.moveTo(x + radius, y);
      path.arc(x, y, radius, 0, 2 * Math.PI);
    });
    this.context.fillStyle = colour;
    if (hollow) this.stroke(path, { colour });
    else this.context.fill(path);
  }

  /** On whole pixels, so that neighbours show no seam, and never too small to see. */
  block([fromX, toX]: AxisRange, [fromY, toY]: AxisRange, colour: string, gap = 0): void {
    const snap = (position: number): number => Math.round(position * uPlot.pxRatio) / uPlot.pxRatio;
    const [left, bottom] = [snap(this.x(fromX)), snap(this.y(fromY))];
    const [width, height] = [snap(this.x(toX)) - left, bottom - snap(this.y(toY))];
    this.context.fillStyle = colour;
    const spaced = this.x(toX) - this.x(fromX) > 6;
    this.context.fillRect(left, bottom, Math.max(1.5, spaced ? width - gap : width), -Math.max(1.5, height));
  }

  /** Marks a stretch of x that was not measured. */
  hatch([from, to]: AxisRange, text: string): void {
    const { context, area } = this;
    const left = Math.max(area.left, this.x(from));
    const right = Math.min(area.left + area.width, this.x(to));
    if (right <= left) return;
    const stripes = new Path2D();
    for (let x = Math.floor((left - area.height) / 8) * 8; x < right; x += 8) {
      stripes.moveTo(x, area.top + area.height);
      stripes.lineTo(x + area.height, area.top);
    }
    context.save();
    context.beginPath();
    context.rect(left, area.top, right - left, area.height);
    context.clip();
    this.stroke(stripes, { colour: this.palette.hatch });
    context.restore();
    if (text && right - left > 110)
      this.label(text, (left + right) / 2 - 40, area.top + area.height / 2 - 20, this.palette.muted);
  }

  /** A level line with its name. One that lies outside the plot is left out. */
  level(value: number, text: string, pen: Pen, labelAt: 'left' | 'right' = 'left'): void {
    const { left, top, width, height } = this.area;
    const y = Math.round(this.y(value)) + 0.5;
    if (y < top || y > top + height) return;
    this.stroke(new Path2D(`M${left} ${y}h${width}`), pen);
    if (text)
      this.label(
        text,
        labelAt === 'left' ? left + 4 : left + width,
        y - LABEL_HEIGHT - 1 < top ? y + 2 : y - LABEL_HEIGHT - 1,
        pen.colour,
      );
  }

  upright(value: number, text: string, pen: Pen, labelAt: 'top' | 'bottom' = 'bottom'): void {
    const { left, top, width, height } = this.area;
    const x = Math.round(this.x(value)) + 0.5;
    if (x < left || x > left + width) return;
    this.stroke(new Path2D(`M${x} ${top}v${height}`), pen);
    if (text) this.label(text, x + 3, labelAt === 'top' ? top : top + height - LABEL_HEIGHT - 3, pen.colour);
  }

  /** At a place in pixels. It stays inside the plot, and moves right to avoid an earlier label or is left out. */
  label(text: string, left: number, top: number, colour: string): void {
    const { context, area, labels } = this;
    context.font = `11px ${FONT_FAMILY}`;
    const width = context.measureText(text).width + 8;
    const furthest = area.left + area.width - width;
    const box = {
      left: Math.max(area.left, Math.min(left, furthest)),
      top: Math.max(top, area.top),
      width,
      height: LABEL_HEIGHT,
    };
    const overlaps = (other: Box): boolean =>
      Math.abs(other.top - box.top) < LABEL_HEIGHT &&
      other.left < box.left + width &&
      box.left < other.left + other.width;
    for (let other = labels.find(overlaps); other; other = labels.find(overlaps))
      box.left = other.left + other.width + 4;
    if (box.left > furthest) return;
    labels.push(box);
    context.fillStyle = this.palette.panel;
    // A peak that just reaches a limit lies under its label, and must show through.
    context.globalAlpha = 0.65;
    context.fillRect(box.left, box.top, width, LABEL_HEIGHT);
    context.globalAlpha = 1;
    Object.assign(context, { fillStyle: colour, textAlign: 'left', textBaseline: 'middle' });
    context.fillText(text, box.left + 4, box.top + LABEL_HEIGHT / 2 + 0.5);
  }

  private denseBand(xs: readonly number[], highs: Column, lows: Column | null, pen: Pen | null, fill?: string): void {
    const { context, area } = this;
    const ratio = uPlot.pxRatio;
    const first = Math.floor(area.left * ratio);
    const count = Math.ceil(area.width * ratio) + 1;
    const across = xs.map((x) => this.x(x) * ratio - first);
    const columnsOf = (values: Column): PixelColumns =>
      new PixelColumns(
        count,
        across,
        values.map((value) => (value === null ? Number.NaN : this.y(value))),
      );
    const paint = (colour: string, tops: Float64Array, bottoms: Float64Array, margin: number): void => {
      context.fillStyle = colour;
      // Neighbours that are alike go together. A fill needs only whole pixels, and a line quarters of them.
      const steps = margin > 0 ? 4 * ratio : ratio;
      const snap = (y: number): number => Math.round(y * steps) / steps;
      for (let from = 0, to = 1; from < count; from = to++) {
        const [top, bottom] = [snap(tops[from]), snap(bottoms[from])];
        while (to < count && snap(tops[to]) === top && snap(bottoms[to]) === bottom) to++;
        const height = bottom - top + 2 * margin;
        if (height > 0) context.fillRect((first + from) / ratio, top - margin, (to - from) / ratio, height);
      }
    };
    const upper = columnsOf(highs);
    const lower = lows ? columnsOf(lows) : upper;
    if (fill) paint(fill, upper.tops, lower.bottoms, 0);
    if (!pen) return;
    for (const { tops, bottoms } of new Set([upper, lower])) paint(pen.colour, tops, bottoms, (pen.width ?? 1) / 2);
  }

  private stroke(path: Path2D, { colour, width = 1, dashed, dotted }: Pen): void {
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width });
    this.context.setLineDash(dashed ? [5, 4] : dotted ? [1.5, 3] : []);
    this.context.stroke(path);
  }
}
