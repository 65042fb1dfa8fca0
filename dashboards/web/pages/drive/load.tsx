import type { VNode } from 'preact';
import type { PeriodLoad } from '../../../../src/messages/period.js';
import type { LoadSpectrumTable, RainflowMatrix } from '../../../../src/messages/spectra.js';
import { torqueSizeNm } from '../../assessment.js';
import { type AxisRange, extent } from '../../charts/axes.js';
import { Chart } from '../../charts/chart.js';
import { Heatmap } from '../../charts/heatmap.js';
import { Legend } from '../../charts/legend.js';
import { Choice } from '../../controls/buttons.js';
import { MomentField } from '../../controls/moment-field.js';
import { Empty, Loaded, Panel, Stat } from '../../controls/panel.js';
import { dateTime, duration, number, percent, type TorqueUnit, torque, torqueUnit, withUnit } from '../../format.js';
import { sheetOf } from '../../sheet.js';
import { api } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { changeQuery, place } from '../../state/place.js';
import { type Drive, plant, usePlant } from '../../state/plant.js';
import { type Fetched, useFetched } from '../../state/use-fetched.js';
import { ExceedancePanel } from './exceedance.js';
import { PERIODS } from './periods.js';

const REFRESH_S = 15;

const spanOf = ({ fromNm, toNm }: { fromNm: number; toNm: number }): AxisRange => [fromNm, toNm];
const fromTo = ([from, to]: AxisRange, unit: TorqueUnit): string =>
  `${number(from / unit.factor)} to ${torque(to, unit)}`;
const torqueAxis = (name: string, { name: unit, factor }: TorqueUnit): object => ({
  label: `${name}, ${unit}`,
  factor,
});
const NO_LOAD = <Empty title="No load has been measured yet" />;

type Figures = Pick<PeriodLoad, 'load' | 'rainflow' | 'coveredS' | 'torque'> & { gapS: number };

const OFFERED = PERIODS.filter(([key]) => ['10min', '8h', '7d'].includes(key));

/** `from` and `to` in the URL. Without them, the page shows all that was measured. */
function PeriodChoice({ from, to }: { from: number; to: number }): VNode {
  function choose(key: string): void {
    const lengthMs = OFFERED.find((period) => period[0] === key)?.[2];
    const nowMs = 1000 * Math.floor(plant.value.nowMs() / 1000);
    changeQuery({ last: lengthMs && key, from: lengthMs && nowMs - lengthMs, to: lengthMs && nowMs });
  }
  const last = useCell(place).query.get('last');
  const move = (end: 'from' | 'to') => (timeMs: number) => timeMs > 0 && changeQuery({ [end]: timeMs, last: null });
  return (
    <div class="period-choice">
      <Choice
        label="Period"
        options={[['all', 'All'], ...OFFERED.map(([key, text]) => [key, text] as const)]}
        chosen={to ? (last ?? undefined) : 'all'}
        onChoose={choose}
      />
      {to > 0 && <MomentField key={`from ${last}`} label="From" timeMs={from} onChange={move('from')} />}
      {to > 0 && <MomentField key={`to ${last}`} label="To" timeMs={to} onChange={move('to')} />}
    </div>
  );
}

function Totals({ drive, figures }: { drive: Drive; figures: Figures }): VNode {
  const { load, rainflow, coveredS, gapS, torque: seen } = figures;
  const unit = torqueUnit(torqueSizeNm(drive));
  const stale = !usePlant().connected;
  return (
    <dl class="stats">
      <Stat label="Equivalent torque" value={torque(load.equivalentTorqueNm, unit)} stale={stale}>
        at {withUnit(number(load.equivalentSpeedRpm), 'rpm')}
      </Stat>
      <Stat label="Highest torque" value={torque(seen.maxNm, unit)} stale={stale}>
        lowest {torque(seen.minNm, unit)}
      </Stat>
      <Stat label="Running time" value={duration(load.runningS)} stale={stale}>
        {number(load.revolutions, 3)} revolutions
      </Stat>
      <Stat label="Load cycles" value={number(rainflow.cycles)} stale={stale}>
        largest range {torque(rainflow.maxRangeNm, unit)}
      </Stat>
      <Stat label="Time measured" value={percent(coveredS / (coveredS + gapS))} stale={stale}>
        {duration(gapS)} of gaps
      </Stat>
    </dl>
  );
}

