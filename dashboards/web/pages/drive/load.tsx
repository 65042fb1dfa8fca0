import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { PeriodLoad } from '../../../../src/messages/period.js';
import type { LoadSpectrumTable, RainflowMatrix } from '../../../../src/messages/spectra.js';
import { furthestFromZero } from '../../../../src/signal/peak.js';
import { torqueSizeNm } from '../../assessment.js';
import { type AxisRange, extent } from '../../charts/axes.js';
import type { Canvas } from '../../charts/canvas.js';
import { Chart, type Tip } from '../../charts/chart.js';
import { type Cells, Heatmap } from '../../charts/heatmap.js';
import { Legend } from '../../charts/legend.js';
import { bothRows, bothSheets, type Overlay, overlayLegend, overlayPen } from '../../charts/overlay.js';
import { Choice } from '../../controls/buttons.js';
import { Empty, Loaded, Panel, Stat } from '../../controls/panel.js';
import {
  duration,
  fromUntil,
  known,
  number,
  percent,
  type TorqueUnit,
  torque,
  torqueUnit,
  withUnit,
} from '../../format.js';
import { type Sheet, sheetOf } from '../../sheet.js';
import { api, LONG_WORK_MS } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { changeQuery, place } from '../../state/place.js';
import { type Drive, plant, usePlant } from '../../state/plant.js';
import { type Fetched, useFetched } from '../../state/use-fetched.js';
import { inLikeClasses } from '../../torque-classes.js';
import { ExceedancePanel } from './exceedance.js';
import { PeriodPicker } from './period-picker.js';
import { overlayOf, type Period, type Side, usePeriod, useSide } from './periods.js';

const REFRESH_S = 15;
const PERIOD_REFRESH_S = 60;

const spanOf = ({ fromNm, toNm }: { fromNm: number; toNm: number }): AxisRange => [fromNm, toNm];
const fromTo = ([from, to]: AxisRange, unit: TorqueUnit): string =>
  `${number(from / unit.factor)} to ${torque(to, unit)}`;
const torqueAxis = (name: string, { name: unit, factor }: TorqueUnit): object => ({
  label: `${name}, ${unit}`,
  factor,
});
const NO_LOAD = <Empty title="No load was measured" />;

type Figures = Pick<PeriodLoad, 'load' | 'rainflow' | 'coveredS' | 'torque'> & { gapS: number };

interface Load {
  figures: Figures | undefined;
  spectrum: Fetched<LoadSpectrumTable>;
  matrix: Fetched<RainflowMatrix>;
  /** The period that it is really of. */
  covers: string | undefined;
}

/** All time is the drive's running totals. Any other period is added up when it is asked for. */
function useLoad(side: Side | undefined, { key }: Period): Load {
  const ofAll = key === 'all' ? side?.drive : undefined;
  const { data, error } = useSide<PeriodLoad>(ofAll ? undefined : side, 'period', {
    everyS: key && PERIOD_REFRESH_S,
    withinMs: LONG_WORK_MS,
  });
  const useTotals = <T,>(name: string): Fetched<T> =>
    useFetched<T>(ofAll ? api(['drives', ofAll.id, name]) : null, { everyS: REFRESH_S });
  const [spectrum, matrix] = [useTotals<LoadSpectrumTable>('load-spectrum'), useTotals<RainflowMatrix>('rainflow')];
  const askedMs = useMemo(() => plant.value.nowMs(), [data]);
  if (ofAll) return { figures: ofAll, spectrum, matrix, covers: 'Since monitoring began' };
  // A period that was widened to a whole hour may end in the future, which is no gap.
  const [fromMs, toMs] = [Date.parse(data?.from ?? ''), Math.min(Date.parse(data?.to ?? ''), askedMs)];
  return {
    figures: data && { ...data, gapS: Math.max(0, (toMs - fromMs) / 1000 - data.coveredS) },
    spectrum: { data: data?.loadSpectrum, error },
    matrix: { data: data?.rainflowMatrix, error },
    covers: data && fromUntil(fromMs, Math.max(fromMs, toMs)),
  };
}

interface TotalsProps {
  figures: Figures;
  overlay?: Overlay<Figures>;
  unit: TorqueUnit;
  stale?: boolean;
}

