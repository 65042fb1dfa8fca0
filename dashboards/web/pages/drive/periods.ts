/** The period that the trend, the load, the vibration and the events share, and what it is compared with. */
import type { AxisRange } from '../../charts/axes.js';
import type { Overlay } from '../../charts/overlay.js';
import { zoomedSpan } from '../../charts/zoom.js';
import { duration } from '../../format.js';
import { api } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { place, type Query } from '../../state/place.js';
import { type Drive, plant } from '../../state/plant.js';
import { type Fetched, useFetched } from '../../state/use-fetched.js';

const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

/** Each ends now. */
export const PERIODS = [
  ['1min', '1 min', HOUR_MS / 60],
  ['10min', '10 min', HOUR_MS / 6],
  ['1h', '1 h', HOUR_MS],
  ['8h', '8 h', 8 * HOUR_MS],
  ['1d', 'Day', DAY_MS],
  ['7d', 'Week', 7 * DAY_MS],
  ['30d', 'Month', 30 * DAY_MS],
  ['365d', 'Year', 365 * DAY_MS],
  ['all', 'All', 30 * 365 * DAY_MS],
] as const;
export type PeriodKey = (typeof PERIODS)[number][0];

/** One drive over one period. */
export interface Side {
  drive: Drive;
  name: string;
  /** How far it lies before the chosen period. */
  earlierMs: number;
  /** Changes with the drive and the period, but not with the clock. */
  id: string;
  span(): AxisRange;
}

export interface Period {
  /** Undefined for one with a fixed start and end. */
  key: PeriodKey | undefined;
  lengthMs: number;
  own: Side;
  other: Side | undefined;
}

/** The part of a URL that goes along from one view of a drive to the next. */
export function periodQuery(query: URLSearchParams): Query {
  return Object.fromEntries(['last', 'from', 'to', 'with', 'earlier'].map((name) => [name, query.get(name)]));
}

/** `usual` is the view's own period, until one is chosen. */
export function usePeriod(drive: Drive, usual: PeriodKey): Period {
  const { query } = useCell(place);
  const fixed = zoomedSpan(query);
  const named = (wanted: string | null): (typeof PERIODS)[number] | undefined =>
    PERIODS.find(([name]) => name === wanted);
  const [last, , lastMs] = named(query.get('last')) ?? named(usual) ?? PERIODS[0];
  const key = fixed ? undefined : last;
  const side = (of: Drive, earlierMs: number, name: string): Side => ({
    drive: of,
    name,
    earlierMs,
    id: `${of.id} ${fixed ?? key} ${earlierMs}`,
    span(): AxisRange {
      const nowMs = plant.value.chartEndMs();
      const [from, to] = fixed ?? [nowMs - lastMs, nowMs];
      return [Math.max(0, Math.floor(from - earlierMs)), Math.max(1, Math.ceil(to - earlierMs))];
    },
  });

  const second = plant.value.drives?.get(query.get('with') ?? '') ?? drive;
  const asked = Number(query.get('earlier'));
  const earlierMs = key !== 'all' && Math.abs(asked) < 1e13 ? asked : 0;
  const when = earlierMs !== 0 && `${duration(Math.abs(earlierMs) / 1000)} ${earlierMs > 0 ? 'earlier' : 'later'}`;
  const otherName = [second !== drive && second.name, when].filter(Boolean).join(', ');
  return {
    key,
    lengthMs: fixed ? fixed[1] - fixed[0] : lastMs,
    own: side(drive, 0, second === drive ? 'This period' : drive.name),
    other: otherName ? side(second, earlierMs, otherName) : undefined,
  };
}

interface Asking {
  query?: Query;
  everyS?: number;
  news?: unknown;
  withinMs?: number;
}

/** The answer of one of a drive's routes that take `from` and `to`. With no side, nothing is asked. */
export function useSide<T>(
  side: Side | undefined,
  route: string,
  { query, everyS, news, withinMs }: Asking = {},
): Fetched<T> {
  const url = (of: Side): string => {
    const [from, to] = of.span();
    return api(['drives', of.drive.id, route], { from, to, ...query });
  };
  return useFetched<T>(side ? () => url(side) : null, {
    subject: side?.id,
    news: `${JSON.stringify(query)} ${news}`,
    everyS,
    withinMs,
  });
}

export function overlayOf<T>({ own, other }: Period, data: T | null | undefined): Overlay<T> | undefined {
  return other && data ? { names: [own.name, other.name], data } : undefined;
}
