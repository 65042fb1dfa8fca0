/** What each fault of a signal means: which figures it spoils, what to tell the user, and how it alarms. */
import type { FindingCode } from '../../messages/validity.js';
import { formatDuration, formatNumber, formatTorque } from '../../signal/format.js';
import type { Priority } from '../condition.js';
import type { Sighting } from './sighting.js';
import { ALLOWED_DRIFT } from './zero-drift.js';

export const LEAST_RATE_HZ = 50;
export const LEAST_SAMPLES_PER_PERIOD = 5;
/** Of the sample rate. */
export const HIGHEST_EXCITATION = 0.4;

/** What a rule needs the signal to show. `turns` is wear by revolutions under load. */
export type Aspect = 'peaks' | 'cycles' | 'vibration' | 'level' | 'turns' | 'speed';

interface Fault {
  code: FindingCode;
  priority: Priority;
  spoils: Aspect[];
  /** One case is enough to spoil them for good. Others do so only while they last, or cover much of the time. */
  forGood?: true;
  /** What a rule that it spoils is missing. */
  supply?: string;
  unit: 'Nm' | 's' | 'Hz' | '%';
  /** The figure of its alarm. Default: the size of the sighting. */
  value?(seen: Sighting): number;
  message(seen: Sighting, ratingNm: number): string;
}

const times = (count: number): string => (count === 1 ? 'once' : `${count} times`);
const ofRating = (torqueNm: number, ratingNm: number): string =>
  `${formatNumber((100 * Math.abs(torqueNm)) / ratingNm, 2)} % of the lowest peak rating`;
const rate = ({ size }: Sighting): string => formatNumber(1 / size, 3);

const SLOW = {
  code: 'slow-sampling',
  priority: 'low',
  spoils: ['peaks', 'cycles'],
  supply: 'a faster torque signal',
  unit: 'Hz',
  value: ({ size }) => 1 / size,
} satisfies Partial<Fault>;
const TOO_SLOW = 'so the true peaks and load cycles may be far larger';
const OR_STEADY = 'If the load has nothing faster, state that with dynamics: steady (--dynamics steady).';
const FASTER = `Sample at ${LEAST_RATE_HZ} a second or more; shocks need some 500.`;

const CLIPPED = {
  code: 'clipping',
  priority: 'high',
  spoils: ['peaks', 'cycles'],
  forGood: true,
  supply: 'a torque signal that is not clipped',
  unit: 'Nm',
} satisfies Partial<Fault>;
const WIDEN = 'The true peaks were higher. Widen the measuring range, and inspect the drive as after an overload.';

const FROZEN = {
  code: 'frozen',
  priority: 'low',
  unit: 's',
  message: ({ size, detail }) =>
    `Torque stayed at exactly ${formatTorque(detail)} for ${formatDuration(size)}. It still counts as load. Check that the instrument or PLC is updating it.`,
} satisfies Partial<Fault>;

const IMPLAUSIBLE = { code: 'implausible-level', priority: 'medium', unit: 'Nm' } satisfies Partial<Fault>;
const CHECK_SCALE = "Check the torque's unit and scale, and the parts' models and ratios.";

