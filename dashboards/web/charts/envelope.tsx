import type { VNode } from 'preact';
import type { PartSummary } from '../../../src/messages/part.js';
import type { ThresholdStatus } from '../../../src/messages/threshold.js';
import { dateTime, elapsed, known, number, type TorqueUnit, torque, withUnit } from '../format.js';
import { type Sheet, utc } from '../sheet.js';
import type { Slices } from '../state/slices.js';
import { type AxisRange, extent, roomy } from './axes.js';
import { type Canvas, runs } from './canvas.js';
import { Chart, type Tip } from './chart.js';
import { Legend } from './legend.js';
import { bothRows, bothSheets, type Overlay, overlayLegend, overlayPen } from './overlay.js';
import { drawThresholds, type ThresholdLine, thresholdLines } from './threshold-lines.js';

/** Of the plot's width, to either side: a pixel or two. */
const CURSOR_REACH = 1 / 600;

export interface Limit {
  text: string;
  torqueNm: number;
  /** A limit on single samples, which the trace must never cross. */
  peak: boolean;
}

/** For each rule, the line of the part that reaches it first. Rules on amplitudes have no line in a trace. */
export function traceLimits(parts: PartSummary[], unit: TorqueUnit): Limit[] {
  const lines = parts
    .flatMap(({ id, limitLines }) => limitLines.map((line) => ({ id, ...line })))
    .sort((a, b) => a.torqueNm - b.torqueNm);
  return lines
    .filter(({ rule }, i) => lines.findIndex((line) => line.rule === rule) === i && rule !== 'vibratory-torque')
    .map(({ id, rule, torqueNm }) => ({
      text: `${id} ${rule.replace('-torque', '')} limit ${torque(torqueNm, unit)}`,
      torqueNm,
      peak: rule !== 'endurance' && rule !== 'nominal-torque',
    }));
}

export interface EnvelopeProps {
  slices: Slices;
  span: AxisRange;
  unit: TorqueUnit;
  limits: Limit[];
  thresholds?: ThresholdStatus[];
  /** Scale to the signal alone, even if that leaves the limits out of sight. */
  fit?: boolean;
  /** What lies before the first slice and after the last is known not to have been measured. */
  complete?: boolean;
  /** It is drawn `earlierMs` later than it was measured. */
  overlay?: Overlay<Slices> & { earlierMs: number };
  /** Times count from the start of a recording, and have no date. */
  undated?: boolean;
  annotate?: (canvas: Canvas) => void;
  onZoom: (span: AxisRange) => void;
  onUnzoom: () => void;
}

/** With one slice beyond each end, so that lines leave the plot at their true slope. */
function slicesWithin(slices: Slices, [fromMs, toMs]: AxisRange): Slices {
  const first = Math.max(
    0,
    slices.timeMs.findLastIndex((timeMs) => timeMs <= fromMs),
  );
  const end = slices.timeMs.findLastIndex((timeMs) => timeMs < toMs) + 2;
  const cut = <T,>(column: T[]): T[] => column.slice(first, end);
  const { timeMs, minNm, maxNm, speedRpm, meanNm } = slices;
  return {
    timeMs: cut(timeMs),
    minNm: cut(minNm),
    maxNm: cut(maxNm),
    speedRpm: cut(speedRpm),
    meanNm: meanNm && cut(meanNm),
  };
}

function gapsOf({ timeMs, maxNm }: Slices, [fromMs, toMs]: AxisRange): AxisRange[] {
  return runs(maxNm, false).map(([first, last]) => [first === 0 ? fromMs : timeMs[first], timeMs[last + 1] ?? toMs]);
}

function torqueSpan(all: Slices[], limits: Limit[], lines: ThresholdLine[]): AxisRange {
  const columns = all.flatMap(({ minNm, maxNm }) => [minNm, maxNm]);
  const [least, most] = extent(...columns) ?? [0, 0];
  const levels = lines.map(({ level, mirrored }) => (mirrored && -least > most ? -level : level));
  const measured = extent(...columns, levels);
  if (limits.length === 0) return roomy(measured);
  const [low, high] = measured ?? [0, 0];
  const reach = Math.min(
    ...limits.filter(({ peak }) => peak).map(({ torqueNm }) => torqueNm),
    Number.POSITIVE_INFINITY,
  );
  const limitNm = Number.isFinite(reach) ? reach : limits[0].torqueNm;
  const reverses = -low > Math.max(0.1 * limitNm, Math.min(0.6 * high, 0.5 * limitNm));
  const onlyReverse = reverses && high < 0.1 * limitNm;
  return roomy([Math.min(low, reverses ? -limitNm : 0), Math.max(high, onlyReverse ? 0 : limitNm)]);
}