export function Totals({ figures, overlay, unit, stale }: TotalsProps): VNode {
  const { load, rainflow, gapS, torque: seen } = figures;
  const stat = (label: string, say: (figures: Figures) => string, note: string): VNode => (
    <Stat label={label} value={say(figures)} stale={stale}>
      {note}
      {overlay && (
        <p class="compared" title={overlay.names[1]}>
          <span class="swatch other" /> {say(overlay.data)}
        </p>
      )}
    </Stat>
  );
  return (
    <dl class="stats">
      {stat(
        'Equivalent torque',
        (each) => torque(each.load.equivalentTorqueNm, unit),
        known(load.equivalentSpeedRpm) ? `at ${withUnit(number(load.equivalentSpeedRpm), 'rpm')}` : 'needs revolutions',
      )}
      {stat(
        'Peak torque',
        (each) => torque(furthestFromZero(each.torque), unit),
        seen.minNm === null ? 'no sample' : `from ${fromTo([seen.minNm, Number(seen.maxNm)], unit)}`,
      )}
      {stat(
        'Running time',
        (each) => duration(each.load.runningS),
        known(load.revolutions) ? `${number(Math.round(load.revolutions))} revolutions` : 'the speed is not known',
      )}
      {stat(
        'Load cycles',
        (each) => number(each.rainflow.cycles),
        `largest range ${torque(rainflow.maxRangeNm, unit)}`,
      )}
      {stat(
        'Time measured',
        (each) => percent(each.coveredS / (each.coveredS + each.gapS)),
        `${duration(gapS)} not measured`,
      )}
    </dl>
  );
}

interface ClassesProps {
  spectrum: LoadSpectrumTable;
  overlay?: Overlay<LoadSpectrumTable>;
  unit: TorqueUnit;
  by: 'timeS' | 'revolutions';
  equivalentNm: number | null;
}

export function TorqueClasses({ spectrum, overlay: given, unit, by, equivalentNm }: ClassesProps): VNode {
  const [classes, others] = inLikeClasses([spectrum.torqueClasses, given?.data.torqueClasses ?? []]).map((all) => {
    const total = all.reduce((sum, entry) => sum + entry[by], 0);
    return all.filter((entry) => entry[by] > 0).map((entry) => ({ ...entry, share: entry[by] / total }));
  });
  const both = [...classes, ...others];
  if (both.length === 0) return NO_LOAD;
  const overlay = given && { ...given, data: others };
  const floor = 10 ** Math.min(-1, Math.floor(Math.log10(50 * Math.min(...both.map(({ share }) => share)))));
  const [low, high] = extent(both.flatMap(spanOf)) as AxisRange;
  const margin = (high - low) / 30 || 1;
  const holding = (among: typeof both, atNm: number): (typeof both)[number] | undefined =>
    among.find(({ fromNm, toNm }) => atNm >= fromNm && atNm <= toNm);
  function draw(canvas: Canvas): void {
    for (const entry of classes)
      canvas.block(spanOf(entry), [floor, 100 * entry.share], canvas.palette[overlay ? 'trace-fill' : 'bar'], 1);
    const corners = others.flatMap(({ fromNm, toNm, share }, i) => [
      ...(others[i - 1]?.toNm === fromNm ? [] : [[fromNm, floor]]),
      [fromNm, 100 * share],
      [toNm, 100 * share],
      ...(others[i + 1]?.fromNm === toNm ? [] : [[toNm, floor]]),
    ]);
    canvas.line(
      corners.map(([x]) => x),
      corners.map(([, y]) => y),
      overlayPen(canvas),
    );
    if (equivalentNm === null) return;
    const text = `Equivalent torque ${torque(equivalentNm, unit)}`;
    canvas.upright(high > 0 ? equivalentNm : -equivalentNm, text, { colour: canvas.palette.text, dashed: true }, 'top');
  }
  function tip(atNm: number): Tip | null {
    const found = holding(both, atNm);
    if (!found) return null;
    const rows = bothRows(classes, overlay, (among) => {
      const { share = 0, timeS = 0, revolutions = 0 } = holding(among, atNm) ?? {};
      return [
        ['Share', percent(share)],
        ['Time', duration(timeS)],
        ['Revolutions', number(revolutions)],
      ];
    });
    return { title: fromTo(spanOf(found), unit), rows };
  }
  const data = (): Sheet =>
    bothSheets(classes, overlay, (among) =>
      sheetOf(among, {
        'from torque [Nm]': ({ fromNm }) => fromNm,
        'to torque [Nm]': ({ toNm }) => toNm,
        'time [s]': ({ timeS }) => timeS,
        revolutions: ({ revolutions }) => revolutions,
      }),
    );
  return (
    <div class="charts">
      <Chart
        label="Load spectrum"
        height={280}
        x={{ ...torqueAxis('Torque', unit), span: [low - margin, high + margin] }}
        y={{ label: `Share of ${by === 'timeS' ? 'time' : 'revolutions'}, %`, scale: 'log', span: [floor, 100] }}
        {...{ draw, tip, data }}
      />
      <Legend
        entries={overlay ? overlayLegend(overlay) : [['block', 'On a logarithmic scale, so that rare peaks show']]}
      />
    </div>
  );
}

