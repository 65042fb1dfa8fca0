import type { Check, ClosestPart, PartSummary } from '../../messages/part.js';
import { limitLines } from '../limits.js';
import type { RatedPart } from '../rated-part.js';
import { judge, known } from '../rule.js';
import { followsMoments, type Moment, type PartWatch } from './part-watch.js';

const WORST_FIRST: Check['status'][] = ['failed', 'warning', 'not-rated', 'ok'];

export type Verdict = Pick<PartSummary, 'status' | 'utilisation' | 'closestRule'>;

/** `checks` are those of the part's rules. One that the design alone settles counts as closest only when it fails. */
export function verdictOf({ rules }: RatedPart, checks: Check[]): Verdict {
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

export function summarise(id: string, watch: PartWatch, moment: Moment): PartSummary {
  const { part, record } = watch;
  const { frame, open } = moment;
  const inHand = watch.inHand(frame);
  const lives = watch.lives(moment);
  const totals = watch.totals(lives, inHand);
  const checks = part.rules.map((rule, i) =>
    judge(rule, followsMoments(rule) ? watch.worstFor(i, inHand, open) : totals),
  );
  const present = watch.present(inHand);
  const nearInHandS = frame && inHand && inHand.resonanceS > 0 ? frame.durationS : 0;
  return {
    id,
    model: part.model.name,
    family: part.family.name,
    ...verdictOf(part, checks),
    ...lives,
    checks,
    present: {
      peakNm: known(present.peakNm),
      nominalNm: known(present.nominalNm),
      vibratoryNm: known(present.vibratoryNm),
      frequencyHz: known(present.frequencyHz),
      speedRpm: known(present.speedRpm),
      angleDeg: known(present.angleDeg),
      temperatureC: known(present.hottestC),
      shocksPerHour: known(present.shocksPerHour),
    },
    resonance: part.resonance
      ? { frequencyHz: part.resonance.frequencyHz, nearS: watch.demand.nearResonanceS + nearInHandS }
      : null,
    limitLines: limitLines(part, present),
    fitted: record.whole.fitting,
    bearingsFitted: watch.bearings ? record.bearings.fitting : null,
    changes: record.changes,
  };
}

export function closestPart(parts: readonly PartSummary[]): ClosestPart {
  let closest: ClosestPart = null;
  for (const { id, closestRule: rule, utilisation } of parts) {
    if (rule && utilisation !== null && utilisation > (closest?.utilisation ?? -1)) closest = { id, rule, utilisation };
  }
  return closest;
}