function drawEnvelope(canvas: Canvas, { timeMs, minNm, maxNm, meanNm }: Slices): void {
  const { palette } = canvas;
  canvas.level(0, '', { colour: palette.edge });
  if (!meanNm) canvas.underlay(timeMs, maxNm, minNm, palette['trace-area']);
  canvas.band(timeMs, maxNm, minNm, { colour: palette.trace, width: meanNm ? 0.6 : 1.25 }, palette['trace-fill']);
  if (meanNm) canvas.line(timeMs, meanNm, { colour: palette.trace, width: 1.25 });
  else if (timeMs.length < canvas.area.width / 8 && maxNm.every((value, i) => value === minNm[i]))
    canvas.dots(timeMs, maxNm, palette.trace);
}

/** Close up, it has the fractions of a millisecond that tell the samples of a fast signal apart. */
function momentOf(timeMs: number, spanMs: number, undated?: boolean): string {
  if (undated) return elapsed(timeMs, spanMs / 2000);
  return dateTime(timeMs, spanMs < 300_000) + (spanMs < 500 ? (timeMs % 1).toFixed(4).slice(2, 4) : '');
}

/** A limit that the trace crosses takes on colour, and says so. */
function drawLimits(canvas: Canvas, slices: Slices, limits: Limit[]): void {
  const [low, high] = extent(slices.minNm, slices.maxNm) ?? [0, 0];
  // Limits above the lowest peak limit are drawn only once the trace has passed that one.
  const firstPeakNm = limits.find(({ peak }) => peak)?.torqueNm ?? Number.POSITIVE_INFINITY;
  const beyond = Math.max(high, -low) > firstPeakNm;
  for (const { text, torqueNm, peak } of limits.toReversed()) {
    if (torqueNm > firstPeakNm && !beyond) continue;
    for (const [sign, reached] of [
      [1, high],
      [-1, -low],
    ]) {
      const passed = peak && reached > torqueNm;
      const colour = passed ? canvas.palette.limit : peak ? canvas.palette.text : canvas.palette.muted;
      const label = passed ? `${text}, exceeded` : sign > 0 || high < 0.1 * torqueNm ? text : '';
      canvas.level(sign * torqueNm, label, { colour, dashed: true });
    }
  }
}

/** The slice under the cursor, or -1. */
function sliceAt({ timeMs, maxNm }: Slices, atMs: number): number {
  const after = timeMs.findIndex((time) => time >= atMs);
  if (after < 0 || (after === 0 && timeMs[0] > atMs)) return -1;
  return after > 0 && (maxNm[after - 1] === null || atMs - timeMs[after - 1] < timeMs[after] - atMs)
    ? after - 1
    : after;
}

/** Several slices share a pixel, and whoever points at a thin peak wants to read the peak. */
function peakNear({ timeMs, minNm, maxNm }: Slices, atMs: number, reachMs: number): number {
  let [foundMs, peakNm] = [atMs, 0];
  for (const [i, time] of timeMs.entries()) {
    const sizeNm = Math.abs(time - atMs) > reachMs ? 0 : Math.max(-Number(minNm[i]), Number(maxNm[i]));
    if (sizeNm > peakNm) [foundMs, peakNm] = [time, sizeNm];
  }
  return foundMs;
}

export function sliceRows(slices: Slices, atMs: number, unit: TorqueUnit): Tip['rows'] {
  const { minNm, maxNm, meanNm, speedRpm } = slices;
  const i = sliceAt(slices, atMs);
  if (!known(maxNm[i])) return [['Not measured', '']];
  const rows: Tip['rows'] = [[minNm[i] === maxNm[i] ? 'Torque' : 'Highest', torque(maxNm[i], unit)]];
  if (meanNm) rows.push(['Mean', torque(meanNm[i], unit)]);
  if (minNm[i] !== maxNm[i]) rows.push(['Lowest', torque(minNm[i], unit)]);
  if (known(speedRpm[i])) rows.push([meanNm ? 'Mean speed' : 'Speed', withUnit(number(speedRpm[i]), 'rpm')]);
  return rows;
}

