import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { oscillations, peakPosition } from '../../../../src/analysis/vibration/peak-position.js';
import type { BandLevel, Campbell, PeriodVibration, Vibration } from '../../../../src/messages/vibration.js';
import { describeModes, describeRinging } from '../../../../src/parts/describe-train.js';
import { type AxisRange, extent, roomy } from '../../charts/axes.js';
import type { Canvas } from '../../charts/canvas.js';
import { Chart } from '../../charts/chart.js';
import { Heatmap } from '../../charts/heatmap.js';
import { Legend } from '../../charts/legend.js';
import { bothRows, bothSheets, type Overlay, overlayLegend, overlayPen } from '../../charts/overlay.js';
import { keptWithin, ZoomButtons } from '../../charts/zoom.js';
import { Empty, Loaded, OutOfDate, Panel } from '../../controls/panel.js';
import { Meter, Status } from '../../controls/status.js';
import { Table } from '../../controls/table.js';
import { counted, fromUntil, number, percent, torque, torqueUnit } from '../../format.js';
import { api } from '../../state/api.js';
import type { Drive } from '../../state/plant.js';
import { type Fetched, useFetched } from '../../state/use-fetched.js';
import { PeriodPicker } from './period-picker.js';
import { overlayOf, type Side, usePeriod, useSide } from './periods.js';

const ORDER_LINES = [1, 2, 3, 4, 6];
const NAMED_PEAKS = 3;

type Resonance = [name: string, frequencyHz: number];

interface Lines {
  step: number;
  averages: number;
  amplitudeNm: number[];
}

interface SpectrumProps {
  title: string;
  axis: string;
  say: (position: number) => string;
  lines?: Lines | null;
  overlay?: Overlay<Lines>;
  waiting: string;
  resonances?: Resonance[];
}

/** Up to a little beyond the last line that reaches a fiftieth of the highest. */
function livelyEnd(amplitudes: number[]): number {
  const highest = extent(amplitudes)?.[1] ?? 0;
  const last = amplitudes.findLastIndex((amplitude) => amplitude > highest / 50);
  return Math.min(amplitudes.length - 1, Math.max(20, Math.ceil(last * 1.3)));
}

const positionsOf = ({ amplitudeNm, step }: Lines): number[] => amplitudeNm.map((_, i) => i * step);

function SpectrumPanel({ title, axis, say, lines, overlay, waiting, resonances = [] }: SpectrumProps): VNode {
  const [zoomed, setZoomed] = useState<AxisRange | null>(null);
  if (!lines) {
    return (
      <Panel title={title}>
        <Empty title="No spectrum">{waiting}</Empty>
      </Panel>
    );
  }
  const { step, averages, amplitudeNm } = lines;
  const positions = positionsOf(lines);
  const both = overlay ? [lines, overlay.data] : [lines];
  const span = zoomed ?? [0, Math.max(...both.map((each) => livelyEnd(each.amplitudeNm) * each.step))];
  const shown = positions.flatMap((position, i) => (position >= span[0] && position <= span[1] ? [i] : []));
  const highestNm = extent(shown.map((i) => amplitudeNm[i]))?.[1] ?? 0;
  const peaks = oscillations(amplitudeNm, highestNm / 6)
    .filter((i) => positions[i] >= span[0] && positions[i] <= span[1])
    // A name that had to give way to its neighbour's would stand over the wrong peak.
    .filter((i, rank, all) => all.slice(0, rank).every((higher) => Math.abs(higher - i) > shown.length / 7))
    .slice(0, NAMED_PEAKS);
  const inView = both.map((each) => each.amplitudeNm.slice(Math.ceil(span[0] / each.step), span[1] / each.step + 1));
  const topNm = extent(...inView)?.[1] ?? 0;
  const unit = torqueUnit(topNm);
  const zoom = (wanted: AxisRange): void =>
    setZoomed(keptWithin(wanted, [0, positions[positions.length - 1]], 8 * step));
  return (
    <Panel
      title={title}
      hint={`Zero to peak, mean of ${counted(averages, 'segment')}`}
      tools={<ZoomButtons span={span} onZoom={zoom} />}
    >
      <div class="charts">
        <Chart
          label={title}
          height={240}
          x={{ label: axis, span }}
          y={{
            label: `Amplitude, ${unit.name}`,
            factor: unit.factor,
            span: roomy([0, topNm * (resonances.length > 0 ? 1.2 : 1.05)]),
          }}
          onZoom={zoom}
          onUnzoom={() => setZoomed(null)}
          draw={(canvas) => {
            const { palette } = canvas;
            canvas.band(
              positions,
              amplitudeNm,
              positions.map(() => 0),
              { colour: palette.trace, width: 1.25 },
              palette['trace-fill'],
            );
            if (overlay) canvas.line(positionsOf(overlay.data), overlay.data.amplitudeNm, overlayPen(canvas));
            for (const i of peaks)
              canvas.label(
                say(peakPosition(amplitudeNm, i) * step),
                canvas.x(positions[i]) + 3,
                canvas.y(amplitudeNm[i]) - 16,
                palette.text,
              );
            for (const [name, frequencyHz] of resonances)
              canvas.upright(frequencyHz, name, { colour: palette.muted, dashed: true }, 'top');
          }}
          data={() =>
            bothSheets(lines, overlay, (each) => ({ [axis]: positionsOf(each), 'amplitude [Nm]': each.amplitudeNm }))
          }
          tip={(position) => ({
            title: say(Math.round(position / step) * step),
            rows: bothRows(lines, overlay, (each) => [
              ['Amplitude', torque(each.amplitudeNm[Math.round(position / each.step)], unit)],
            ]),
          })}
        />
        {overlay && <Legend entries={overlayLegend(overlay)} />}
      </div>
    </Panel>
  );
}

