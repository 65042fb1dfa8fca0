/** A part judged against a duty from data-sheet figures or from a recording, by the same rules as a live signal. */
import { equivalentLoad } from '../../analysis/bearing-life.js';
import { ROLLER_EXPONENT } from '../../analysis/duty.js';
import type { Check, Life, PartSummary } from '../../messages/part.js';
import type { Assessment, Figure } from '../../messages/sizing.js';
import { Demand } from '../demand.js';
import { assumptionsOf } from '../describe.js';
import { figure } from '../family.js';
import { type RatedPart, ratePart } from '../rated-part.js';
import { judge, type Rule } from '../rule.js';
import { separationRule } from '../rules/resonance.js';
import { SettingError } from '../settings.js';
import { statusOf } from '../status.js';
import { BEARING_LIFE, FATIGUE_LIFE, livesIn, type NamedLife } from '../wear/lives.js';
import { type Duty, estimatePeak, type Sizing } from './duty.js';

function atThePart(duty: Duty & Sizing, { torqueFactor, speedFactor }: RatedPart): Duty & Sizing {
  const geared = (torqueNm?: number): number | undefined => torqueNm && torqueFactor * torqueNm;
  return {
    ...duty,
    steps: duty.steps.map((step) => ({
      ...step,
      torqueNm: torqueFactor * step.torqueNm,
      speedRpm: speedFactor * step.speedRpm,
    })),
    nominalNm: torqueFactor * duty.nominalNm,
    speedRpm: speedFactor * duty.speedRpm,
    peakNm: geared(duty.peakNm),
    vibratoryNm: geared(duty.vibratoryNm),
  };
}

function statedDemand(part: RatedPart, duty: Duty): Demand {
  const { nominalNm, speedRpm, peakNm, vibratoryNm = Number.NaN, frequencyHz = Number.NaN } = duty;
  return new Demand({
    ...{ nominalNm, vibratoryNm, frequencyHz, speedRpm, topSpeedRpm: speedRpm },
    peakNm: Math.max(peakNm ?? 0, nominalNm + (vibratoryNm || 0)),
    shocksLeftOut: Number(peakNm === undefined && !duty.tabled),
    ...part.constants,
  });
}

/** Without those that only a signal can rate, such as Miner's sum. */
function rulesForDuty({ rules, wear, resonance }: RatedPart, { steps }: Duty): Rule[] {
  const speedsRpm = steps.filter(({ share }) => share > 0).map(({ speedRpm }) => speedRpm);
  return rules
    .filter(({ name, needsSignal }) => !needsSignal && !wear.some(({ rule, lifeH }) => rule === name && !lifeH))
    .map((rule) => (rule.name === 'resonance' && resonance ? separationRule(rule, resonance, speedsRpm) : rule));
}

function requiredH(part: RatedPart, { life }: Sizing): number {
  if (life === undefined) return Number.NaN;
  if (part.wear.length === 0) throw new SettingError(['life'], `the maker rates no life for ${part.model.name}`);
  return life / 3600;
}

function assess(
  part: RatedPart,
  checks: Check[],
  demand: Demand,
  sizing: Sizing,
  found: Figure[],
  measured: boolean,
): Assessment {
  const { resonance, family } = part;
  const standing = statusOf(part, checks);
  const figures = [
    ...found,
    ...(resonance ? [figure('naturalFrequency', 'Natural frequency f_R', resonance.frequencyHz, 'Hz')] : []),
    figure(
      'naturalFrequencyWithCoupling',
      "f_R with the coupling's own inertia added",
      resonance?.withOwnInertiaHz ?? Number.NaN,
      'Hz',
    ),
    ...(resonance?.orders ?? []).map((order) =>
      figure(
        `resonanceSpeed${order}`,
        `Resonance speed n_R at order ${order}`,
        (60 * (resonance?.frequencyHz ?? 0)) / order,
        'rpm',
      ),
    ),
    ...(family.figures?.(part, demand, sizing) ?? []),
  ];
  return {
    model: part.model.name,
    family: family.name,
    ok: standing.status === 'failed' ? false : checks.some(({ ok }) => ok === null) ? null : true,
    ...standing,
    checks: checks.map((check) => ({ ...check, margin: check.utilisation === null ? null : 1 - check.utilisation })),
    figures: figures.filter(({ value }) => Number.isFinite(value)),
    assumptions: assumptionsOf(part, measured),
  };
}

const bearingFigure = (lifeH = Number.NaN): Figure => figure('lifeH', 'Rated bearing life L_h', lifeH, 'h');

/** `root-damage` gives `rootLifeH`. */
function otherFigure({ rule, title }: Pick<NamedLife, 'rule' | 'title'>, lifeH = Number.NaN): Figure[] {
  if (rule === BEARING_LIFE.rule || rule === FATIGUE_LIFE.rule) return [];
  return [figure(`${rule.split('-')[0]}LifeH`, title[0].toUpperCase() + title.slice(1), lifeH, 'h')];
}

