import type { VNode } from 'preact';
import { type DrawnSnLine, exceedance, snAmplitudeNm } from '../../../../src/analysis/exceedance.js';
import type { PartSummary } from '../../../../src/messages/part.js';
import type { RainflowMatrix } from '../../../../src/messages/spectra.js';
import { roomy } from '../../charts/axes.js';
import { Chart } from '../../charts/chart.js';
import { Legend } from '../../charts/legend.js';
import { Choice } from '../../controls/buttons.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
import { number, type TorqueUnit, torque } from '../../format.js';
import { sheetOf } from '../../sheet.js';
import { useCell } from '../../state/cell.js';
import { changeQuery, place } from '../../state/place.js';
import type { Fetched } from '../../state/use-fetched.js';

const LEAST_CYCLES = 0.3;

function Curve({ matrix, line, unit }: { matrix: RainflowMatrix; line?: DrawnSnLine; unit: TorqueUnit }): VNode {
  const steps = exceedance(matrix, line?.meanLoadSensitivity);
  if (steps.length === 0) return <Empty title="No load cycle has been counted yet" />;
  const mostCycles =
    10 ** Math.ceil(Math.log10(Math.max(steps[steps.length - 1].cycles * 1.5, line ? line.kneeCycles * 100 : 100)));
  const along = Array.from({ length: 20 * Math.log10(mostCycles) + 1 }, (_, i) => 10 ** (i / 20));
  const highestNm = Math.max(steps[0].amplitudeNm, 2 * (line?.kneeNm ?? 0));
  const cycles = steps.flatMap((step, i) => [steps[i - 1]?.cycles ?? LEAST_CYCLES, step.cycles]);
  const amplitudes = steps.flatMap(({ amplitudeNm }) => [amplitudeNm, amplitudeNm]);
  return (
    <div class="charts">
      <Chart
        label="Cycles that reached each amplitude, against the S-N line"
        height={280}
        x={{ label: 'Cycles at or above the amplitude', scale: 'log', span: [LEAST_CYCLES, mostCycles] }}
        y={{
          label: `${line ? 'Reversing amplitude' : 'Amplitude'}, ${unit.name}`,
          factor: unit.factor,
          span: roomy([0, highestNm]),
        }}
        draw={(canvas) => {
          const { palette } = canvas;
          canvas.band(
            cycles,
            amplitudes,
            amplitudes.map(() => 0),
            { colour: palette.trace, width: 1.25 },
            palette['trace-fill'],
          );
          if (!line) return;
          canvas.level(line.kneeNm, `Endurance ${torque(line.kneeNm, unit)}`, { colour: palette.muted, dashed: true });
          canvas.line(
            along,
            along.map((count) => snAmplitudeNm(line, count)),
            { colour: palette.text, width: 1.5 },
          );
        }}
        data={() =>
          sheetOf(steps, {
            'amplitude [Nm]': ({ amplitudeNm }) => amplitudeNm,
            'cycles at or above': (step) => step.cycles,
            'S-N line [Nm]': (step) => line && snAmplitudeNm(line, step.cycles),
          })
        }
        tip={(count) => ({
          title: `${number(count, 2)} cycles`,
          rows: [
            ['Measured', torque(steps.find((step) => step.cycles >= count)?.amplitudeNm, unit)],
            ['S-N line', torque(line && snAmplitudeNm(line, count), unit)],
          ],
        })}
      />
      <Legend
        entries={
          line
            ? [
                ['band', 'Measured, corrected for mean load'],
                ['limit', 'Assumed S-N line'],
              ]
            : [['band', 'Measured']]
        }
      />
    </div>
  );
}

export function ExceedancePanel({
  parts,
  matrix,
  unit,
}: {
  parts: PartSummary[];
  matrix: Fetched<RainflowMatrix>;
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
      hint={part ? `All cycles of the drive against the S-N line of ${part.id}` : 'No part has an endurance rating'}
      tools={choice}
    >
      <Loaded from={matrix}>
        {(data) => <Curve matrix={data} line={part?.fatigue?.snLine ?? undefined} unit={unit} />}
      </Loaded>
    </Panel>
  );
}
