import type { VNode } from 'preact';
import type { PassTrend } from '../../../../src/messages/event.js';
import { type AxisRange, extent, roomy } from '../../charts/axes.js';
import type { Canvas } from '../../charts/canvas.js';
import { Chart, type Tip } from '../../charts/chart.js';
import { Legend } from '../../charts/legend.js';
import { OperateButton, OperationDialog } from '../../controls/operate.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
import { dateTime, duration, number, withUnit } from '../../format.js';
import { type Sheet, utc } from '../../sheet.js';
import { api, post } from '../../state/api.js';
import type { Drive } from '../../state/plant.js';
import type { Fetched } from '../../state/use-fetched.js';

const NO_PASSES = <Empty title="No passes in this period" />;

function tipOf({ timeMs, passes, meanTaf, maxTaf, ringingHz }: PassTrend): (atMs: number) => Tip {
  return (atMs) => {
    const distances = timeMs.map((time) => Math.abs(time - atMs));
    const i = distances.indexOf(Math.min(...distances));
    return {
      title: dateTime(timeMs[i]),
      rows: [
        ['Passes', number(passes[i])],
        ['Mean TAF', number(meanTaf[i], 3)],
        ['Highest TAF', number(maxTaf[i], 3)],
        ['Ringing', withUnit(number(ringingHz[i], 3), 'Hz')],
      ],
    };
  };
}

function dataOf({ timeMs, passes, meanTaf, maxTaf, ringingHz }: PassTrend): () => Sheet {
  return () => ({
    'time [UTC]': timeMs.map(utc),
    passes,
    'mean TAF': meanTaf,
    'highest TAF': maxTaf,
    'ringing [Hz]': ringingHz,
  });
}

function drawBaseline(canvas: Canvas, value: number | null, unit: string): void {
  if (value !== null)
    canvas.level(value, `Baseline ${withUnit(number(value, 3), unit)}`, { colour: canvas.palette.muted, dashed: true });
}

function TafChart({ trend, span }: { trend: PassTrend; span: AxisRange }): VNode {
  const { timeMs, meanTaf, maxTaf, baseline, tafLimit, stepS } = trend;
  return (
    <div class="charts">
      <Chart
        label="Torque amplification factor over time"
        height={200}
        cursorKey="passes"
        x={{ scale: 'time', span }}
        y={{ label: 'TAF', span: roomy(extent(maxTaf, meanTaf, [1, 1.05 * tafLimit])) }}
        tip={tipOf(trend)}
        data={dataOf(trend)}
        draw={(canvas) => {
          canvas.level(tafLimit, `Limit ${number(tafLimit)}`, { colour: canvas.palette.text, dashed: true });
          drawBaseline(canvas, baseline.taf, '');
          if (stepS > 0) canvas.dots(timeMs, maxTaf, canvas.palette.second, 1.2);
          canvas.dots(timeMs, meanTaf, canvas.palette.trace);
        }}
      />
      <Legend
        entries={
          stepS > 0
            ? [
                ['dot', `Mean of each ${duration(stepS)}`],
                ['small-dot', 'Highest'],
              ]
            : [['dot', 'One pass']]
        }
      />
    </div>
  );
}

function RingingChart({ trend, span }: { trend: PassTrend; span: AxisRange }): VNode {
  const { timeMs, ringingHz, baseline, stepS } = trend;
  const [lowHz, highHz] = extent(ringingHz, [baseline.ringingHz]) ?? [0, 1];
  return (
    <div class="charts">
      <Chart
        label="Ringing frequency over time"
        height={200}
        cursorKey="passes"
        x={{ scale: 'time', span }}
        y={{ label: 'Frequency, Hz', span: roomy([lowHz * 0.95, highHz * 1.05]) }}
        tip={tipOf(trend)}
        data={dataOf(trend)}
        draw={(canvas) => {
          drawBaseline(canvas, baseline.ringingHz, 'Hz');
          canvas.dots(timeMs, ringingHz, canvas.palette.trace);
        }}
      />
      <Legend entries={[['dot', stepS > 0 ? `Mean of each ${duration(stepS)}` : 'One pass']]} />
    </div>
  );
}

export function PassTrends({
  drive,
  passes,
  span,
}: {
  drive: Drive;
  passes: Fetched<PassTrend>;
  span: AxisRange;
}): VNode {
  const relearn = (): VNode => (
    <OperationDialog
      title="Learn the baseline again"
      verb="Learn again"
      perform={async (entered) => {
        await post(api(['drives', drive.id, 'passes', 'baseline']), { note: entered('note') });
        return 'The next passes will form the new baseline';
      }}
    >
      <p>Do this after an overhaul. The drift alarms of {drive.name} will compare with the passes that come next.</p>
    </OperationDialog>
  );
  return (
    <div class="pairs">
      <Panel
        title="TAF"
        hint="Peak at the bite over steady torque"
        tools={passes.data?.baseline.taf && <OperateButton dialog={relearn}>New baseline</OperateButton>}
      >
        <Loaded from={passes}>
          {(trend) => (trend.timeMs.length > 0 ? <TafChart trend={trend} span={span} /> : NO_PASSES)}
        </Loaded>
      </Panel>
      <Panel title="Ringing after the bite" hint="A fall points to backlash or a crack">
        <Loaded from={passes}>
          {(trend) => (trend.timeMs.length > 0 ? <RingingChart trend={trend} span={span} /> : NO_PASSES)}
        </Loaded>
      </Panel>
    </div>
  );
}
