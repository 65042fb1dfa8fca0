/** The radial and the axial force on a part, which follow from its torque or come from a channel. */
import type { MeasuredInput } from '../settings/fields.js';
import type { Settings } from './settings.js';

/** A hundred times what the largest press bears. A reading beyond it is corrupt, and counts as unknown. */
export const MAX_FORCE_N = 1e11;

const force = { kind: 'force', min: 0, max: MAX_FORCE_N } as const;

export const FORCE_TERMS = {
  constant: { ...force, about: 'What it bears without torque, such as a weight or the pull of a belt' },
  perKNm: { ...force, about: "What each kN·m at the part's shaft adds, such as 2 / (d · cos α) of a spur gear" },
} as const satisfies Settings;

export interface Force {
  constantN: number;
  /** For each N·m of |M|. */
  perNm: number;
  /** Its magnitude takes the place of the two terms. */
  channel?: string;
}

/** `torqueFactor` leads from the torque that it will be given to that at the part. */
export function forceOf(written: { constant?: number; perKNm?: number } | MeasuredInput = {}, torqueFactor = 1): Force {
  if ('from' in written) return { constantN: 0, perNm: 0, channel: written.from };
  return { constantN: written.constant ?? 0, perNm: ((written.perKNm ?? 0) * torqueFactor) / 1000 };
}

/** A torque or a reading that it does not depend on may be unknown. */
export function forceAt({ constantN, perNm, channel }: Force, torqueNm: number, readingN = Number.NaN): number {
  return channel ? readingN : constantN + (perNm && perNm * torqueNm);
}

/** For a rule that judges forces from channels, sample by sample. */
export interface MeasuredForces {
  radial: string | undefined;
  axial: string | undefined;
  /** How bad one sample is. The torque is that at the part, and a reading that is not known is NaN. */
  severity(torqueNm: number, radialN: number, axialN: number): number;
}
