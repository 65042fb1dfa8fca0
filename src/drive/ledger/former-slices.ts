/** The past of store format 1 as slices: its hours, or the days and longer periods where it no longer had the hours. */
import { widthToHold } from '../../analysis/class-axis.js';
import type { Check, Life } from '../../messages/part.js';
import type { DemandState, FittedPartState, MonitorState } from '../../messages/saved-state.js';
import type { LoadCells, PartSlice, Slice } from '../../messages/slice.js';
import { restoredDemand } from '../../parts/monitor/worst-demand.js';
import type { PartConfig } from '../../parts/part.js';
import { type RatedPart, ratePart } from '../../parts/rated-part.js';
import { followsMoments } from '../../parts/rule.js';
import { BEARING_LIFE, FATIGUE_LIFE } from '../../parts/wear/lives.js';
import { savedLife } from '../../parts/wear/part-life.js';
import type { TimeSpan } from '../../signal/time-span.js';
import { amountsOf, type Edges } from '../../store/history/class-sums.js';
import { FORMER_LOAD, type LoadSums, type PeriodPart } from '../../store/history/load-sums.js';
import { readTrend } from '../../store/history/torque-trend.js';
import type { StoreReader } from '../../store/reader.js';
import { readFinestPeriods } from '../../store/tables/periods.js';

type FormerRow = TimeSpan & { entry: LoadSums };

/** By the unit of a check: how the names of the figures end that it is in proportion to. */
const FIGURES_OF: Record<string, string> = { Nm: 'Nm', rpm: 'Rpm', deg: 'Deg', '°C': 'C', s: 'S', count: 'released' };
const KEPT_LIVES = [
  { rule: BEARING_LIFE.rule, field: 'bearingLife' },
  { rule: FATIGUE_LIFE.rule, field: 'fatigue' },
] as const;

const middleOf = ([from, to]: Edges): number => (from + to) / 2;
const total = (amounts: number[]): number => amounts.reduce((sum, amount) => sum + amount, 0);

/** That of most classes. An outermost one may be of any width. */
function widthOf(classes: Edges[]): number {
  const widths = classes.map(([from, to]) => to - from).sort((a, b) => a - b);
  return widthToHold(0.99 * (widths[Math.floor((widths.length - 1) / 2)] ?? 1), 1);
}

function cellsOf({ byTorque, bySpeed }: LoadSums['tables']): LoadCells {
  const [widthNm, widthRpm] = [byTorque.rows, bySpeed.columns].map(widthOf);
  const speeds = bySpeed.columns.map(middleOf);
  const times = amountsOf(bySpeed);
  const cells = amountsOf(byTorque).flatMap(([timeS, revolutions], i) => {
    const row = Math.floor(middleOf(byTorque.rows[i]) / widthNm);
    const bySpeedS = times[i] ?? [];
    const perTurning = (60 * revolutions) / total(bySpeedS.map((seconds, k) => seconds * Math.abs(speeds[k])));
    const noSpeedS = timeS - total(bySpeedS);
    return [
      ...bySpeedS.flatMap((seconds, k) =>
        seconds > 0 ? [row, Math.floor(speeds[k] / widthRpm), seconds, perTurning * seconds * Math.abs(speeds[k])] : [],
      ),
      ...(noSpeedS > 1e-9 * timeS ? [row, null, noSpeedS, 0] : []),
    ];
  });
  return { widthNm, widthRpm, cells };
}

/** From the trend. A crash may have cost that its last seconds, and the classes still show their load. */
function extremesOf(
  store: StoreReader,
  drive: string,
  row: FormerRow,
  lifetime: MonitorState['totals'] | undefined,
): number[] {
  const { minNm, maxNm } = readTrend(store, drive, { fromMs: row.fromMs, toMs: row.toMs, points: 2 }, [], []);
  const { byTorque } = row.entry.tables;
  const used = byTorque.rows.filter((_, i) => byTorque.cells.some((cell, k) => k % 3 === 0 && cell === i));
  const [lowest, highest] = [lifetime?.minNm ?? Number.NEGATIVE_INFINITY, lifetime?.maxNm ?? Number.POSITIVE_INFINITY];
  const ends = [
    Math.min(...minNm.filter((value) => value !== null), used.at(0)?.[1] ?? highest),
    Math.max(...maxNm.filter((value) => value !== null), used.at(-1)?.[0] ?? lowest),
  ];
  // The trend has seven digits.
  const exact = (value: number): number =>
    [lowest, highest].find((end) => Math.abs(end - value) < 1e-6 * Math.abs(value)) ?? value;
  return ends
    .map((value) => (Number.isFinite(value) ? exact(Math.min(highest, Math.max(lowest, value))) : 0))
    .sort((a, b) => a - b);
}