/** M_E is worked out with the exponent of rollers, and says nothing of a life that follows another law. */
function loadFigures({ wear }: RatedPart, torqueNm: number | null, speedRpm: number | null): Figure[] {
  if (!wear.some(({ exponent, inEvents = true }) => exponent === ROLLER_EXPONENT && inEvents)) return [];
  return [
    figure('equivalentTorque', 'Equivalent torque M_E', torqueNm ?? Number.NaN, 'Nm'),
    figure('equivalentSpeed', 'Equivalent speed n_E', speedRpm ?? Number.NaN, 'rpm'),
  ];
}

/** A few settings of a part may also be given with its duty. */
function withSettingsOf(duty: Duty & Sizing, part: RatedPart): RatedPart {
  const { settings, sizingSettings } = part.family;
  const given = Object.entries(duty).filter(
    ([key, value]) => value !== undefined && key in settings && key in sizingSettings,
  );
  return given.length > 0 ? ratePart({ ...part.config, ...Object.fromEntries(given) }) : part;
}

/** The duty is that of the measured shaft, where the part has a gear ratio. */
export function assessDuty(named: RatedPart, stated: Duty & Sizing): Assessment {
  const part = withSettingsOf(stated, named);
  const duty = atThePart(stated, part);
  const estimate = part.family.estimate?.(part, duty) ?? estimatePeak(duty, 'on the nominal torque');
  const demand = new Demand({ ...statedDemand(part, duty), ...estimate.demand, requiredH: requiredH(part, duty) });
  const lives = new Map(
    part.wear.map((wear) => {
      const lifeH = wear.lifeH?.(duty.steps, demand) ?? Number.NaN;
      return [wear.rule, { lifeH, consumed: (wear.consumedAtStart ?? 0) + demand.requiredH / lifeH }];
    }),
  );
  const checks = rulesForDuty(part, duty).map((rule) =>
    judge(rule, new Demand({ ...demand, ...lives.get(rule.name) })),
  );
  const load = equivalentLoad(duty.steps);
  const figures = [
    figure('nominalTorque', 'Nominal torque', duty.nominalNm, 'Nm'),
    ...estimate.figures,
    ...(duty.tabled ? loadFigures(part, load.torqueNm, load.speedRpm) : []),
    bearingFigure(lives.get(BEARING_LIFE.rule)?.lifeH),
    ...part.wear.flatMap((wear) => otherFigure(wear, lives.get(wear.rule)?.lifeH)),
    ...(part.family.dutyFigures?.(part, duty) ?? []),
  ];
  return assess(part, checks, demand, duty, figures, false);
}

/** What a recording showed: the part's summary, and the drive's load at the measured shaft. */
export interface Recorded {
  summary: PartSummary;
  equivalentTorqueNm: number | null;
  equivalentSpeedRpm: number | null;
}

/** With a required life, the recording is taken to repeat for so many running hours. */
export function assessRecording(part: RatedPart, recorded: Recorded, sizing: Sizing): Assessment {
  const { summary, equivalentTorqueNm: torqueNm, equivalentSpeedRpm: speedRpm } = recorded;
  const hours = requiredH(part, sizing);
  const lifeH = (life: Life | null): number => (life?.runningH ? (life.lifeH ?? Number.POSITIVE_INFINITY) : Number.NaN);
  const consumed = (life: Life | null): number => (life?.consumedAtStart ?? 0) + hours / lifeH(life);
  const demand = new Demand({
    ...part.constants,
    nominalNm: part.torqueFactor * (torqueNm ?? Number.NaN),
    speedRpm: part.speedFactor * (speedRpm ?? Number.NaN),
    topSpeedRpm: speedRpm ?? Number.NaN,
    requiredH: hours,
  });
  const checks = part.rules.map((rule, i) => {
    if (rule.nature !== 'total' || !(hours > 0)) return summary.checks[i];
    const life = livesIn(summary).find((each) => each.rule === rule.name)?.life ?? null;
    return judge(rule, new Demand({ ...demand, lifeH: lifeH(life), consumed: consumed(life) }));
  });
  const figures = [
    ...loadFigures(part, demand.nominalNm, demand.speedRpm),
    figure('fatigueLifeH', 'Estimated fatigue life', lifeH(summary.fatigue), 'h'),
    bearingFigure(lifeH(summary.bearingLife)),
    ...livesIn(summary).flatMap((each) => otherFigure(each, lifeH(each.life))),
    ...(part.family.dutyFigures?.(part, summary) ?? []),
  ];
  return assess(part, checks, demand, sizing, figures, true);
}
