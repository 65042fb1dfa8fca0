/** The factors by which a maker has the demand multiplied. */
import { formatNumber } from '../../signal/format.js';
import type { Demand, DemandName } from '../demand.js';
import { needs } from '../rule.js';
import type { Settings, Values } from '../settings.js';

export interface Factor {
  symbol: string;
  reads: readonly DemandName[];
  /** While something is missing, the mildest value that it can have. */
  value(demand: Demand): number;
  missing(demand: Demand): string[];
  offTable?(demand: Demand): boolean;
}

export const FACTOR_SETTINGS = {
  temperatureFactor: { kind: 'number', min: 1, max: 10, about: "Temperature factor, in place of the maker's table" },
  betweenColumns: {
    choices: ['next-higher', 'interpolate'],
    about: 'How a temperature between two columns of the factor table is read. Default: next-higher',
  },
} as const satisfies Settings;

export type FactorTable = readonly (readonly [upTo: number, factor: number])[];

/** An unknown figure takes the first column, and one beyond the table the last. */
export function lookUp(table: FactorTable, figure: number, interpolate = false): number {
  let column = 0;
  while (column < table.length - 1 && figure > table[column][0]) column++;
  const upTo = table[column][0];
  const factor = table[column][1];
  if (!interpolate || column === 0 || figure >= upTo) return factor;
  const [from, before] = table[column - 1];
  return before + ((factor - before) * (figure - from)) / (upTo - from);
}

export function fixedFactor(symbol: string, value: number): Factor {
  return { symbol, reads: [], value: () => value, missing: () => [] };
}

export function temperatureFactor(
  symbol: string,
  table: FactorTable,
  config: Values<typeof FACTOR_SETTINGS>,
  lowestC = Number.NEGATIVE_INFINITY,
): Factor {
  if (config.temperatureFactor !== undefined) return fixedFactor(symbol, config.temperatureFactor);
  const [highestC] = table[table.length - 1];
  const offTable = ({ hottestC, coldestC }: Demand): boolean => hottestC > highestC || coldestC < lowestC;
  return {
    symbol,
    reads: ['hottestC', 'coldestC'],
    offTable,
    value: ({ hottestC }) => lookUp(table, hottestC, config.betweenColumns === 'interpolate'),
    missing: (demand) =>
      offTable(demand)
        ? [`temperatureFactor (the maker's table ends at ${demand.hottestC > highestC ? highestC : lowestC} °C)`]
        : needs(demand.hottestC, 'temperature'),
  };
}

/** S_f = √(f / ratedHz), and no less than `least`. */
export function frequencyFactor(ratedHz: number, least = 0): Factor {
  return {
    symbol: 'S_f',
    reads: ['frequencyHz'],
    value: ({ frequencyHz }) => Math.max(least, Math.sqrt(frequencyHz / ratedHz) || 0),
    missing: ({ vibratoryNm, frequencyHz }) => (vibratoryNm > 0 ? needs(frequencyHz, 'frequency') : []),
  };
}

export function productOf(factors: readonly Factor[], demand: Demand): number {
  let product = 1;
  for (const factor of factors) product *= factor.value(demand);
  return product;
}

/** " × S_t 1.4 × S_f 1.94" */
export function timesFactors(factors: readonly Factor[], demand: Demand): string {
  return factors.map((factor) => ` × ${factor.symbol} ${formatNumber(factor.value(demand), 3)}`).join('');
}