export function TorqueClasses({
  spectrum,
  unit,
  by,
  equivalentNm,
}: {
  spectrum: LoadSpectrumTable;
  unit: TorqueUnit;
  by: 'timeS' | 'revolutions';
  equivalentNm: number | null;
}): VNode {
  const classes = spectrum.torqueClasses.filter((entry) => entry[by] > 0);
  if (classes.length === 0) return NO_LOAD;
  const total = classes.reduce((sum, entry) => sum + entry[by], 0);
  const shares = classes.map((entry) => (100 * entry[by]) / total);
  const floor = 10 ** Math.min(-1, Math.floor(Math.log10(Math.min(...shares) / 2)));
  const [low, high] = extent(classes.flatMap(spanOf)) as AxisRange;
  const margin = (high - low) / 30 || 1;
  return (
    <div class="charts">
      <Chart
        label="Share of each torque class"
        height={280}
        x={{ ...torqueAxis('Torque', unit), span: [low - margin, high + margin] }}
        y={{ label: `Share of ${by === 'timeS' ? 'time' : 'revolutions'}, %`, scale: 'log', span: [floor, 100] }}
        draw={(canvas) => {
          for (const [i, entry] of classes.entries())
            canvas.block(spanOf(entry), [floor, shares[i]], canvas.palette.bar, 1);
          if (equivalentNm !== null) {
            const text = `Equivalent torque ${torque(equivalentNm, unit)}`;
            canvas.upright(
              high > 0 ? equivalentNm : -equivalentNm,
              text,
              { colour: canvas.palette.text, dashed: true },
              'top',
            );
          }
        }}
        data={() =>
          sheetOf(classes, {
            'from torque [Nm]': ({ fromNm }) => fromNm,
            'to torque [Nm]': ({ toNm }) => toNm,
            'time [s]': ({ timeS }) => timeS,
            revolutions: ({ revolutions }) => revolutions,
          })
        }
        tip={(atNm) => {
          const entry = classes.find(({ fromNm, toNm }) => atNm >= fromNm && atNm <= toNm);
          if (!entry) return null;
          return {
            title: fromTo(spanOf(entry), unit),
            rows: [
              ['Share', percent(entry[by] / total)],
              ['Time', duration(entry.timeS)],
              ['Revolutions', number(entry.revolutions)],
            ],
          };
        }}
      />
      <Legend entries={[['block', 'On a logarithmic scale, so that rare peaks show']]} />
    </div>
  );
}

function TorqueAndSpeed({
  spectrum: { torqueClasses, speedClasses, timeS },
  unit,
}: {
  spectrum: LoadSpectrumTable;
  unit: TorqueUnit;
}): VNode {
  if (speedClasses.length === 0) return <Empty title="No load with a known speed has been measured yet" />;
  const columns = speedClasses.map(({ fromRpm, toRpm }): AxisRange => [fromRpm, toRpm]);
  const rows = torqueClasses.map(spanOf);
  return (
    <Heatmap
      label="Time by torque and speed"
      x={{ label: 'Speed, rpm' }}
      y={torqueAxis('Torque', unit)}
      titles={['speed [rpm]', 'torque [Nm]', 'time [s]']}
      {...{ columns, rows, amounts: timeS, say: duration, decades: 6 }}
      tip={(row, column) => ({
        title: duration(timeS[row][column]),
        rows: [
          ['Torque', fromTo(rows[row], unit)],
          ['Speed', `${columns[column].map((speed) => number(speed)).join(' to ')} rpm`],
        ],
      })}
    />
  );
}

