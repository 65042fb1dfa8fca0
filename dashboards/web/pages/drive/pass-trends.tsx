import type { ComponentProps, VNode } from 'preact';
import type { PassTrend } from '../../../../src/messages/event.js';
import { type AxisRange, extent, roomy } from '../../charts/axes.js';
import type { Canvas } from '../../charts/canvas.js';
import { Chart, type Tip } from '../../charts/chart.js';
import { Legend } from '../../charts/legend.js';
import { bothRows, bothSheets, type Overlay, overlayLegend } from '../../charts/overlay.js';
import { OperateButton, OperationDialog } from '../../controls/operate.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
import { counted, dateTime, duration, number, withUnit } from '../../format.js';
import { type Sheet, utc } from '../../sheet.js';
import { api, post } from '../../state/api.js';
import { overlayOf, type Period, useSide } from './periods.js';

interface TrendProps {
  trend: PassTrend;
  /** It is drawn `earlierMs` later than it was measured. */
  overlay?: Overlay<PassTrend> & { earlierMs: number };
  span: AxisRange;
}

const NO_PASSES = <Empty title="No passes in this period" />;

const drawnTimes = ({ data, earlierMs }: NonNullable<TrendProps['overlay']>): number[] =>
  data.timeMs.map((timeMs) => timeMs + earlierMs);

/** What both charts have in common. The cursor reads the nearest pass. */
function sharedBy({ trend, overlay, span }: TrendProps): Omit<ComponentProps<typeof Chart>, 'label' | 'y' | 'draw'> {
  function tip(atMs: number): Tip {
    const rows = bothRows(trend, overlay, (each) => {
      const { timeMs, passes, meanTaf, maxTaf, ringingHz } = each;
      if (timeMs.length === 0) return [['Passes', '0']];
      const distances = timeMs.map((time) => Math.abs(time + (each === trend ? 0 : Number(overlay?.earlierMs)) - atMs));
      const i = distances.indexOf(Math.min(...distances));
      return [
        [counted(passes[i], 'pass', 'passes'), dateTime(timeMs[i])],
        ['Mean TAF', number(meanTaf[i], 3)],
        ['Highest TAF', number(maxTaf[i], 3)],
        ['Ringing', withUnit(number(ringingHz[i], 3), 'Hz')],
      ];
    });
    return { title: 'Nearest', rows };
  }
  const data = (): Sheet =>
    bothSheets(trend, overlay, ({ timeMs, passes, meanTaf, maxTaf, ringingHz }) => ({
      'time [UTC]': timeMs.map(utc),
      passes,
      'mean TAF': meanTaf,
      'highest TAF': maxTaf,
      'ringing [Hz]': ringingHz,
    }));
  return { height: 200, cursorKey: 'passes', x: { scale: 'time', span }, tip, data };
}

function legendOf({ trend: { stepS }, overlay }: TrendProps): [string, string][] {
  if (overlay) return overlayLegend(overlay, 'dot', 'ring');
  return [['dot', stepS > 0 ? `Mean of each ${duration(stepS)}` : 'One pass']];
}

function drawBaseline(canvas: Canvas, value: number | null, unit: string): void {
  if (value !== null)
    canvas.level(value, `Baseline ${withUnit(number(value, 3), unit)}`, { colour: canvas.palette.muted, dashed: true });
}

function TafChart(props: TrendProps): VNode {
  const { overlay } = props;
  const { timeMs, meanTaf, maxTaf, baseline, tafLimit, stepS } = props.trend;
  const legend = legendOf(props);
  if (stepS > 0) legend.push(['small-dot', 'Highest']);
  return (
    <div class="charts">
      <Chart
        {...sharedBy(props)}
        label="Torque amplification factor over time"
        y={{ label: 'TAF', span: roomy(extent(maxTaf, meanTaf, overlay?.data.meanTaf ?? [], [1, 1.05 * tafLimit])) }}
        draw={(canvas) => {
          canvas.level(tafLimit, `Limit ${number(tafLimit)}`, { colour: canvas.palette.text, dashed: true });
          drawBaseline(canvas, baseline.taf, '');
          if (stepS > 0) canvas.dots(timeMs, maxTaf, canvas.palette.second, 1.2);
          canvas.dots(timeMs, meanTaf, canvas.palette.trace);
          if (overlay) canvas.dots(drawnTimes(overlay), overlay.data.meanTaf, canvas.palette.other, 2.5, true);
        }}
      />
      <Legend entries={legend} />
    </div>
  );
}

function RingingChart(props: TrendProps): VNode {
  const { overlay } = props;
  const { timeMs, ringingHz, baseline } = props.trend;
  const [lowHz, highHz] = extent(ringingHz, overlay?.data.ringingHz ?? [], [baseline.ringingHz]) ?? [0, 1];
  return (
    <div class="charts">
      <Chart
        {...sharedBy(props)}
        label="Ringing frequency over time"
        y={{ label: 'Frequency, Hz', span: roomy([lowHz * 0.95, highHz * 1.05]) }}
        draw={(canvas) => {
          drawBaseline(canvas, baseline.ringingHz, 'Hz');
          canvas.dots(timeMs, ringingHz, canvas.palette.trace);
          if (overlay) canvas.dots(drawnTimes(overlay), overlay.data.ringingHz, canvas.palette.other, 2.5, true);
        }}
      />
      <Legend entries={legendOf(props)} />
    </div>
  );
}

export function PassTrends({ period }: { period: Period }): VNode {
  const { own, other, key } = period;
  const { drive } = own;
  const asking = { query: { points: 400 }, everyS: key && 60 };
  const [passes, compared] = [useSide<PassTrend>(own, 'passes', asking), useSide<PassTrend>(other, 'passes', asking)];
  const found = overlayOf(period, compared.data);
  const overlay = found && { ...found, earlierMs: other?.earlierMs ?? 0 };
  const times = [...(passes.data?.timeMs ?? []), ...(overlay ? drawnTimes(overlay) : [])];
  // The passes of a new installation would otherwise crowd into the last pixel of a month.
  const [fromMs, toMs] = own.span();
  const sinceFirstMs = Math.max(60_000, 1.02 * (toMs - Math.min(...times)));
  const span: AxisRange = [key ? Math.max(fromMs, toMs - sinceFirstMs) : fromMs, toMs];
  const chart = (Drawn: typeof TafChart): VNode => (
    <Loaded from={passes}>{(trend) => (times.length > 0 ? <Drawn {...{ trend, overlay, span }} /> : NO_PASSES)}</Loaded>
  );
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
        title="Amplification (TAF)"
        hint="Peak over steady torque"
        tools={passes.data?.baseline.taf && <OperateButton dialog={relearn}>New baseline</OperateButton>}
      >
        {chart(TafChart)}
      </Panel>
      <Panel title="Ringing as the load comes on" hint="A fall points to backlash or a crack">
        {chart(RingingChart)}
      </Panel>
    </div>
  );
}
