import { z } from 'zod';

const figure = z.number().nullable();

const ruleName = z.string().describe('Such as peak-torque or bearing-life. Each part family names its own rules');

const status = z.enum(['ok', 'warning', 'failed', 'not-rated']);

export const checkSchema = z.object({
  rule: ruleName,
  demand: figure.describe("With the maker's factors. While an input is missing, the least that it can be"),
  limit: figure.describe('The rating; null when none is known'),
  unit: z.string().describe('Such as Nm, rpm, deg, °C, s, mm, N, kN, W, MPa, count or share. A share of 1 is 100 %'),
  utilisation: figure.describe('1 is at the limit; null when the check is not rated'),
  ok: z.boolean().nullable().describe('null when the check is not rated'),
  status,
  arithmetic: z.string().describe('How the demand was worked out, and how it stands to the limit'),
  missing: z.string().nullable().describe('What to supply so that the check can be rated'),
  note: z.string().optional().describe('What else the maker asks for this close to the limit'),
});
export type Check = z.infer<typeof checkSchema>;

const outlook = {
  lifeH: figure.describe('Running hours that a new part lasts at this duty; null while nothing wears'),
  remainingH: figure.describe('Running hours left at this duty'),
  remainingDays: figure.describe('Calendar days left, if the drive runs as large a share of the time as it has'),
  dueDate: z.iso
    .date()
    .nullable()
    .describe('null for a recording, while the life is provisional, and beyond 1000 years'),
};

const hourRange = z.tuple([z.number(), z.number()]).nullable();

const lifeSchema = z.object({
  ...outlook,
  lifeRangeH: hourRange.describe('lifeH with the torque, the angle and the duty at either end of their tolerances'),
  remainingRangeH: hourRange.describe('The same for remainingH'),
  widestInput: z
    .enum(['torque-accuracy', 'angle-tolerance', 'duty-scatter'])
    .nullable()
    .describe('What widens the range most'),
  provisional: z.boolean().describe('true until a day of running is measured'),
  due: z
    .object({ date: outlook.dueDate, days: z.number(), duty: z.enum(['lifetime', 'recent']) })
    .nullable()
    .describe('The date to plan by: the earlier of those at the two duties. null while provisional, or nothing wears'),
  consumed: figure.describe('1 is the whole rated life. Time that was not measured is not in it'),
  consumedAtStart: z.number().describe('What a used part brought with it'),
  recent: z.object(outlook).describe('The same at the recent duty'),
  spoiledBy: z
    .array(z.string())
    .optional()
    .describe('The findings under which the signal cannot support these figures'),
  runningH: z.number(),
  measuredH: z.number().describe('Running time and standstill in which every input of this figure was known'),
  unmeasuredShare: figure.describe('Share of the time since fitting in which an input of this figure was not known'),
});
export type Life = z.infer<typeof lifeSchema>;

const fatigueSchema = lifeSchema.extend({
  closedDamage: z.number().describe('Miner sum of the closed cycles'),
  residueDamage: z.number().describe('Miner sum of the open half cycles'),
  doubtful: z.number().optional().describe('The share of the life, within consumed, that spikes of the signal did'),
  snLine: z
    .object({
      kneeNm: z.number().describe('Reversing amplitude at the knee, at the measured shaft'),
      kneeCycles: z.number(),
      slope: z.number(),
      slopeBelowKnee: figure.describe("null under Miner's original rule, where such cycles do no damage"),
      meanLoadSensitivity: z.number(),
      constantMean: z
        .object({ enduranceInKnees: z.number(), yieldInKnees: z.number() })
        .optional()
        .describe("For a shaft after DIN 743, whose mean-load rule is that standard's: M_W and M_F over the knee"),
    })
    .nullable()
    .describe('An assumed line: the maker publishes none, so the damage is an estimate'),
});

