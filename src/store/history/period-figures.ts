import type { LoadSpectrumTable, RainflowMatrix } from '../../messages/spectra.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { TimeSpan } from '../../signal/time-span.js';
import type { StoreReader } from '../reader.js';
import { readPeriods } from '../tables/periods.js';
import { amountsOf, type Edges, trimmer } from './class-sums.js';
import { LOAD, type LoadSums, type PeriodPart } from './load-sums.js';
import { readTrend } from './torque-trend.js';

/** The span is what was summed: whole hours, or whole days and more where the hours are no longer kept. */
export interface PeriodFigures extends TimeSpan, Pick<DriveSummary, 'samples' | 'coveredS' | 'torque' | 'load'> {
  rainflow: Omit<DriveSummary['rainflow'], 'maxRangeNm' | 'damageEquivalent'>;
  loadSpectrum: LoadSpectrumTable;
  /** The cycles that closed in the period. */
  rainflowMatrix: RainflowMatrix;
  parts: PeriodPart[];
}

const total = (amounts: number[]): number => amounts.reduce((sum, amount) => sum + amount, 0);
const torqueClass = ([fromNm, toNm]: Edges): { fromNm: number; toNm: number } => ({ fromNm, toNm });
const columnTotals = (amounts: number[][], columns: Edges[]): number[] =>
  columns.map((_, column) => total(amounts.map((row) => row[column])));

function loadSpectrumOf({ byTorque, bySpeed }: LoadSums['tables']): LoadSpectrumTable {
  const classes = amountsOf(byTorque).map(([timeS, revolutions], row) => ({
    ...torqueClass(byTorque.rows[row]),
    timeS,
    revolutions,
  }));
  const timeS = amountsOf(bySpeed);
  const rows = trimmer(classes.map(({ timeS }) => timeS));
  const columns = trimmer(columnTotals(timeS, bySpeed.columns));
  return {
    torqueClasses: rows(classes),
    speedClasses: columns(bySpeed.columns).map(([fromRpm, toRpm]) => ({ fromRpm, toRpm })),
    timeS: rows(timeS).map(columns),
  };
}

function matrixOf({ tables: { rainflow }, gateNm }: LoadSums): RainflowMatrix {
  const cycles = amountsOf(rainflow);
  const rows = trimmer(cycles.map(total));
  const columns = trimmer(columnTotals(cycles, rainflow.columns));
  return {
    gateNm,
    rangeClasses: rows(rainflow.rows).map(torqueClass),
    meanClasses: columns(rainflow.columns).map(torqueClass),
    cycles: rows(cycles).map(columns),
  };
}

/** The figures of a period alone; null when it has no sample. */
export function readPeriod(store: StoreReader, drive: string, wanted: TimeSpan): PeriodFigures | null {
  const { entries, ...span } = readPeriods(store, LOAD, drive, wanted);
  if (entries.length === 0) return null;
  const sums = LOAD.sum(entries);
  const { used, rejected, coveredS, impulse, squares, revolutions, duty, runningS, noSpeedS, cycles, fifthPowers } =
    sums.totals;
  const { minNm, maxNm } = readTrend(store, drive, { ...span, points: 2 });
  const extremes = [...minNm, ...maxNm].filter((torqueNm) => torqueNm !== null);
  const hasSpeed = coveredS - noSpeedS > 1e-6 * coveredS;
  const root = (sum: number, weight: number, power: number): number | null =>
    weight > 0 ? (Math.max(0, sum) / weight) ** (1 / power) : null;
  return {
    ...span,
    samples: { used, rejected },
    coveredS,
    torque: {
      minNm: extremes.length > 0 ? Math.min(...extremes) : null,
      maxNm: extremes.length > 0 ? Math.max(...extremes) : null,
      meanNm: coveredS > 0 ? impulse / coveredS : null,
      rmsNm: root(squares, coveredS, 2),
    },
    load: {
      equivalentTorqueNm: root(duty, revolutions, 10 / 3),
      equivalentSpeedRpm: root(60 * revolutions, runningS, 1),
      revolutions: hasSpeed ? revolutions : null,
      runningS: hasSpeed ? runningS : null,
      noSpeedS,
    },
    rainflow: { cycles, equivalentRangeNm: root(fifthPowers, cycles, 5) },
    loadSpectrum: loadSpectrumOf(sums.tables),
    rainflowMatrix: matrixOf(sums),
    parts: sums.parts,
  };
}
