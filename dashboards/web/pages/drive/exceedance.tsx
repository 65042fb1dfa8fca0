import type { VNode } from 'preact';
import { type DrawnSnLine, exceedance, snAmplitudeNm } from '../../../../src/analysis/exceedance.js';
import type { PartSummary } from '../../../../src/messages/part.js';
import type { RainflowMatrix } from '../../../../src/messages/spectra.js';
import { roomy } from '../../charts/axes.js';
import type { Canvas } from '../../charts/canvas.js';
import { Chart, type Tip } from '../../charts/chart.js';
import { Legend } from '../../charts/legend.js';
import { bothRows, bothSheets, type Overlay, overlayLegend, overlayPen } from '../../charts/overlay.js';
import { Choice } from '../../controls/buttons.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
import { number, type TorqueUnit, torque } from '../../format.js';
import { type Sheet, sheetOf } from '../../sheet.js';
import { useCell } from '../../state/cell.js';
import { changeQuery, place } from '../../state/place.js';
import type { Fetched } from '../../state/use-fetched.js';

const LEAST_CYCLES = 0.3;

type Steps = ReturnType<typeof exceedance>;

interface CurveProps {
  matrix: RainflowMatrix;
  overlay?: Overlay<RainflowMatrix>;
  line?: DrawnSnLine;
  unit: TorqueUnit;
}

function stairs(steps: Steps): [cycles: number[], amplitudes: number[]] {
  return [
    steps.flatMap((step, i) => [steps[i - 1]?.cycles ?? LEAST_CYCLES, step.cycles]),
    steps.flatMap(({ amplitudeNm }) => [amplitudeNm, amplitudeNm]),
  ];
}

function Curve({ matrix, overlay: given, line, unit }: CurveProps): VNode {
  const steps = exceedance(matrix, line?.meanLoadSensitivity);
  const overlay = given && { ...given, data: exceedance(given.data, line?.meanLoadSensitivity) };
  const both = [...steps, ...(overlay?.data ?? [])];
  if (both.length === 0) return <Empty title="No load cycle was counted" />;
  const counted = Math.max(...both.map(({ cycles }) => cycles));
  const mostCycles = 10 ** Math.ceil(Math.log10(Math.max(counted * 1.5, line ? line.kneeCycles * 100 : 100)));
  const along = Array.from({ length: 20 * Math.log10(mostCycles) + 1 }, (_, i) => 10 ** (i / 20));
  const highestNm = Math.max(...both.map(({ amplitudeNm }) => amplitudeNm), 2 * (line?.kneeNm ?? 0));
  function draw(canvas: Canvas): void {
    const { palette } = canvas;
    const [cycles, amplitudes] = stairs(steps);
    const ground = amplitudes.map(() => 0);
    canvas.band(cycles, amplitudes, ground, { colour: palette.trace, width: 1.25 }, palette['trace-fill']);
    if (overlay) canvas.line(...stairs(overlay.data), overlayPen(canvas));
    if (!line) return;
    canvas.level(line.kneeNm, `Endurance ${torque(line.kneeNm, unit)}`, { colour: palette.muted, dashed: true });
    const bearable = along.map((count) => snAmplitudeNm(line, count));
    canvas.line(along, bearable, { colour: palette.text, width: 1.5 });
  }
  const tip = (count: number): Tip => ({
    title: `${number(count, 2)} cycles`,
    rows: [
      ...(line ? ([['S-N line', torque(snAmplitudeNm(line, count), unit)]] satisfies Tip['rows']) : []),
      ...bothRows(steps, overlay, (each) => [
        ['Measured', torque(each.find((step) => step.cycles >= count)?.amplitudeNm, unit)],
      ]),
    ],
  });
  const data = (): Sheet =>
    bothSheets(steps, overlay, (each) =>
      sheetOf(each, {
        'amplitude [Nm]': ({ amplitudeNm }) => amplitudeNm,
        'cycles at or above': ({ cycles }) => cycles,
        'S-N line [Nm]': ({ cycles }) => line && snAmplitudeNm(line, cycles),
      }),
    );
  const legend: [string, string][] = overlay
    ? overlayLegend(overlay)
    : [['band', line ? 'Measured, corrected for mean load' : 'Measured']];
  if (line) legend.push(['limit', 'Assumed S-N line']);
  return (
    <div class="charts">
      <Chart
        label="Cycles that reached each amplitude"
        height={280}
        x={{ label: 'Cycles at or above the amplitude', scale: 'log', span: [LEAST_CYCLES, mostCycles] }}
        y={{
          label: `${line ? 'Reversing amplitude' : 'Amplitude'}, ${unit.name}`,
          factor: unit.factor,
          span: roomy([0, highestNm]),
        }}
        {...{ draw, tip, data }}
      />
      <Legend entries={legend} />
    </div>
  );
}

export function ExceedancePanel({
  parts,
  matrix,
  overlay,
  unit,
}: {
  parts: PartSummary[];
  matrix: Fetched<RainflowMatrix>;
  overlay?: Overlay<RainflowMatrix>;
  unit: TorqueUnit;
}): VNode {
  const rated = parts.filter(({ fatigue }) => fatigue?.snLine);
  const wanted = useCell(place).query.get('part');
  const part = rated.find(({ id }) => id === wanted) ?? rated.at(0);
  const choice = rated.length > 1 && (
    <Choice
      label="Part"
      options={rated.map(({ id }) => [id, id])}
      chosen={part?.id}
      onChoose={(id) => changeQuery({ part: id })}
    />
  );
  return (
    <Panel
      title="Exceedance"
      hint={part ? `Against the S-N line of ${part.id}` : 'No part has an endurance rating'}
      tools={choice}
    >
      <Loaded from={matrix}>
        {(data) => <Curve matrix={data} overlay={overlay} line={part?.fatigue?.snLine ?? undefined} unit={unit} />}
      </Loaded>
    </Panel>
  );
}