const toothFigures = z.object({
  positive: figure.describe("Miner's sum of the samples with a torque above zero, without consumedAtStart"),
  negative: figure.describe('The same below zero. consumed goes by the larger of the two'),
  equivalentTorqueNm: figure.describe('T_eq, at the wheel'),
  applicationFactor: figure.describe('K_A = T_eq / nominalTorque; null without that rating'),
});
const gearLifeSchema = lifeSchema.extend(toothFigures.shape);
export type GearLife = z.infer<typeof gearLifeSchema>;

const limitLineSchema = z.object({
  rule: ruleName,
  symbol: z.string(),
  torqueNm: z.number().describe("The |torque| at the measured shaft that reaches the limit, with the maker's factors"),
});
export type LimitLine = z.infer<typeof limitLineSchema>;

const fittingSchema = z.object({
  date: z.iso.datetime(),
  serial: z.string().nullable(),
  note: z.string().nullable(),
});
export type Fitting = z.infer<typeof fittingSchema>;

const changeSchema = z.object({
  setting: z.string(),
  from: z.string().nullable(),
  to: z.string().nullable(),
  time: z.iso.datetime().nullable(),
  bearingLifeConsumed: figure.describe('Consumed until the change, and kept as it was'),
  fatigueConsumed: figure,
});
export type SettingChange = z.infer<typeof changeSchema>;

export const partSummarySchema = z.object({
  id: z.string(),
  model: z.string(),
  family: z.string(),
  status: status.describe('The worst of its checks: failed, then warning, then not-rated, then ok'),
  utilisation: figure.describe('Of the check that is closest to its limit'),
  closestRule: ruleName.nullable(),
  bearingLife: lifeSchema.nullable().describe('null for a part without rated bearings'),
  fatigue: fatigueSchema.nullable().describe('null for a part without an endurance rating'),
  otherLives: z
    .array(lifeSchema.extend({ rule: ruleName, title: z.string(), ...toothFigures.partial().shape }))
    .optional()
    .describe('Any further lives that its family rates, such as those of a gear'),
  gear: z
    .object({ root: gearLifeSchema, flank: gearLifeSchema })
    .nullish()
    .describe("A gear's two lives by name; null for any other part"),
  checks: z.array(checkSchema).describe('Each rule at its worst since the part was fitted, or last found sound'),
  present: z
    .object({
      peakNm: figure,
      nominalNm: figure,
      vibratoryNm: figure,
      frequencyHz: figure,
      speedRpm: figure,
      angleDeg: figure,
      temperatureC: figure,
      shocksPerHour: figure,
    })
    .describe('Demand at the part in the last measured second, without factors'),
  resonance: z
    .object({
      frequencyHz: z.number().describe('f_R, or the lowest mode of the chain'),
      nearS: z.number().describe('All time near it since the part was fitted'),
    })
    .nullable(),
  limitLines: z.array(limitLineSchema),
  fitted: fittingSchema.nullable().describe('null until a replacement is recorded'),
  bearingsFitted: fittingSchema.nullable(),
  inspected: z
    .object({ time: z.iso.datetime(), user: z.string(), note: z.string().nullable() })
    .optional()
    .describe('When it was last found sound, if it ever was'),
  changes: z.array(changeSchema).describe('The last edits of the configuration that bear on this part, oldest first'),
});
export type PartSummary = z.infer<typeof partSummarySchema>;

export const closestPartSchema = z
  .object({ id: z.string(), rule: ruleName, utilisation: z.number() })
  .nullable()
  .describe('The part that is closest to a limit, or furthest over one');
export type ClosestPart = z.infer<typeof closestPartSchema>;

export const replacementSchema = fittingSchema.extend({
  id: z.int(),
  drive: z.string(),
  part: z.string(),
  what: z.enum(['part', 'bearings']),
  user: z.string(),
  recordedAt: z.iso.datetime().describe('The new part counts its life from here, whatever its date'),
  removed: partSummarySchema.describe('The summary of the part just before'),
});
export type PartReplacement = z.infer<typeof replacementSchema>;