function CampbellMap({
  campbell: { stepHz, stepRpm, rows: speeds },
  resonances,
}: {
  campbell: Campbell;
  resonances: Resonance[];
}): VNode {
  const highest = speeds[0].amplitudeNm.map((_, i) => Math.max(...speeds.map(({ amplitudeNm }) => amplitudeNm[i])));
  // The lowest resonance is in view even where nothing excites it, as far as the signal reaches.
  const lowest = resonances.length > 0 ? Math.min(...resonances.map(([, hertz]) => hertz)) / stepHz : 0;
  const end = Math.max(livelyEnd(highest), lowest < highest.length ? Math.ceil(1.15 * lowest) : 0);
  const rows = highest.slice(0, end + 1).map((_, i): AxisRange => [i * stepHz, (i + 1) * stepHz]);
  const columns = speeds.map(({ speedRpm }): AxisRange => [speedRpm - stepRpm / 2, speedRpm + stepRpm / 2]);
  const amounts = rows.map((_, i) => speeds.map(({ amplitudeNm }) => amplitudeNm[i]));
  const [topRpm, topHz] = [columns[columns.length - 1][1], rows[rows.length - 1][1]];
  function annotate(canvas: Canvas): void {
    const pen = { colour: canvas.palette.muted, dashed: true };
    for (const order of ORDER_LINES) {
      const endRpm = Math.min(topRpm, (60 * topHz) / order);
      const endHz = (order * endRpm) / 60;
      // Orders of a slow shaft would lie on top of each other.
      if (endRpm <= columns[0][0] || (topRpm / 60 < topHz / 14 && order !== ORDER_LINES.at(-1))) continue;
      canvas.line([0, endRpm], [0, endHz], pen);
      canvas.label(`${order}×`, canvas.x(endRpm) - 22, canvas.y(endHz) - 8, canvas.palette.text);
    }
    for (const [name, frequencyHz] of resonances) {
      canvas.level(frequencyHz, '', { ...pen, colour: canvas.palette.text });
      // Away from the low speeds, where the orders cross it.
      if (frequencyHz < topHz)
        canvas.label(name, canvas.area.left + 0.7 * canvas.area.width, canvas.y(frequencyHz) + 2, canvas.palette.text);
    }
  }
  return (
    <Heatmap
      label="Amplitude by speed and frequency"
      x={{ label: 'Speed, rpm' }}
      y={{ label: 'Frequency, Hz' }}
      titles={['speed [rpm]', 'frequency [Hz]', 'amplitude [Nm]']}
      {...{ columns, rows, amounts, annotate, decades: 2.5 }}
      say={(amplitudeNm) => torque(amplitudeNm)}
      tip={(row, column) => ({
        title: torque(amounts[row][column]),
        rows: [
          ['Frequency', `${rows[row].map((edge) => number(edge, 3)).join(' to ')} Hz`],
          ['Speed', `${number(speeds[column].speedRpm)} rpm`],
        ],
      })}
    />
  );
}

function Bands({ bands }: { bands: BandLevel[] }): VNode {
  const shareOf = ({ amplitudeNm, limitNm }: BandLevel): number | null =>
    amplitudeNm === null || !limitNm ? null : amplitudeNm / limitNm;
  const over = (band: BandLevel): boolean => Number(shareOf(band)) > 1;
  return (
    <Panel title="Bands">
      <Table
        label="Vibration bands"
        rows={bands}
        keyOf={({ band }) => band}
        columns={[
          { title: 'Band', cell: ({ band }) => band },
          {
            title: 'Covers',
            cell: ({ from, to, unit }) =>
              (unit === 'Hz' ? '' : 'order ') +
              [...new Set([from, to])].map((end) => number(end)).join(' to ') +
              (unit === 'Hz' ? ' Hz' : ''),
          },
          { title: 'Amplitude', kind: 'figure', cell: ({ amplitudeNm }) => torque(amplitudeNm) },
          { title: 'Limit', kind: 'figure', cell: ({ limitNm }) => torque(limitNm) },
          {
            title: 'Share',
            kind: 'figure',
            cell: (band) =>
              over(band) ? <Status tone="failed">{percent(shareOf(band))}</Status> : percent(shareOf(band)),
          },
          { title: '', cell: (band) => <Meter share={shareOf(band)} tone={over(band) ? 'failed' : 'normal'} /> },
        ]}
      />
    </Panel>
  );
}

