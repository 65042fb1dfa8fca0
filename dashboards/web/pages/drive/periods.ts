type Period = readonly [key: string, text: string, lengthMs: number];

const HOUR_MS = 3_600_000;

export const PERIODS: Period[] = [
  ['1min', '1 min', HOUR_MS / 60],
  ['10min', '10 min', HOUR_MS / 6],
  ['1h', '1 h', HOUR_MS],
  ['8h', '8 h', 8 * HOUR_MS],
  ['1d', 'Day', 24 * HOUR_MS],
  ['7d', 'Week', 7 * 24 * HOUR_MS],
  ['30d', 'Month', 30 * 24 * HOUR_MS],
  ['365d', 'Year', 365 * 24 * HOUR_MS],
];

/** The period that `last` in the URL names. */
export function periodOf(query: URLSearchParams, usual: string): Period {
  const named = (key: string | null): Period | undefined => PERIODS.find((period) => period[0] === key);
  return named(query.get('last')) ?? (named(usual) as Period);
}
