import type { Check, ClosestPart, PartSummary } from '../messages/part.js';
import type { RatedPart } from './rated-part.js';

const WORST_FIRST: Check['status'][] = ['failed', 'warning', 'not-rated', 'ok'];

type PartStatus = Pick<PartSummary, 'status' | 'utilisation' | 'closestRule'>;

/** `checks` are those of the part's rules. One that the design alone settles counts as closest only when it fails. */
export function statusOf({ rules }: RatedPart, checks: Check[]): PartStatus {
  let closest: Check | undefined;
  for (const check of checks) {
    const settled = check.ok && rules.some(({ name, nature }) => name === check.rule && nature === 'design');
    if (!settled && check.utilisation !== null && check.utilisation > (closest?.utilisation ?? -1)) closest = check;
  }
  return {
    status: WORST_FIRST.find((status) => checks.some((check) => check.status === status)) ?? 'not-rated',
    utilisation: closest?.utilisation ?? null,
    closestRule: closest?.rule ?? null,
  };
}

export function closestPart(parts: readonly PartSummary[]): ClosestPart {
  let closest: ClosestPart = null;
  for (const { id, closestRule: rule, utilisation } of parts) {
    if (rule && utilisation !== null && utilisation > (closest?.utilisation ?? -1)) closest = { id, rule, utilisation };
  }
  return closest;
}
