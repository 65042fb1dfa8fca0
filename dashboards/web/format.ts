/** Figures and times as the pages show them. Times are in the browser's zone. */
import { capitalised, inWords } from '../../src/alarms/titles.js';
import { formatDuration, formatNumber } from '../../src/signal/format.js';

export { capitalised };

export type Figure = number | null | undefined;

export const UNKNOWN = '–';
/** Keeps a number and its unit on one line. */
const JOIN = '\u00a0';
const DAY_S = 86_400;

export const known = (value: Figure): value is number => typeof value === 'number' && Number.isFinite(value);

/** A real minus sign, and thin spaces between thousands, which no country reads as a decimal mark. */
function typeset(digits: string): string {
  const grouped = digits.replace(
    /^(-?)(\d{5,})/,
    (_, sign, whole) => sign + whole.replace(/\B(?=(\d{3})+$)/g, '\u202f'),
  );
  return grouped.replace(/^-(?=[0.]*$)/, '').replaceAll('-', '−');
}

export function number(value: Figure, digits = 4): string {
  return known(value) ? typeset(formatNumber(value, digits)) : UNKNOWN;
}

/** With decimals that follow from `size` and not from the value, so that a live figure stands still. */
export function steady(value: Figure, size: number): string {
  const decimals = Math.min(5, Math.max(0, 3 - Math.floor(Math.log10(Math.abs(size) || 100))));
  return known(value) ? typeset(value.toFixed(decimals)) : UNKNOWN;
}

export function withUnit(text: string, unit: string): string {
  return text === UNKNOWN || unit === '' ? text : `${text}${unit === '°' ? '' : JOIN}${unit}`;
}

export interface TorqueUnit {
  name: string;
  /** N·m in one of it. */
  factor: number;
}

export function torqueUnit(sizeNm: number): TorqueUnit {
  return Math.abs(sizeNm) >= 10_000 ? { name: 'kN·m', factor: 1000 } : { name: 'N·m', factor: 1 };
}

export function torque(valueNm: Figure, unit = torqueUnit(valueNm ?? 0)): string {
  return known(valueNm) ? withUnit(number(valueNm / unit.factor), unit.name) : UNKNOWN;
}

/** Never rounds across the limit: 99.96 % is not shown as 100 %. */
export function percent(share: Figure): string {
  if (!known(share)) return UNKNOWN;
  const size = Math.abs(share);
  if (size !== 0 && size < 1e-6) return withUnit(`<${JOIN}0.0001`, '%');
  if (size >= 100) return withUnit(number(share * 100, 3), '%');
  if (Math.abs(size - 1) < 0.005 && size !== 1) {
    return withUnit(typeset(((size < 1 ? Math.floor : Math.ceil)(share * 1000) / 10).toFixed(1)), '%');
  }
  return withUnit(size >= 0.1 ? typeset((share * 100).toFixed(0)) : number(share * 100, 2), '%');
}

/** A figure in one of the units that checks and alarms carry. */
export function quantity(value: Figure, unit: string | null, like: Figure = value): string {
  if (!known(value)) return UNKNOWN;
  if (unit === 'Nm') return torque(value, torqueUnit(like ?? value));
  if (unit === 'share') return percent(value);
  if (unit === 's') return duration(value);
  return withUnit(number(value), unit === 'deg' ? '°' : unit === 'count' ? '' : (unit ?? ''));
}

export function duration(seconds: Figure): string {
  if (!known(seconds)) return UNKNOWN;
  if (seconds < 3 * DAY_S) return formatDuration(seconds).replace(' ', JOIN);
  const days = seconds / DAY_S;
  if (days < 730) return withUnit(number(days, days < 10 ? 2 : 1), 'days');
  return days > 36_525 ? `>${JOIN}100${JOIN}years` : withUnit(number(days / 365.25, 2), 'years');
}

/** Three digits are all that a life estimate can claim. */
export function hours(valueH: Figure): string {
  if (!known(valueH)) return UNKNOWN;
  return withUnit(valueH >= 1e6 ? `>${JOIN}${number(1e6)}` : number(Number(valueH.toPrecision(3))), 'h');
}

const padded = (value: number, length = 2): string => String(value).padStart(length, '0');

export function date(time: number | string): string {
  const at = new Date(time);
  return `${at.getFullYear()}-${padded(at.getMonth() + 1)}-${padded(at.getDate())}`;
}

export function timeOfDay(time: number | string, withMs = false): string {
  const at = new Date(time);
  return at.toTimeString().slice(0, 8) + (withMs ? `.${padded(at.getMilliseconds(), 3)}` : '');
}

export function dateTime(time: number | string, withMs = false): string {
  return `${date(time)} ${timeOfDay(time, withMs)}`;
}

/** The date of the end is left out where it is that of the start. */
export function fromUntil(from: number | string, to: number | string): string {
  return `${dateTime(from)} to ${date(from) === date(to) ? timeOfDay(to) : dateTime(to)}`;
}

/** A moment of a recording in seconds, with the decimals that tell apart two moments `stepMs` from each other. */
export function elapsed(timeMs: number, stepMs: number): string {
  const decimals = Math.min(9, Math.max(0, Math.ceil(-Math.log10(stepMs / 1000) - 1e-9)));
  return withUnit(typeset(String(Number((timeMs / 1000).toFixed(decimals + 1)))), 's');
}

export function age(seconds: number): string {
  const [count, unit] = seconds < 90 ? [seconds, 's'] : seconds < 5400 ? [seconds / 60, 'min'] : [seconds / 3600, 'h'];
  return seconds < 3 * DAY_S ? withUnit(String(Math.max(0, Math.round(count))), unit) : duration(seconds);
}

/** `peak-torque` becomes `Peak torque`. */
export function words(name: string): string {
  return capitalised(inWords(name));
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${number(count)} ${count === 1 ? noun : plural}`;
}

/** Local midnight of a date such as 2026-03-01, or of a later day. */
export function dayStartMs(day: string, daysLater = 0): number {
  const start = new Date(`${day}T00:00`);
  return start.setDate(start.getDate() + daysLater);
}

/** A sentence of the gateway, with real minus signs, and each number on one line with its unit. */
export function sentence(text: string): string {
  return text
    .replace(/(^|[\s(])-(?=\d)/g, '$1−')
    .replace(/(\d) (?=(k?N·m|%|°C|rpm|Hz|mm|ms|s|min|h|k?N|MPa)(?![\p{L}]))/gu, `$1${JOIN}`);
}