function driveSlice(row: FormerRow, [minNm, maxNm]: number[], clockS: number): Slice {
  const { totals, tables, gateNm } = row.entry;
  const { rows, columns, cells } = tables.rainflow;
  const cycles = cells.map((cell, i) => (i % 3 === 2 ? cell : middleOf((i % 3 === 0 ? rows : columns)[cell])));
  const load = cellsOf(tables);
  const speeds = amountsOf(tables.bySpeed).flatMap((line) =>
    line.flatMap((seconds, k) => (seconds > 0 ? tables.bySpeed.columns[k] : [])),
  );
  const { used, coveredS: timeS, impulse: torque, squares: torqueSquared, duty, runningS, noSpeedS } = totals;
  return {
    ...{
      fromMs: row.fromMs,
      toMs: row.toMs,
      startS: clockS,
      clockS,
      used,
      minNm,
      maxNm,
      load,
      gateNm,
      residue: [],
      parts: {},
    },
    topSpeedRpm: speeds.length > 0 ? speeds.reduce((top, speed) => Math.max(top, Math.abs(speed)), 0) : null,
    sums: {
      ...{ timeS, torque, torqueSquared: Math.max(0, torqueSquared), runningS, noSpeedS },
      ...{
        speed: 60 * totals.revolutions,
        duty: 60 * Math.max(0, duty),
        magnitude: Math.sqrt(Math.max(0, torqueSquared) * timeS),
      },
    },
    // The growth of the open cycles is in these sums, and not in the matrix.
    closed: [Math.max(0, totals.cycles), Math.max(0, totals.fifthPowers), maxNm - minNm],
    cycles: cycles.length > 0 || maxNm - minNm <= gateNm ? cycles : [maxNm - minNm, (minNm + maxNm) / 2, 0.5],
  };
}

/** Only the worst moment of all was kept whole. That of a period is the same moment, brought to the period's check. */
function worstOf(
  part: RatedPart,
  state: FittedPartState,
  checks: Check[],
  demandOf: (rule: string) => number,
): PartSlice['worst'] {
  const worst: PartSlice['worst'] = {};
  for (const { name } of part.rules.filter(followsMoments)) {
    const check = checks.find(({ rule }) => rule === name);
    const ever: DemandState | undefined = state.worst[name];
    if (check?.demand == null) continue;
    if (part.rules.some((rule) => rule.name === name && rule.nature === 'cycle')) {
      worst[name] = { cycleAmplitudeNm: check.demand, cycleMeanNm: 0 };
    } else if (ever) {
      const share = check.demand / demandOf(name) || 0;
      const scales = (figure: string): boolean =>
        figure.endsWith(FIGURES_OF[check.unit] ?? 'Nm') && Number.isFinite(share);
      worst[name] = Object.fromEntries(
        Object.entries(ever).map(([figure, value]) => [figure, scales(figure) ? share * value : value]),
      );
    }
  }
  return worst;
}

/** Format 1 did not book every life by period. The others are shared out by the time. */
function sharedLives(part: RatedPart, state: FittedPartState, share: number): PartSlice['lives'] {
  const lives = part.wear.flatMap((wear) => {
    const ledger = savedLife(state, wear)?.ledger;
    return ledger
      ? [[wear.rule, [total(ledger.consumed), ledger.runningS, ledger.measuredS].map((amount) => share * amount)]]
      : [];
  });
  return Object.fromEntries(lives);
}

