/** Dates and times of day as text. */

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** `cc` are hundredths of a second. */
export const CLOCK_FORMATS = ['hh:mm:ss', 'mm:ss:cc', 'hh:mm', 'mm:ss'] as const;
export type ClockFormat = (typeof CLOCK_FORMATS)[number];

export interface Stamp {
  /** Seconds from 1970 to the date's midnight, for each order in which it is a real date. */
  dates?: Partial<Record<DateOrder, number>>;
  /** Whole seconds and their fraction, apart, so that a large value does not round the fraction. */
  clock?: { wholeS: number; fractionS: number };
  /** Two fields with nothing to tell hh:mm from mm:ss. `clock` has it as hh:mm. */
  twoFields?: boolean;
  /** The two or three fields of a clock that has nothing else, and so may have either of two formats. */
  fields?: number[] | undefined;
  /** Seconds ahead of UTC. */
  zoneS?: number | undefined;
}

export const DAY_S = 86_400;

const MONTHS = 'jan|jän f[eé][bv] m[aä]r|mrz a[pv]r ma[iy] jun|juin jul|juil aug|ao[uû] sep o[ck]t nov d[eé][cz]'
  .split(' ')
  .map((names) => new RegExp(`^(?:${names})`, 'i'));
const ZONE_HOURS = new Map(
  Object.entries({ z: 0, utc: 0, gmt: 0, cet: 1, mez: 1, cest: 2, mesz: 2, est: -5, edt: -4, pst: -8, pdt: -7 }),
);

/** The literals of IEC 61131-3, and the apostrophe that keeps a spreadsheet from changing a stamp. */
const TYPE_MARK = /^(?:L?DTL?#|L?TOD#|')/;
const CLOCK_WITHOUT_COLONS = /(?<=\d[-/.]\d+[-/.]\d+[ T_])(\d\d)([.-])(\d\d)\2(\d\d)(?!\d)/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)[T_ -]?(\d\d)(\d\d)(\d\d)(?!\d)/;
const CLOCK =
  /(?<![\d:.+])(\d{1,5}):(\d\d?)(?::(\d\d?)(?!\d))?(?:[.,](\d+)|:(\d{3}))?(?: *([ap])\.?m\b\.?)?(?: *(z|utc|gmt|[ce]e?[sd]?t|mes?z|p[sd]t)\b)?(?: *([+-])(\d\d?):?(\d\d)?$)?/i;

function midnightS(year: number, month: number, day: number): number | undefined {
  const date = new Date(Date.UTC(year < 100 ? year + (year < 70 ? 2000 : 1900) : year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() / 1000 : undefined;
}

function parseDate(text: string): Stamp['dates'] {
  const numeric = /^(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)$/.exec(text) ?? /^(\d{4})()(\d\d)(\d\d)$/.exec(text);
  if (numeric) {
    const [, first, joint, second, third] = numeric;
    const [a, b, c] = [first, second, third].map(Number);
    if (first.length === 4) return { ymd: midnightS(a, b, c) };
    if (third.length === 1) return undefined;
    return {
      dmy: midnightS(c, b, a),
      // Nobody who writes dates with full stops puts the month first.
      mdy: joint === '.' ? undefined : midnightS(c, a, b),
      ymd: joint === '-' && third.length === 2 ? midnightS(a, b, c) : undefined,
    };
  }
  const words = text.match(/\p{L}{3,}/gu) ?? [];
  const month = MONTHS.findIndex((name) => name.test(words.at(-1) ?? '')) + 1;
  const numbers = text.match(/\d+/g) ?? [];
  if (month === 0 || words.length > 2 || numbers.length !== 2 || numbers[1].length % 2 === 1) return undefined;
  const [day, year] = (numbers[0].length === 4 ? numbers.reverse() : numbers).map(Number);
  return { ymd: midnightS(year, month, day) };
}

export function possibleOrders({ dates }: Stamp): DateOrder[] {
  return DATE_ORDERS.filter((order) => dates?.[order] !== undefined);
}

function withDate(stamp: Stamp, text: string): Stamp | undefined {
  stamp.dates = parseDate(text);
  return possibleOrders(stamp).length > 0 ? stamp : undefined;
}

export function parseStamp(cell: string): Stamp | undefined {
  if (cell.length > 80) return undefined;
  const text = cell
    .replace(/\s/g, ' ')
    .replace(TYPE_MARK, '')
    .replace(COMPACT, '$1-$2-$3 $4:$5:$6')
    .replace(CLOCK_WITHOUT_COLONS, '$1:$3:$4');
  const clock = CLOCK.exec(text);
  if (!clock) return withDate({}, text);

  const [whole, first, second, third, decimals, milliseconds, meridiem, zone, zoneSign, zoneHours, zoneMinutes] = clock;
  const fields = /^\d+:\d+(?::\d\d?)?$/.test(text) ? text.split(':').map(Number) : undefined;
  if (fields && fields[1] <= 59 && fields[2] > 60)
    return { clock: { wholeS: 60 * fields[0] + fields[1], fractionS: fields[2] / 100 }, fields };
  if (Number(second) > 59 || Number(third) > 60 || (meridiem && Number(first) > 12)) return undefined;
  const fraction = decimals ?? milliseconds;
  const hours = meridiem ? (Number(first) % 12) + (/p/i.test(meridiem) ? 12 : 0) : Number(first);
  const asHours = hours * 3600 + Number(second) * 60 + Number(third ?? 0);
  // A spreadsheet shortens a stamp to mm:ss.0
  const time = { wholeS: !third && fraction ? asHours / 60 : asHours, fractionS: Number(`0.${fraction ?? 0}`) };
  const zoneH = zoneSign
    ? Number(`${zoneSign}1`) * (Number(zoneHours) + Number(zoneMinutes ?? 0) / 60)
    : ZONE_HOURS.get(zone?.toLowerCase());
  const stamp: Stamp = { clock: time, zoneS: zoneH === undefined ? undefined : Math.round(zoneH * 3600) };

  const rest = text.replace(whole, ' ').trim();
  if (rest === '') return { ...stamp, fields, twoFields: !third && !fraction && !meridiem };
  if (rest === '-') return { clock: { wholeS: -time.wholeS, fractionS: -time.fractionS } };
  const days = /^(\d+) (?:d|days?,?)$/.exec(rest);
  if (days) return { clock: { ...time, wholeS: time.wholeS + Number(days[1]) * DAY_S } };
  return withDate(stamp, rest.replace(/^[ ,]+|(?<=\d)[T_, -]+$/g, ''));
}
