/** Units as people write them. Inside the gateway each quantity has one unit, the first of its list. */

export type Dimension = keyof typeof UNITS;

export interface Unit {
  name: string;
  dimension: Dimension;
  /** inside = written · factor + offset */
  factor: number;
  offset: number;
}

const LBF_N = 4.4482216152605;
const KGF_N = 9.80665;
const HOUR_S = 3600;

type Row = readonly [name: string, factor: number, otherSpellings?: string, offset?: number];

/** Seconds in English, German and French, after each of these prefixes. */
function spelledOut(...prefixes: string[]): string {
  const words = 'sec secs second seconds sek sekunde sekunden seconde secondes'.split(' ');
  return prefixes.flatMap((prefix) => words.map((word) => prefix + word)).join(' ');
}

const UNITS = {
  torque: [
    ['Nm', 1, 'newtonmeter newtonmetre newtonmeters newtonmetres'],
    ['kNm', 1e3, 'kilonewtonmeter kilonewtonmetre kilonewtonmeters kilonewtonmetres'],
    ['MNm', 1e6],
    ['daNm', 10, 'mdaN'],
    ['dNm', 0.1],
    ['Ncm', 0.01],
    ['mNm', 1e-3, 'Nmm'],
    ['lbf-ft', LBF_N * 0.3048, 'lbft ftlb ftlbf ftlbs lbsft footpound footpounds poundfoot poundfeet'],
    ['lbf-in', LBF_N * 0.0254, 'lbin inlb inlbf inlbs lbsin inchpound inchpounds poundinch'],
    ['ozf-in', (LBF_N / 16) * 0.0254, 'ozin inoz inozf'],
    ['kip-ft', LBF_N * 304.8, 'klbfft klbft kftlb kftlbf kftlbs ftkip ftkips ftklb ftklbf'],
    ['kgf-m', KGF_N, 'kgm kpm mkg mkp'],
    ['kgf-cm', KGF_N / 100, 'kgcm'],
  ],
  speed: [
    [
      'rpm',
      1,
      '1/min /min min-1 U/min Umin-1 trmin-1 rmin-1 Upm tr/min tr/mn trs/min tours/min tpm t/min r/min rev/min revs/min c/min cpm cyc/min cycles/min',
    ],
    ['krpm', 1e3, 'rpmx1000 x1000rpm 1000/min'],
    ['rad/s', 30 / Math.PI, 'rad/sec rads-1 radps radians/s'],
    ['rev/s', 60, 'rps r/s U/s tr/s rev/sec revs/s 1/s s-1 c/s c/sec cps cyc/s cycles/s'],
    ['deg/s', 1 / 6, '°/s'],
  ],
  time: [
    ['s', 1, spelledOut('')],
    ['ms', 1e-3, `millis ${spelledOut('m', 'milli')}`],
    ['us', 1e-6, `µs micros ${spelledOut('u', 'µ', 'micro', 'mikro')}`],
    ['ns', 1e-9, `nanos ${spelledOut('n', 'nano')}`],
    ['min', 60, 'mins minute minutes Minuten'],
    ['h', HOUR_S, 'hr hrs hour hours Std Stunden heures'],
    ['d', 24 * HOUR_S, 'day days'],
    ['weeks', 7 * 24 * HOUR_S, 'week'],
    ['years', 365.25 * 24 * HOUR_S, 'y year'],
  ],
  frequency: [
    ['Hz', 1],
    ['kHz', 1e3],
  ],
  angle: [
    ['deg', 1, '° degree degrees'],
    ['rad', 180 / Math.PI],
  ],
  temperature: [
    ['°C', 1, 'C degC celsius'],
    ['°F', 5 / 9, 'F degF fahrenheit', -160 / 9],
    ['K', 1, 'kelvin', -273.15],
  ],
  length: [
    ['mm', 1],
    ['cm', 10],
    ['m', 1e3],
    ['in', 25.4, 'inch'],
    ['µm', 1e-3, 'um'],
  ],
  force: [
    ['N', 1],
    ['kN', 1e3],
    ['MN', 1e6],
    ['mN', 1e-3],
    ['lbf', LBF_N],
  ],
  power: [
    ['kW', 1],
    ['W', 1e-3],
    ['MW', 1e3],
    ['mW', 1e-6],
    ['hp', 0.745699871582, 'bhp'],
    ['PS', 0.73549875, 'ch'],
  ],
  stress: [
    ['MPa', 1, 'N/mm2'],
    ['GPa', 1e3],
    ['psi', LBF_N / 25.4 ** 2],
  ],
  acceleration: [
    ['g', 1, 'gn'],
    ['mg', 1e-3],
    ['m/s2', 1 / KGF_N, 'm/s/s m/sec2'],
    ['mm/s2', 1e-3 / KGF_N],
    ['in/s2', 0.0254 / KGF_N],
  ],
  inertia: [['kgm2', 1]],
  stiffness: [
    ['Nm/rad', 1],
    ['kNm/rad', 1e3],
    ['MNm/rad', 1e6],
    ['mNm/rad', 1e-3],
  ],
  share: [['%', 0.01, 'percent']],
  bridgeSignal: [['mV/V', 1]],
  size: [
    ['B', 1, 'bytes'],
    ['kB', 1e3],
    ['MB', 1e6],
    ['GB', 1e9],
    ['KiB', 2 ** 10],
    ['MiB', 2 ** 20],
    ['GiB', 2 ** 30],
  ],
} as const satisfies Record<string, readonly Row[]>;