function addPart(
  slices: Slice[],
  periods: (PeriodPart | undefined)[],
  part: RatedPart,
  state: FittedPartState,
  isFittedOnly: boolean,
  demandOf: (rule: string) => number,
): void {
  const coveredS = total(slices.map(({ sums }) => sums.timeS));
  const lifeAt = (i: number, field: 'bearingLife' | 'fatigue'): Life | null | undefined => periods[i]?.[field];
  /** Measured time only falls when the part has been replaced. */
  const isNewAt = (i: number, field: 'bearingLife' | 'fatigue'): boolean =>
    (lifeAt(i, field)?.measuredH ?? Number.NaN) < (lifeAt(i - 1, field)?.measuredH ?? 0);
  const fittedAt = ({ fitting }: FittedPartState['record']['whole'], field: 'bearingLife' | 'fatigue'): number => {
    if (!fitting || !isFittedOnly) return -1;
    const found = periods.findLastIndex((_, i) => isNewAt(i, field));
    return found >= 0 ? found : slices.findLastIndex(({ fromMs }) => fromMs <= Date.parse(fitting.date));
  };
  const fitted = {
    bearingLife: fittedAt(state.record.bearings, 'bearingLife'),
    fatigue: fittedAt(state.record.whole, 'fatigue'),
  };

  for (const [i, period] of periods.entries()) {
    if (!period || i < fitted.fatigue) continue;
    const lives = sharedLives(part, state, slices[i].sums.timeS / coveredS || 0);
    for (const { rule, field } of KEPT_LIVES) {
      const life = lifeAt(i, field);
      delete lives[rule];
      if (!life || i < fitted[field]) continue;
      const before = i === fitted[field] || isNewAt(i, field) ? undefined : lifeAt(i - 1, field);
      const wear =
        i === fitted[field]
          ? (life.consumed ?? life.consumedAtStart) - life.consumedAtStart
          : (period[`${field}Used`] ?? 0);
      lives[rule] = [
        wear,
        3600 * (life.runningH - (before?.runningH ?? 0)),
        3600 * (life.measuredH - (before?.measuredH ?? 0)),
      ];
    }
    const checks = period.checks.filter(({ rule }) => rule !== 'peak-torque' || i >= fitted.bearingLife);
    const worst = worstOf(part, state, checks, demandOf);
    // The period of a replacement also holds the old part's moments, and none was worse for this one than its worst.
    if (i === Math.max(fitted.fatigue, fitted.bearingLife)) {
      for (const { rule, demand } of checks) if ((demand ?? 0) > demandOf(rule)) worst[rule] = state.worst[rule] ?? {};
    }
    const gear: PartSlice['gear'] = [part.torqueFactor, part.speedFactor];
    slices[i].parts[state.account?.key ?? ''] = { gear, lives, worst, nearResonanceS: 0 };
  }
}

interface Former {
  /** The totals that the periods add up to, or else any state that names the parts. */
  state: MonitorState;
  untilMs: number;
  configs: Record<string, PartConfig>;
  /** Leaves out the wear of parts that had been replaced by then. */
  isFittedOnly: boolean;
}

/** Oldest first. */
export function readFormerSlices(store: StoreReader, drive: string, former: Former, present: MonitorState): Slice[] {
  const { state, untilMs, configs, isFittedOnly } = former;
  const rows = readFinestPeriods(store, FORMER_LOAD, drive, ({ totals }) => totals.used).map((row) => ({
    ...row,
    toMs: row.fromMs < untilMs ? Math.min(row.toMs, untilMs) : row.toMs,
  }));
  const lifetime = Number.isFinite(untilMs) ? state.totals : undefined;
  const clockS = state.parts.meter.frame[0] ?? 0;
  const slices = rows.map((row) => driveSlice(row, extremesOf(store, drive, row, lifetime), clockS));
  for (const [formerId, saved] of state.parts.parts) {
    const [id] = present.parts.parts.find(([, { account }]) => account && account.key === saved.account?.key) ?? [];
    if (id === undefined || !Object.hasOwn(configs, id)) continue;
    const part = ratePart(configs[id]);
    const periods = rows.map(({ entry }) => entry.parts.find((each) => each.id === formerId || each.id === id));
    const demandOf = (name: string): number =>
      part.rules.find((rule) => rule.name === name)?.demand(restoredDemand(saved.worst[name] ?? {}, part)) ??
      Number.NaN;
    addPart(slices, periods, part, saved, isFittedOnly, demandOf);
  }
  return slices;
}