interface SpectraProps {
  vibration: Vibration;
  overlay?: Overlay<Vibration>;
  resonances?: Resonance[];
}

export function SpectrumPanels({ vibration, overlay, resonances }: SpectraProps): VNode {
  function linesOf(pick: (from: Vibration) => Lines | null): Pick<SpectrumProps, 'lines' | 'overlay'> {
    const data = overlay && pick(overlay.data);
    return { lines: pick(vibration), overlay: overlay && data ? { ...overlay, data } : undefined };
  }
  return (
    <>
      <SpectrumPanel
        title="Spectrum"
        axis="Frequency, Hz"
        say={(frequencyHz) => `${number(frequencyHz, 3)} Hz`}
        {...linesOf(({ spectrum }) => spectrum && { ...spectrum, step: spectrum.stepHz })}
        waiting="It needs a few seconds of unbroken signal."
        resonances={resonances}
      />
      <SpectrumPanel
        title="Order spectrum"
        axis="Order, cycles per revolution"
        say={(order) => `order ${number(order, 3)}`}
        {...linesOf(({ orders }) => orders && { ...orders, step: orders.stepOrder })}
        waiting="It needs several revolutions with a known speed."
      />
    </>
  );
}

/** The shortest period stands for the present spectra. Those of the past are kept by the hour. */
function useVibration(side: Side | undefined, key: string | undefined): Fetched<PeriodVibration> {
  const present = key === '1min' && side?.earlierMs === 0 ? side.drive : undefined;
  const now = useFetched<Vibration>(present ? api(['drives', present.id, 'vibration']) : null, { everyS: 5 });
  const past = useSide<PeriodVibration>(present ? undefined : side, 'vibration', { everyS: key ? 60 : undefined });
  return present ? now : past;
}

function covers({ from, to, spectrum }: PeriodVibration, isAll: boolean): string {
  if (!from || !to) return 'the latest seconds, with the Campbell map of 30 days';
  const period = isAll ? 'all that is kept' : fromUntil(from, to);
  return spectrum ? `the mean of ${period}` : `nothing was measured in ${period}`;
}

interface PanelsProps {
  vibration: Vibration;
  overlay?: Overlay<Vibration>;
  parts: Drive['parts'];
  train?: Drive['train'];
}

export function VibrationPanels({ vibration, overlay, parts, train }: PanelsProps): VNode {
  const modesHz = train?.modesHz ?? [];
  const modes = train ? `. The chain's modes: ${describeModes(train)}. ${describeRinging(train)}` : '';
  const resonances = [
    ...modesHz.map((hertz, i): Resonance => [`mode ${i + 1}, ${number(hertz, 3)} Hz`, hertz]),
    ...parts.flatMap(({ id, resonance }): Resonance[] =>
      resonance && !modesHz.includes(resonance.frequencyHz)
        ? [[`${id} resonance ${number(resonance.frequencyHz, 3)} Hz`, resonance.frequencyHz]]
        : [],
    ),
  ];
  return (
    <>
      <div class="pairs">
        <SpectrumPanels {...{ vibration, overlay, resonances }} />
      </div>
      <Panel title="Campbell map" hint={`Slanting ridges follow the speed; a level one is a resonance${modes}`}>
        {vibration.campbell?.rows.length ? (
          <CampbellMap campbell={vibration.campbell} resonances={resonances} />
        ) : (
          <Empty title="No map">It fills as the drive runs at different speeds.</Empty>
        )}
      </Panel>
      {vibration.bands.length > 0 && <Bands bands={vibration.bands} />}
    </>
  );
}

export function VibrationView({ drive }: { drive: Drive }): VNode {
  const period = usePeriod(drive, '1min');
  const [fetched, compared] = [useVibration(period.own, period.key), useVibration(period.other, period.key)];
  const overlay = overlayOf(period, compared.data);
  const isAll = period.key === 'all';
  return (
    <>
      <PeriodPicker period={period} />
      <OutOfDate from={compared} />
      <Loaded from={fetched}>
        {(vibration) => (
          <>
            <p class="hint">
              {overlay ? overlay.names[0] : 'Shown'}: {covers(vibration, isAll)}.
              {overlay && ` ${overlay.names[1]}: ${covers(overlay.data, isAll)}.`}
              {(vibration.from ?? overlay?.data.from) &&
                !isAll &&
                ' Spectra are kept by the hour, and later by the day.'}
            </p>
            <VibrationPanels {...{ vibration, overlay }} parts={drive.parts} train={drive.train} />
          </>
        )}
      </Loaded>
    </>
  );
}
