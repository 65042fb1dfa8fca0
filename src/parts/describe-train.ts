/** A torsional chain and the load of a gear in words, for the command line, reports and the dashboard. */
import type { GearLife, Life } from '../messages/part.js';
import type { Train } from '../messages/train.js';
import { formatNumber, formatTorque } from '../signal/format.js';

/** Inertias and stiffnesses from data sheets are seldom better than this. */
const AGREEMENT = 0.1;
const LISTED_MODES = 8;

export function describeModes({ modesHz }: Pick<Train, 'modesHz'>): string {
  const listed = modesHz.slice(0, LISTED_MODES).map((hertz) => `${formatNumber(hertz)} Hz`);
  return `${listed.join(', ')}${modesHz.length > listed.length ? `, and ${modesHz.length - listed.length} higher ones` : ''}`;
}

export function disagrees({ ringing }: Train): boolean {
  return Math.abs(ringing?.deviation ?? 0) > AGREEMENT;
}

export function describeRinging(train: Train): string {
  const { ringing } = train;
  if (!ringing) return 'No ringing has been measured to compare with.';
  const { frequencyHz, modeHz, deviation } = ringing;
  const side = deviation < 0 ? 'below' : 'above';
  const verdict = disagrees(train)
    ? `The drive is ${deviation < 0 ? 'softer or heavier' : 'stiffer or lighter'} than its chain says: check the chain before you rely on its modes.`
    : 'That bears the chain out.';
  return `The drive rings at ${formatNumber(frequencyHz, 3)} Hz, ${(100 * Math.abs(deviation)).toFixed(1)} % ${side} the mode at ${formatNumber(modeHz)} Hz. ${verdict}`;
}

/** What the life of a gear's roots or flanks adds to that of any part. Empty for other lives. */
export function describeTeeth(life: Life): string {
  const { positive, negative, equivalentTorqueNm, applicationFactor } = life as Partial<GearLife>;
  const share = (sum: number | null | undefined): string => `${formatNumber(100 * Number(sum), 3)} %`;
  return [
    equivalentTorqueNm && `T_eq ${formatTorque(equivalentTorqueNm)}`,
    applicationFactor && `application factor K_A ${formatNumber(applicationFactor, 3)}`,
    (positive || negative) && `damage ${share(positive)} by positive torque and ${share(negative)} by negative`,
  ]
    .filter(Boolean)
    .join(', ');
}