/** Where several share a code, the first that stands gives the finding. */
const TABLE = {
  slowRate: {
    ...SLOW,
    message: (seen) =>
      `For ${formatDuration(seen.seconds)} the torque was sampled at only ${rate(seen)} Hz, ${TOO_SLOW}. ${FASTER} ${OR_STEADY}`,
  },
  slowUpdate: {
    ...SLOW,
    supply: 'a torque signal that is updated more often',
    message: (seen) =>
      `The torque is renewed at only ${rate(seen)} Hz and repeated in between, ${TOO_SLOW}. Make the instrument or PLC update it faster. ${OR_STEADY}`,
  },
  slowForMode: {
    ...SLOW,
    message: (seen) =>
      `${rate(seen)} samples a second are under ${LEAST_SAMPLES_PER_PERIOD} a period of the torsional mode at ${formatNumber(seen.detail, 3)} Hz, ${TOO_SLOW}. Sample at ${formatNumber(10 * seen.detail, 2)} a second or more. ${OR_STEADY}`,
  },
  slowForRinging: {
    ...SLOW,
    message: (seen) =>
      `The drive rings at about ${formatNumber(seen.detail, 3)} Hz, of which ${rate(seen)} samples a second give under ${LEAST_SAMPLES_PER_PERIOD} a period, ${TOO_SLOW}. Sample at ${formatNumber(10 * seen.detail, 2)} a second or more.`,
  },
  aliasing: {
    code: 'aliasing',
    priority: 'medium',
    spoils: ['vibration'],
    supply: 'a torque signal that is fast enough for the exciting orders',
    unit: 'Hz',
    message: ({ size, detail, seconds }) =>
      `For ${formatDuration(seconds)} an exciting order ran at up to ${formatNumber(size, 3)} Hz, which ${formatNumber(detail, 3)} samples a second cannot show: it reads as a slower oscillation, or as none. Sample at ${formatNumber(Math.ceil(size / HIGHEST_EXCITATION))} a second or more.`,
  },
  spike: {
    code: 'spike',
    priority: 'low',
    spoils: [],
    unit: 'Nm',
    message: ({ count, size, detail }) =>
      `The torque jumped for one or two samples ${times(count)}, at worst from ${formatTorque(detail)} to ${formatTorque(size)} and straight back. A shaft cannot move so fast, but it is counted as load. Check the wiring, the screen and the radio link; analyze --despike gives the figures without such samples.`,
  },
  saturated: { ...CLIPPED, message: ({ size }) => `The sensor saturated at ${formatTorque(size)}. ${WIDEN}` },
  clipped: {
    ...CLIPPED,
    message: ({ count, size }) =>
      `The torque stopped flat at ${formatTorque(size)} ${times(count)}, as at the end of a measuring range. ${WIDEN}`,
  },
  standstillLoad: {
    code: 'load-at-standstill',
    priority: 'medium',
    spoils: ['turns', 'speed'],
    supply: 'a speed signal that works',
    unit: 'Nm',
    message: ({ size, seconds }) =>
      `For ${formatDuration(seconds)} load of up to ${formatTorque(size)} came and went while the speed read zero. That time counts as not measured for bearing life. Check the speed sensor, its wiring and its channel.`,
  },
  zeroDrift: {
    code: 'zero-drift',
    priority: 'low',
    spoils: [],
    unit: 'Nm',
    message: ({ size, detail }, ratingNm) =>
      `The torque at rest moved by ${formatTorque(size)}, from ${formatTorque(detail)} to ${formatTorque(detail + size)}. That is ${ofRating(size, ratingNm)}, where ${100 * ALLOWED_DRIFT} % is allowed. Unless the standing shaft held a load, every torque is off by as much: take a new zero, and check the gauge.`,
  },
  stuck: { ...FROZEN, spoils: ['peaks', 'cycles', 'vibration', 'level'], supply: 'a torque signal that is not frozen' },
  // A signal that has never varied may be a stated load.
  constant: { ...FROZEN, spoils: [] },
  tooLarge: {
    ...IMPLAUSIBLE,
    spoils: [],
    message: ({ size }, ratingNm) =>
      `The torque stood at up to ${formatTorque(size)}, ${formatNumber(Math.abs(size) / ratingNm, 2)} times the lowest peak rating, which no part would survive. ${CHECK_SCALE}`,
  },
  tooSmall: {
    ...IMPLAUSIBLE,
    spoils: ['peaks', 'cycles', 'vibration', 'level', 'turns'],
    forGood: true,
    supply: 'a torque of a size that fits the part',
    message: ({ size }, ratingNm) =>
      `The largest torque so far is ${formatTorque(size)}, only ${ofRating(size, ratingNm)}, as when kN·m is read as N·m. ${CHECK_SCALE}`,
  },
  unevenTime: {
    code: 'uneven-time',
    priority: 'low',
    spoils: [],
    unit: '%',
    message: ({ size, seconds }) =>
      `For ${formatDuration(seconds)}, up to ${formatNumber(size, 2)} % of the time steps were uneven, or at another rate than the rest. Spectra and ringing frequencies are blurred. Let the instrument stamp its samples, or state its rate in place of the stamps.`,
  },
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof TABLE;
export const FAULTS: Record<FaultName, Fault> = TABLE;
export const FAULT_NAMES = Object.keys(FAULTS) as FaultName[];