/** Drops what only joins the letters of a unit, so that `N·m`, `N.m` and `N-m` are one spelling. */
function squeeze(spelling: string): string {
  return spelling
    .normalize('NFKC')
    .replace(/[−–‑]/g, '-')
    .replace(/[\s·⋅∙•*._^]|-(?!\d)/g, '');
}

const SPELLINGS = new Map<string, { spelling: string; unit: Unit }[]>();
for (const [dimension, rows] of Object.entries<readonly Row[]>(UNITS)) {
  for (const [name, factor, others, offset = 0] of rows) {
    const unit: Unit = { name, dimension: dimension as Dimension, factor, offset };
    for (const spelling of [name, ...(others?.split(' ') ?? [])].map(squeeze)) {
      const key = spelling.toLowerCase();
      SPELLINGS.set(key, [...(SPELLINGS.get(key) ?? []), { spelling, unit }]);
    }
  }
}

/** Letter case is free except where it alone tells two units apart: `mnm` is neither `mNm` nor `MNm`. */
export function findUnit(written: string, dimension?: Dimension): Unit | undefined {
  const wanted = squeeze(written);
  const pool = (SPELLINGS.get(wanted.toLowerCase()) ?? []).filter(
    ({ unit }) => dimension === undefined || unit.dimension === dimension,
  );
  const exact = pool.find(({ spelling }) => spelling === wanted);
  if (exact) return exact.unit;
  return pool.every(({ unit }) => unit === pool[0].unit) ? pool[0]?.unit : undefined;
}

export function unitNames(dimension: Dimension): string[] {
  return UNITS[dimension].map(([name]) => name);
}

export function insideUnit(dimension: Dimension): string {
  return UNITS[dimension][0][0];
}

/** Why `written` is no unit of this dimension, and what to write instead. */
export function unitProblem(written: string, dimension: Dimension): string {
  const other = findUnit(written)?.dimension.replace(/[A-Z]/, (capital) => ` ${capital.toLowerCase()}`);
  const found = other ? `is ${/^[aeiou]/.test(other) ? 'an' : 'a'} ${other}` : 'is not a known unit';
  return `"${written}" ${found}; use ${alternatives(unitNames(dimension))}`;
}

/** "a, b or c" */
export function alternatives(names: readonly string[]): string {
  return names.length < 2 ? names.join('') : `${names.slice(0, -1).join(', ')} or ${names.at(-1)}`;
}
