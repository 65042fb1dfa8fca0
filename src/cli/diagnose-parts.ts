/** What `diagnose` listens for, from its flags. */
import type { Listened } from '../analysis/diagnosis/examine.js';
import {
  FAULT_ORDER_NAMES,
  type FaultOrders,
  faultOrdersOf,
  geometryProblem,
  HIGHEST_ORDER,
  LOWEST_ORDER,
} from '../analysis/diagnosis/fault-orders.js';
import { FEWEST_TEETH, MOST_TEETH } from '../analysis/diagnosis/limits.js';
import { positiveFlag, quantityFlag } from '../recordings/options.js';
import { unknownName } from '../signal/nearest.js';
import { UserError } from '../signal/user-error.js';

export interface PartFlags {
  faultOrders?: string;
  elements?: string;
  elementDiameter?: string;
  pitchDiameter?: string;
  contactAngle?: string;
  teeth?: string;
}

function wholeFlag(flag: string, text: string, least: number, most: number): number {
  const value = Number(text);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new UserError(`${flag}: found "${text}"; give a whole number from ${least} to ${most}`);
}

function ordersFlag(text: string): FaultOrders {
  const orders: FaultOrders = {};
  for (const entry of text.split(',')) {
    const [, written, value] = /^\s*([^=]*?)\s*=(.*)$/.exec(entry) ?? [];
    if (written === undefined)
      throw new UserError(`--fault-orders: found "${entry}"; write it like outer=3.58,inner=5.42`);
    const name = FAULT_ORDER_NAMES.find((each) => each === written);
    if (!name) throw new UserError(`--fault-orders: ${unknownName('fault', written, [...FAULT_ORDER_NAMES])}`);
    if (name in orders) throw new UserError(`--fault-orders: ${name} is given twice`);
    const highest = name === 'cage' ? 1 : HIGHEST_ORDER;
    if (!(Number(value) >= LOWEST_ORDER && Number(value) <= highest)) {
      const range = `from ${LOWEST_ORDER} to ${highest}`;
      throw new UserError(
        `--fault-orders: ${name} is "${value}"; give a multiple of the shaft's speed ${range}, not a frequency`,
      );
    }
    orders[name] = Number(value);
  }
  return orders;
}

function geometryFlags({ elements, elementDiameter, pitchDiameter, contactAngle }: PartFlags): FaultOrders | undefined {
  if ((elements ?? elementDiameter ?? pitchDiameter ?? contactAngle) === undefined) return undefined;
  if (elements === undefined || elementDiameter === undefined || pitchDiameter === undefined)
    throw new UserError("A bearing's geometry needs --elements, --element-diameter and --pitch-diameter");
  const geometry = {
    count: wholeFlag('--elements', elements, 3, 200),
    elementDiameter: positiveFlag('--element-diameter', elementDiameter, 'length', 'mm'),
    pitchDiameter: positiveFlag('--pitch-diameter', pitchDiameter, 'length', 'mm'),
    contactAngle: quantityFlag('--contact-angle', contactAngle ?? '0', 'angle', 'deg'),
  };
  if (geometry.contactAngle < 0 || geometry.contactAngle > 90)
    throw new UserError(`--contact-angle: "${contactAngle}" must be from 0 to 90 degrees`);
  const problem = geometryProblem(geometry);
  if (problem) throw new UserError(`The bearing's geometry: ${problem}`);
  return faultOrdersOf(geometry);
}

export function partsFromFlags(flags: PartFlags): Listened[] {
  const ofGeometry = geometryFlags(flags);
  if (ofGeometry && flags.faultOrders !== undefined)
    throw new UserError("Give --fault-orders or the bearing's geometry, not both");
  const faultOrders = flags.faultOrders === undefined ? ofGeometry : ordersFlag(flags.faultOrders);
  const teeth = flags.teeth === undefined ? undefined : wholeFlag('--teeth', flags.teeth, FEWEST_TEETH, MOST_TEETH);
  return [
    ...(faultOrders ? [{ part: 'bearing', ratio: 1, faultOrders }] : []),
    ...(teeth ? [{ part: 'gear', ratio: 1, teeth }] : []),
  ];
}
