import type { PartSummary } from '../../messages/part.js';
import { limitLines } from '../limits.js';
import { judge, known } from '../rule.js';
import { verdictOf } from '../status.js';
import { followsMoments, type Moment, type PartWatch } from './fitted-part.js';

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
