import { type EquivalentLoad, type LoadStep, equivalentLoad as ofSteps } from '../analysis/bearing-life.js';
import { type Cycle, RainflowCounter } from '../analysis/rainflow-counter.js';
import { UserError } from '../signal/user-error.js';

export type { Cycle, LoadStep };

export function checkGate(gateNm: number | undefined): void {
  if (gateNm !== undefined && !(gateNm >= 0 && Number.isFinite(gateNm)))
    throw new UserError(`gateNm must be 0 or more, not ${gateNm}`);
}

/**
 * The rainflow cycles of a whole signal: the closed ones in the order in which they close, then the residue as half
 * cycles. Ranges of `gateNm` or less are not counted, and a sample that is not a finite number is passed over.
 */
export function countCycles(torqueNm: ArrayLike<number>, { gateNm = 0 }: { gateNm?: number } = {}): Cycle[] {
  checkGate(gateNm);
  const samples = Float64Array.from(Array.from(torqueNm).filter(Number.isFinite));
  const counter = new RainflowCounter(gateNm);
  const { length, fromNm, toNm, count } = counter.add(samples, samples.length);
  return [
    ...Array.from({ length }, (_, i) => ({ fromNm: fromNm[i], toNm: toNm[i], count: count[i] })),
    ...counter.openCycles(),
  ];
}

/** M_E and n_E after ISO 281, over the steps in which the shaft turns. */
export function equivalentLoad(steps: readonly LoadStep[]): EquivalentLoad {
  const bad = steps.findIndex(
    ({ share, torqueNm, speedRpm }) => share < 0 || ![share, torqueNm, speedRpm].every(Number.isFinite),
  );
  if (bad >= 0) throw new UserError(`steps[${bad}] needs a share of 0 or more, a torqueNm and a speedRpm`);
  return ofSteps(steps);
}
