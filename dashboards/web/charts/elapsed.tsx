import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { number, type TorqueUnit, withUnit } from '../format.js';
import type { Slices } from '../state/slices.js';
import { type AxisRange, extent, roomy } from './axes.js';
import { Chart } from './chart.js';
import { sliceRows, sliceSheet } from './envelope.js';
import { Legend } from './legend.js';
import { bothRows, bothSheets, type Overlay, overlayLegend, overlayPen } from './overlay.js';
import { keptWithin, ZoomButtons } from './zoom.js';

interface ElapsedProps {
  /** What time zero is, such as "the start of the run". */
  since: string;
  /** Their times count from that moment. */
  slices: Slices;
  overlay?: Overlay<Slices>;
  unit: TorqueUnit;
}

const SHORTEST_SPAN_MS = 1;

/** The torque of one or two runs or passes, from a common start. */
export function ElapsedTorque({ since, slices, overlay, unit }: ElapsedProps): VNode {
  const [zoomed, setZoomed] = useState<AxisRange | null>(null);
  const both = overlay ? [slices, overlay.data] : [slices];
  const whole = extent(...both.map(({ timeMs }) => timeMs)) ?? [0, 0];
  const [fromMs, toMs] = zoomed ?? whole;
  const zoom = (wanted: AxisRange): void => setZoomed(keptWithin(wanted, whole, SHORTEST_SPAN_MS));
  return (
    <div class="charts">
      <Chart
        label={`Torque since ${since}`}
        height={280}
        x={{ label: `Time since ${since}, s`, factor: 1000, span: [fromMs, Math.max(toMs, fromMs + SHORTEST_SPAN_MS)] }}
        y={{
          label: `Torque, ${unit.name}`,
          factor: unit.factor,
          span: roomy(extent([0], ...both.flatMap(({ minNm, maxNm }) => [minNm, maxNm]))),
        }}
        onZoom={zoom}
        onUnzoom={() => setZoomed(null)}
        draw={(canvas) => {
          const { palette } = canvas;
          canvas.underlay(slices.timeMs, slices.maxNm, slices.minNm, palette['trace-area']);
          canvas.band(slices.timeMs, slices.maxNm, slices.minNm, { colour: palette.trace }, palette['trace-fill']);
          if (!overlay) return;
          const { timeMs, maxNm, minNm } = overlay.data;
          canvas.band(timeMs, maxNm, minNm, { ...overlayPen(canvas), width: 1 }, palette['other-area']);
        }}
        tip={(atMs) => ({
          title: withUnit(number(atMs / 1000), 's'),
          rows: bothRows(slices, overlay, (each) => sliceRows(each, atMs, unit)),
        })}
        data={() => bothSheets(slices, overlay, (each) => sliceSheet(each, 0))}
      />
      <div class="plot-foot">
        <Legend entries={overlayLegend(overlay)} />
        <ZoomButtons span={[fromMs, toMs]} onZoom={zoom} />
      </div>
    </div>
  );
}
