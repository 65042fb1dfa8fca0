/** The load of a drive in a form that can be added and subtracted. A period is the growth of the lifetime totals. */
import { deflateSync, inflateSync } from 'node:zlib';
import type { Check, Life, PartSummary } from '../../messages/part.js';
import type { PeriodKind } from '../tables/periods.js';
import { type ClassSums, growthOfTable, sumOfTables, timesTable } from './class-sums.js';

/** `duty` is Σ revolutions·|M|^(10/3), and `fifthPowers` is Σ cycles·range⁵. */
const TOTALS = [
  'used',
  'rejected',
  'coveredS',
  'impulse',
  'squares',
  'revolutions',
  'duty',
  'runningS',
  'noSpeedS',
  'cycles',
  'fifthPowers',
] as const;
const TABLES = ['byTorque', 'bySpeed', 'rainflow'] as const;
const BEST_FIRST: Check['status'][] = ['ok', 'not-rated', 'warning', 'failed'];

export interface PeriodPart extends Pick<PartSummary, 'id' | 'model' | 'bearingLife' | 'fatigue'> {
  /** Each rule at its worst in the period. `bearingLife` and `fatigue` are as they stood at its end. */
  checks: Check[];
  /** The shares of a whole life that the period used; null where none is rated. */
  bearingLifeUsed: number | null;
  fatigueUsed: number | null;
  otherLives?: (NonNullable<PartSummary['otherLives']>[number] & { used: number | null })[] | undefined;
}

/** A life as it stood at the end of a period, and the share of it that the period used. */
interface Use {
  life: Life | null;
  used: number | null;
}

const usedOf = (life: Life | null): number | null =>
  life?.consumed == null ? null : life.consumed - life.consumedAtStart;

/** The time since a part was fitted, as a period. */
export function sinceFitting({ id, model, checks, bearingLife, fatigue, otherLives }: PartSummary): PeriodPart {
  const used = { bearingLifeUsed: usedOf(bearingLife), fatigueUsed: usedOf(fatigue) };
  const others = otherLives && { otherLives: otherLives.map((life) => ({ ...life, used: usedOf(life) })) };
  return { id, model, checks, bearingLife, fatigue, ...used, ...others };
}

/** The part with the use of each of its lives worked out anew, from that and from the same life of `other`. */
function withUses(
  part: PeriodPart,
  other: PeriodPart | undefined,
  used: (own: Use, others: Use) => number | null,
): PeriodPart {
  const named = (life: 'bearingLife' | 'fatigue'): number | null =>
    used(
      { life: part[life], used: part[`${life}Used`] },
      { life: other?.[life] ?? null, used: other?.[`${life}Used`] ?? null },
    );
  const otherLives = part.otherLives?.map((life) => {
    const same = other?.otherLives?.find(({ rule }) => rule === life.rule) ?? null;
    return { ...life, used: used({ life, used: life.used }, { life: same, used: same?.used ?? null }) };
  });
  return {
    ...part,
    bearingLifeUsed: named('bearingLife'),
    fatigueUsed: named('fatigue'),
    ...(otherLives && { otherLives }),
  };
}

export interface LoadSums {
  totals: Record<(typeof TOTALS)[number], number>;
  /** The two columns of `byTorque` are time and revolutions. */
  tables: Record<(typeof TABLES)[number], ClassSums>;
  gateNm: number;
  parts: PeriodPart[];
}

const each = <Key extends string, Value>(keys: readonly Key[], make: (key: Key) => Value): Record<Key, Value> =>
  Object.fromEntries(keys.map((key) => [key, make(key)])) as Record<Key, Value>;

export function growthOf(earlier: LoadSums, later: LoadSums): LoadSums {
  const parts = later.parts.map((part) => {
    const before = earlier.parts.find(({ id }) => id === part.id);
    return withUses(part, before, ({ life, used }, then) => {
      // Measured time only falls when the part has been replaced.
      const isNew = (life?.measuredH ?? 0) < (then.life?.measuredH ?? 0);
      return used === null || isNew ? used : Math.max(0, used - (then.used ?? 0));
    });
  });
  return {
    totals: each(TOTALS, (name) => later.totals[name] - earlier.totals[name]),
    tables: each(TABLES, (name) => growthOfTable(earlier.tables[name], later.tables[name])),
    gateNm: later.gateNm,
    parts,
  };
}

/** The same load, `factor` times over. Samples stay whole, and cycles whole or half. */
export function repeated({ totals, tables, gateNm, parts }: LoadSums, factor: number): LoadSums {
  return {
    totals: {
      ...each(TOTALS, (name) => factor * totals[name]),
      used: Math.round(factor * totals.used),
      rejected: Math.round(factor * totals.rejected),
      cycles: Math.round(2 * factor * totals.cycles) / 2,
    },
    tables: each(TABLES, (name) => timesTable(tables[name], factor)),
    gateNm,
    parts: parts.map((part) => withUses(part, undefined, ({ used }) => used && factor * used)),
  };
}

/** Of equal checks the later one stays. */
export function worstChecks(checks: Check[]): Check[] {
  const worst = new Map<string, Check>();
  for (const check of checks) {
    const other = worst.get(check.rule) ?? check;
    const excess =
      BEST_FIRST.indexOf(check.status) - BEST_FIRST.indexOf(other.status) ||
      (check.utilisation ?? check.demand ?? 0) - (other.utilisation ?? other.demand ?? 0);
    if (excess >= 0) worst.set(check.rule, check);
  }
  return [...worst.values()];
}

function sumOfParts(all: PeriodPart[]): PeriodPart[] {
  const plus = (a: number | null, b: number | null): number | null =>
    a === null && b === null ? null : (a ?? 0) + (b ?? 0);
  const sums = new Map<string, PeriodPart>();
  for (const part of all) {
    const before = sums.get(part.id);
    sums.set(part.id, {
      ...withUses(part, before, (own, earlier) => plus(earlier.used, own.used)),
      checks: worstChecks([...(before?.checks ?? []), ...part.checks]),
    });
  }
  return [...sums.values()];
}

/** A row is deflated JSON. */
export const LOAD: PeriodKind<LoadSums> = {
  name: 'load',
  hours: 90 * 24,
  days: 800,
  encode: (sums) => deflateSync(JSON.stringify(sums), { level: 1 }),
  decode: (content) => JSON.parse(inflateSync(content).toString()),
  sum: (entries) => ({
    totals: each(TOTALS, (name) => entries.reduce((sum, { totals }) => sum + totals[name], 0)),
    tables: each(TABLES, (name) => sumOfTables(entries.map(({ tables }) => tables[name]))),
    gateNm: entries[entries.length - 1].gateNm,
    parts: sumOfParts(entries.flatMap(({ parts }) => parts)),
  }),
};

/** The load from before the store had slices. */
export const FORMER_LOAD: PeriodKind<LoadSums> = { ...LOAD, name: 'former-load' };