export function Rainflow({
  matrix: { rangeClasses, meanClasses, cycles },
  unit,
}: {
  matrix: RainflowMatrix;
  unit: TorqueUnit;
}): VNode {
  if (rangeClasses.length === 0) return <Empty title="No load cycle has been counted yet" />;
  const [rows, columns] = [rangeClasses.map(spanOf), meanClasses.map(spanOf)];
  const say = (count: number): string => `${number(count)} ${count === 1 ? 'cycle' : 'cycles'}`;
  return (
    <Heatmap
      label="Load cycles by range and mean"
      x={torqueAxis('Mean', unit)}
      y={torqueAxis('Range', unit)}
      titles={['mean [Nm]', 'range [Nm]', 'cycles']}
      {...{ columns, rows, amounts: cycles, say, decades: 9 }}
      tip={(row, column) => ({
        title: say(cycles[row][column]),
        rows: [
          ['Range', fromTo(rows[row], unit)],
          ['Mean', fromTo(columns[column], unit)],
        ],
      })}
    />
  );
}

export function LoadView({ drive }: { drive: Drive }): VNode {
  const { query } = useCell(place);
  const [from, to] = ['from', 'to'].map((end) => Number(query.get(end)));
  const period = useFetched<PeriodLoad>(to ? api(['drives', drive.id, 'period'], { from, to }) : null, {
    subject: `${from} ${to}`,
  });
  const useLifetime = <T,>(name: string): Fetched<T> =>
    useFetched<T>(to ? null : api(['drives', drive.id, name]), { everyS: REFRESH_S });
  const [wholeSpectrum, wholeMatrix] = [
    useLifetime<LoadSpectrumTable>('load-spectrum'),
    useLifetime<RainflowMatrix>('rainflow'),
  ];
  const { data, error } = period;
  const spectrum = to ? { data: data?.loadSpectrum, error } : wholeSpectrum;
  const matrix = to ? { data: data?.rainflowMatrix, error } : wholeMatrix;
  const figures = to
    ? data && { ...data, gapS: Math.max(0, (Date.parse(data.to) - Date.parse(data.from)) / 1000 - data.coveredS) }
    : drive;
  const unit = torqueUnit(torqueSizeNm(drive));
  const by = query.get('by') === 'revolutions' ? 'revolutions' : 'time';
  const choice = (
    <Choice
      label="Count"
      options={[
        ['time', 'Time'],
        ['revolutions', 'Revolutions'],
      ]}
      chosen={by}
      onChoose={(chosen) => changeQuery({ by: chosen })}
    />
  );
  return (
    <>
      <PeriodChoice from={from} to={to} />
      {figures && <Totals drive={drive} figures={figures} />}
      <div class="pairs">
        <Panel
          title="Load spectrum"
          hint={to ? data && `${dateTime(data.from)} to ${dateTime(data.to)}` : 'Since monitoring began'}
          tools={choice}
        >
          <Loaded from={spectrum}>
            {(data) => (
              <TorqueClasses
                spectrum={data}
                unit={unit}
                by={by === 'time' ? 'timeS' : by}
                equivalentNm={figures?.load.equivalentTorqueNm ?? null}
              />
            )}
          </Loaded>
        </Panel>
        <Panel title="Torque against speed" hint="Time in each class">
          <Loaded from={spectrum}>{(data) => <TorqueAndSpeed spectrum={data} unit={unit} />}</Loaded>
        </Panel>
        <Panel title="Rainflow matrix" hint={matrix.data && `Ranges above ${torque(matrix.data.gateNm)}`}>
          <Loaded from={matrix}>{(data) => <Rainflow matrix={data} unit={unit} />}</Loaded>
        </Panel>
        <ExceedancePanel parts={drive.parts} matrix={matrix} unit={unit} />
      </div>
    </>
  );
}
