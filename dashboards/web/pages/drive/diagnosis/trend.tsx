import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DiagnosisPoint, LiveDiagnosis } from '../../../../../src/messages/diagnosis.js';
import { FAULT_NAMES } from '../../../../../src/messages/fault-names.js';
import { extent, roomy } from '../../../charts/axes.js';
import { Chart } from '../../../charts/chart.js';
import { Loaded } from '../../../controls/panel.js';
import { dateTime, number, withUnit } from '../../../format.js';
import { sheetOf, utc } from '../../../sheet.js';
import { api } from '../../../state/api.js';
import { useFetched } from '../../../state/use-fetched.js';
import { CHART_HEIGHT, decibels } from './evidence.js';

const WORST = 'worst';
const FIGURES: Record<string, [title: string, unit: string]> = {
  [WORST]: ['Highest score', 'dB'],
  ...Object.fromEntries(Object.entries(FAULT_NAMES).map(([sign, title]) => [sign, [title, 'dB']])),
  rmsG: ['RMS', 'g'],
  velocityRmsMmS: ['Velocity RMS', 'mm/s'],
  kurtosis: ['Kurtosis', ''],
  sidebandRatio: ['Sidebands over mesh', ''],
  fm4: ['FM4', ''],
};
/** Of whatever is compared with a baseline. */
const RISE_THRESHOLD_DB = 6;
const LEAST_SPAN_MS = 600_000;

interface PlotProps {
  points: DiagnosisPoint[];
  figure: string;
  bearingThresholdDb: number | undefined;
}

function TrendPlot({ points, figure, bearingThresholdDb }: PlotProps): VNode {
  const [title, unit] = FIGURES[figure];
  const figureOf = (point: DiagnosisPoint): number | null =>
    figure === WORST ? point.worstDb : (point.values[figure] ?? null);
  const [times, values] = [points.map(({ timeMs }) => timeMs), points.map(figureOf)];
  const ofScores = figure === 'vibration-level' ? RISE_THRESHOLD_DB : (bearingThresholdDb ?? RISE_THRESHOLD_DB);
  const threshold = unit === 'dB' ? ofScores : null;
  const [fromMs, toMs] = extent(times) ?? [0, 0];
  const spanMs = Math.max(LEAST_SPAN_MS, toMs - fromMs);
  return (
    <Chart
      label={`${title} over time`}
      height={CHART_HEIGHT}
      x={{ scale: 'time', span: [toMs - 1.02 * spanMs, toMs + 0.02 * spanMs] }}
      y={{ label: unit ? `${title}, ${unit}` : title, span: roomy(extent(values, [0, threshold && 1.2 * threshold])) }}
      draw={(canvas) => {
        if (threshold)
          canvas.level(threshold, `Threshold ${decibels(threshold)}`, { colour: canvas.palette.text, dashed: true });
        canvas.dots(times, values, canvas.palette.trace);
      }}
      tip={(atMs) => {
        const point = points.reduce((best, each) =>
          Math.abs(each.timeMs - atMs) < Math.abs(best.timeMs - atMs) ? each : best,
        );
        return {
          title: dateTime(point.timeMs),
          rows: [[point.dutyClass], [title, withUnit(number(figureOf(point), 3), unit)]],
        };
      }}
      data={() =>
        sheetOf(points, {
          'time [UTC]': ({ timeMs }) => utc(timeMs),
          class: ({ dutyClass }) => dutyClass,
          [unit ? `${title} [${unit}]` : title]: figureOf,
        })
      }
    />
  );
}

export function DiagnosisTrend({ drive, diagnosis }: { drive: string; diagnosis: LiveDiagnosis }): VNode {
  const { part, latest, findings } = diagnosis;
  const trend = useFetched<DiagnosisPoint[]>(api(['drives', drive, 'parts', part, 'diagnosis']), {
    news: latest?.time,
  });
  const [chosen, choose] = useState<string | null>(null);
  const [dutyClass, chooseClass] = useState('');
  const figure = chosen ?? findings[0]?.fault ?? WORST;
  const all = trend.data ?? [];
  const figures = Object.keys(FIGURES).filter(
    (name) => name === figure || name === WORST || all.some(({ values }) => name in values),
  );
  const classes = [...new Set(all.map((point) => point.dutyClass))].sort((a, b) =>
    a.localeCompare(b, 'en', { numeric: true }),
  );
  const points = all.filter((point) => point.dutyClass === dutyClass || !classes.includes(dutyClass));
  return (
    <figure>
      <figcaption>
        Trend
        <select
          class="select"
          aria-label={`Figure of the trend of ${part}`}
          value={figure}
          onChange={({ currentTarget }) => choose(currentTarget.value)}
        >
          {figures.map((name) => (
            <option key={name} value={name}>
              {FIGURES[name][0]}
            </option>
          ))}
        </select>
        <select
          class="select"
          aria-label={`Speed and load of the trend of ${part}`}
          value={dutyClass}
          onChange={({ currentTarget }) => chooseClass(currentTarget.value)}
        >
          <option value="">Every speed and load</option>
          {classes.map((name) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
      </figcaption>
      <Loaded from={trend}>
        {() =>
          points.length > 0 && (
            <TrendPlot points={points} figure={figure} bearingThresholdDb={latest?.bearing?.thresholdDb} />
          )
        }
      </Loaded>
    </figure>
  );
}