export function sliceSheet({ timeMs, minNm, maxNm, meanNm, speedRpm }: Slices, startMs = timeMs[0]): Sheet {
  return {
    'elapsed [s]': timeMs.map((time) => Number(((time - startMs) / 1000).toFixed(6))),
    'lowest torque [Nm]': minNm,
    ...(meanNm && { 'mean torque [Nm]': meanNm }),
    'highest torque [Nm]': maxNm,
    'speed [rpm]': speedRpm,
  };
}

export const shifted = (slices: Slices, byMs: number): Slices => ({
  ...slices,
  timeMs: slices.timeMs.map((timeMs) => timeMs + byMs),
});

/** Torque from lowest to highest sample with its limits, and speed beneath it. */
export function Envelope({
  span,
  unit,
  limits,
  thresholds = [],
  fit,
  complete,
  undated,
  annotate,
  onZoom,
  onUnzoom,
  ...given
}: EnvelopeProps): VNode {
  const slices = slicesWithin(given.slices, span);
  const { timeMs, meanNm, speedRpm } = slices;
  const { earlierMs = 0 } = given.overlay ?? {};
  const overlay = given.overlay && {
    ...given.overlay,
    data: slicesWithin(shifted(given.overlay.data, earlierMs), span),
  };
  const other = overlay?.data;
  const gaps = timeMs.length === 0 && complete ? [span] : gapsOf(slices, span);
  const speeds = extent(speedRpm, other?.speedRpm ?? []);
  const [torqueLines, speedLines] = [thresholdLines(thresholds, 'torque'), thresholdLines(thresholds, 'speed')];
  const scale = undated ? 'elapsed' : 'time';

  function tip(pointedMs: number): Tip | null {
    const atMs = peakNear(slices, pointedMs, (span[1] - span[0]) * CURSOR_REACH);
    const i = sliceAt(slices, atMs);
    if (i < 0 && !overlay) return null;
    return {
      title: momentOf(timeMs[i] ?? atMs, span[1] - span[0], undated),
      rows: bothRows(slices, overlay, (each) => sliceRows(each, atMs, unit)),
    };
  }

  const data = (): Sheet =>
    bothSheets(slices, overlay, (each) => ({
      ...(!undated && { 'time [UTC]': each.timeMs.map((time) => utc(time - (each === slices ? 0 : earlierMs))) }),
      ...sliceSheet(each, undated ? 0 : (timeMs[0] ?? span[0])),
    }));
  const shared = { tip, data, onZoom, onUnzoom, cursorKey: 'envelope' };
  return (
    <div class="charts">
      <Chart
        {...shared}
        label="Torque over time, with its limits"
        height={speeds ? 290 : 416}
        x={{ span, scale, hidden: speeds !== null }}
        y={{
          span: torqueSpan(other ? [slices, other] : [slices], fit ? [] : limits, fit ? [] : torqueLines),
          label: `Torque, ${unit.name}`,
          factor: unit.factor,
        }}
        draw={(canvas) => {
          for (const gap of gaps) canvas.hatch(gap, 'Not measured');
          drawEnvelope(canvas, slices);
          if (other) {
            const pen = { ...overlayPen(canvas), width: 1 };
            canvas.band(other.timeMs, other.maxNm, other.minNm, pen, canvas.palette['other-area']);
          }
          annotate?.(canvas);
          drawLimits(canvas, slices, limits);
          const [least, most] = (torqueLines.length > 0 && extent(slices.minNm, slices.maxNm)) || [0, 0];
          drawThresholds(canvas, torqueLines, -least > most);
        }}
      />
      {speeds && (
        <Chart
          {...shared}
          label="Speed over time"
          height={120}
          x={{ span, scale }}
          y={{
            span: roomy(extent([0], speeds, fit ? [] : speedLines.map(({ level }) => level))),
            label: meanNm ? 'Mean, rpm' : 'Speed, rpm',
          }}
          draw={(canvas) => {
            for (const gap of gaps) canvas.hatch(gap, '');
            canvas.underlay(timeMs, speedRpm, speedRpm, canvas.palette['second-area']);
            canvas.line(timeMs, speedRpm, { colour: canvas.palette.second, width: 1.25 });
            if (other) canvas.line(other.timeMs, other.speedRpm, { ...overlayPen(canvas), width: 1 });
            drawThresholds(canvas, speedLines);
          }}
        />
      )}
      {overlay && <Legend entries={overlayLegend(overlay)} />}
    </div>
  );
}