const timeCells = ({ torqueClasses, speedClasses, timeS }: LoadSpectrumTable): Cells => ({
  columns: speedClasses.map(({ fromRpm, toRpm }) => [fromRpm, toRpm]),
  rows: torqueClasses.map(spanOf),
  amounts: timeS,
});

const cycleCells = ({ rangeClasses, meanClasses, cycles }: RainflowMatrix): Cells => ({
  columns: meanClasses.map(spanOf),
  rows: rangeClasses.map(spanOf),
  amounts: cycles,
});

export function TorqueAndSpeed({
  spectrum,
  beside,
  unit,
}: {
  spectrum: LoadSpectrumTable;
  beside?: LoadSpectrumTable;
  unit: TorqueUnit;
}): VNode {
  const { columns, rows, amounts: timeS } = timeCells(spectrum);
  if (columns.length === 0) return <Empty title="No load was measured with a known speed" />;
  return (
    <Heatmap
      label="Time by torque and speed"
      x={{ label: 'Speed, rpm' }}
      y={torqueAxis('Torque', unit)}
      titles={['speed [rpm]', 'torque [Nm]', 'time [s]']}
      {...{ columns, rows, amounts: timeS, say: duration, decades: 6 }}
      beside={beside && timeCells(beside)}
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
  matrix,
  beside,
  unit,
}: {
  matrix: RainflowMatrix;
  beside?: RainflowMatrix;
  unit: TorqueUnit;
}): VNode {
  const { columns, rows, amounts: cycles } = cycleCells(matrix);
  if (rows.length === 0) return <Empty title="No load cycle was counted" />;
  const say = (count: number): string => `${number(count)} ${count === 1 ? 'cycle' : 'cycles'}`;
  return (
    <Heatmap
      label="Load cycles by range and mean"
      x={torqueAxis('Mean', unit)}
      y={torqueAxis('Range', unit)}
      titles={['mean [Nm]', 'range [Nm]', 'cycles']}
      {...{ columns, rows, amounts: cycles, say, decades: 9 }}
      beside={beside && cycleCells(beside)}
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
  const period = usePeriod(drive, 'all');
  const [own, other] = [useLoad(period.own, period), useLoad(period.other, period)];
  const unit = torqueUnit(torqueSizeNm(drive));
  const stale = !usePlant().connected;
  const by = useCell(place).query.get('by') === 'revolutions' ? 'revolutions' : 'time';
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
  // One map would hide the other, so two maps stand side by side.
  const maps: [name: string | undefined, load: Load, beside?: Load][] = period.other
    ? [
        [period.own.name, own, other],
        [period.other.name, other, own],
      ]
    : [[undefined, own]];
  return (
    <>
      <PeriodPicker period={period} />
      {own.figures && <Totals figures={own.figures} overlay={overlayOf(period, other.figures)} {...{ unit, stale }} />}
      <div class="pairs">
        <Panel title="Load spectrum" hint={own.covers} tools={choice}>
          <Loaded from={own.spectrum}>
            {(data) => (
              <TorqueClasses
                spectrum={data}
                overlay={overlayOf(period, other.spectrum.data)}
                unit={unit}
                by={by === 'time' ? 'timeS' : by}
                equivalentNm={own.figures?.load.equivalentTorqueNm ?? null}
              />
            )}
          </Loaded>
        </Panel>
        <ExceedancePanel
          parts={drive.parts}
          matrix={own.matrix}
          overlay={overlayOf(period, other.matrix.data)}
          unit={unit}
        />
        {maps.map(([name, { spectrum }, beside]) => (
          <Panel key={`speed ${name}`} title="Torque against speed" hint={name ?? 'Time in each class'}>
            <Loaded from={spectrum}>
              {(data) => <TorqueAndSpeed spectrum={data} beside={beside?.spectrum.data} unit={unit} />}
            </Loaded>
          </Panel>
        ))}
        {maps.map(([name, { matrix }, beside]) => (
          <Panel
            key={`cycles ${name}`}
            title="Rainflow matrix"
            hint={name ?? (matrix.data && `Ranges above ${torque(matrix.data.gateNm)}`)}
          >
            <Loaded from={matrix}>
              {(data) => <Rainflow matrix={data} beside={beside?.matrix.data} unit={unit} />}
            </Loaded>
          </Panel>
        ))}
      </div>
    </>
  );
}
