import { readQuantity } from '../signal/quantity.js';
import { alternatives, type Dimension, findUnit, type Unit, unitProblem } from '../signal/units.js';
import { UserError } from '../signal/user-error.js';
import type { DecimalMark } from '../text/written-number.js';
import { CLOCK_FORMATS, type ClockFormat, DATE_ORDERS, type DateOrder } from './time/stamps.js';

/** A signal of a configured drive. A column of its name holds it. */
export interface ConfiguredChannel {
  /** `SOURCE.CHANNEL` */
  from: string;
  /** With the channel's whole calibration, for a column that states no unit. */
  unit: Unit;
  /** A gearbox stands between the sensor and the drive's shaft. */
  geared?: boolean;
}

/** What a configuration adds to the flags. */
export interface DriveChannels {
  torqueChannel?: ConfiguredChannel | undefined;
  speedChannel?: ConfiguredChannel | undefined;
  /** The speed where a file has no speed column. */
  fallbackSpeedRpm?: number | undefined;
  /** Measured angles, temperatures and forces. */
  inputs?: ConfiguredChannel[];
  /** An accelerometer is read in the place of the torque. `torque` then names its column. */
  accelerometer?: { unit?: Unit | undefined; channel?: ConfiguredChannel | undefined } | undefined;
}

/** The flags as the user wrote them. */
export interface RecordingOptions extends DriveChannels {
  time?: string;
  timeUnit?: string;
  timeFormat?: string;
  rate?: string;
  torque?: string;
  torqueUnit?: string;
  speed?: string;
  speedUnit?: string;
  missing?: string[];
  dateOrder?: string;
  decimal?: string;
}

/** The options, checked. */
export interface Reading extends Pick<RecordingOptions, 'time' | 'torque' | 'speed'>, DriveChannels {
  timeUnit: Unit | undefined;
  timeFormat: ClockFormat | undefined;
  torqueUnit: Unit | undefined;
  speedUnit: Unit | undefined;
  rateHz: number | undefined;
  missing: string[];
  dateOrder: DateOrder | undefined;
  decimalMark: DecimalMark | undefined;
  /** For text that was made from the cells of a sheet. */
  separator?: '\t';
  inputs: ConfiguredChannel[];
}

/** The value of a flag such as `--max-gap 5s`, in the inside unit. */
export function quantityFlag(flag: string, text: string, dimension: Dimension, defaultUnit: string): number {
  const reading = readQuantity(text, dimension, defaultUnit);
  if ('problem' in reading) throw new UserError(`${flag}: ${reading.problem}`);
  return reading.value;
}

export function positiveFlag(flag: string, text: string, dimension: Dimension, defaultUnit: string): number {
  const value = quantityFlag(flag, text, dimension, defaultUnit);
  if (value <= 0) throw new UserError(`${flag}: "${text}" must be more than 0`);
  return value;
}

function unitFlag(dimension: Dimension, text: string | undefined): Unit | undefined {
  if (text === undefined) return undefined;
  const unit = findUnit(text, dimension);
  if (!unit) throw new UserError(`--${dimension}-unit: ${unitProblem(text, dimension)}`);
  return unit;
}

function choiceFlag<T extends string>(flag: string, text: string | undefined, choices: readonly T[]): T | undefined {
  const choice = choices.find((each) => each === text?.toLowerCase());
  if (text !== undefined && !choice) throw new UserError(`${flag}: found "${text}"; use ${alternatives(choices)}`);
  return choice;
}

export function checkOptions(options: RecordingOptions): Reading {
  const {
    time,
    torque,
    speed,
    rate,
    torqueChannel,
    speedChannel,
    fallbackSpeedRpm,
    missing = [],
    inputs = [],
  } = options;
  if (rate !== undefined && time !== undefined) throw new UserError('Give --time or --rate, not both');
  const decimal = choiceFlag('--decimal', options.decimal, ['point', 'comma']);
  return {
    ...{ time, torque, speed, torqueChannel, speedChannel, fallbackSpeedRpm, missing, inputs },
    accelerometer: options.accelerometer,
    timeUnit: unitFlag('time', options.timeUnit),
    timeFormat: choiceFlag('--time-format', options.timeFormat, CLOCK_FORMATS),
    torqueUnit: unitFlag('torque', options.torqueUnit),
    speedUnit: unitFlag('speed', options.speedUnit),
    rateHz: rate === undefined ? undefined : positiveFlag('--rate', rate, 'frequency', 'Hz'),
    dateOrder: choiceFlag('--date-order', options.dateOrder, DATE_ORDERS),
    decimalMark: decimal && (decimal === 'point' ? '.' : ','),
  };
}
