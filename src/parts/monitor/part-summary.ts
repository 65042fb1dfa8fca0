import type { PartSummary } from '../../messages/part.js';
import { limitLines } from '../limits.js';
import { followsMoments, judge, known } from '../rule.js';
import { statusOf } from '../status.js';
import { lifeFields } from '../wear/lives.js';
import type { Moment } from '../wear/part-life.js';
import type { FittedPart } from './fitted-part.js';

export function summarise(id: string, fitted: FittedPart, moment: Moment): PartSummary {
  const { part, record } = fitted;
  const { frame, open } = moment;
  const inHand = fitted.inHand(frame);
  const lives = fitted.lives(moment);
  const checks = part.rules.map((rule, i) =>
    judge(rule, followsMoments(rule) ? fitted.worstFor(i, inHand, open) : fitted.totals(rule, lives, inHand)),
  );
  const present = fitted.present(inHand);
  const nearInHandS = frame && inHand && inHand.resonanceS > 0 ? frame.durationS : 0;
  return {
    id,
    model: part.model.name,
    family: part.family.name,
    ...statusOf(part, checks),
    ...lifeFields(lives),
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
      ? { frequencyHz: part.resonance.frequencyHz, nearS: fitted.demand.nearResonanceS + nearInHandS }
      : null,
    limitLines: limitLines(part, present),
    fitted: record.whole.fitting,
    bearingsFitted: fitted.hasBearings ? record.bearings.fitting : null,
    ...(fitted.account.inspection && { inspected: fitted.account.inspection }),
    changes: record.changes,
  };
}
