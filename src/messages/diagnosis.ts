/** What vibration says of bearings and gears. */
import { z } from 'zod';
import { BEARING_FAULTS, GEAR_FAULTS } from './fault-names.js';

const bearingFaultSchema = z.enum(BEARING_FAULTS);
export type BearingFault = z.infer<typeof bearingFaultSchema>;

const bandSchema = z.tuple([z.number(), z.number()]).describe('The band of the signal whose envelope shows it best');

const bearingFindingSchema = z.object({
  fault: bearingFaultSchema,
  order: z.number().describe('As measured, with its slip. For a rolling element it is the spin, not its double'),
  scoreDb: z.number().describe('How far its harmonics stand above the noise of the envelope spectrum'),
  bandHz: bandSchema,
});

const vibrationLevelsSchema = z.object({
  rmsG: z.number(),
  peakG: z.number(),
  crestFactor: z.number().nullable(),
  kurtosis: z.number().nullable().describe('3 for noise, and more for impacts'),
  velocityRmsMmS: z.number().nullable().describe('From 10 to 1000 Hz; from 2 Hz below 600 rpm'),
});
export type VibrationLevels = z.infer<typeof vibrationLevelsSchema>;

const envelopeEvidenceSchema = z.object({
  bandHz: bandSchema,
  orderStep: z.number(),
  levelsDb: z.array(z.number()).describe('The envelope spectrum over its noise floor, from order 0'),
  marks: z.array(z.object({ fault: bearingFaultSchema, order: z.number() })).describe('Impacts in each turn'),
});
export type EnvelopeEvidence = z.infer<typeof envelopeEvidenceSchema>;

const bearingEvidenceSchema = z.object({
  findings: z.array(bearingFindingSchema).describe('Strongest first'),
  hidden: z
    .array(bearingFaultSchema)
    .describe('Faults whose lines fall on those of a shaft or the mains, and may be missed'),
  scoresDb: z.partialRecord(bearingFaultSchema, z.number()).describe('Of every fault that was looked for'),
  thresholdDb: z.number().describe('A fault is named from this score'),
  envelope: envelopeEvidenceSchema,
});
export type BearingEvidence = z.infer<typeof bearingEvidenceSchema>;

export type GearFault = (typeof GEAR_FAULTS)[number];
export type Fault = BearingFault | GearFault;

const gearEvidenceSchema = z.object({
  teeth: z.int(),
  turns: z.int().describe('In the synchronous average'),
  averageG: z.array(z.number()).describe('The synchronous average over one turn, from any angle'),
  residualG: z.array(z.number()).describe('The same without shaft and mesh harmonics'),
  ordersG: z.array(z.number()).describe('Its amplitude at each whole order, from 0'),
  meshG: z.array(z.number()).describe('The amplitudes of the first mesh harmonics'),
  sidebandRatio: z.number().describe('The sum of their sidebands over their own sum'),
  noiseRatio: z.number().describe('What noise alone would give for that ratio'),
  residualRmsG: z.number(),
  residualKurtosis: z.number(),
  fm4: z.number().describe('The kurtosis of the residual without the first sidebands: near 3 when healthy'),
});
export type GearEvidence = z.infer<typeof gearEvidenceSchema>;

const verdictSchema = z.enum(['fault', 'no-fault-found', 'not-rated']);
export type DiagnosisVerdict = z.infer<typeof verdictSchema>;

export interface Finding {
  fault: Fault;
  order: number;
  scoreDb: number;
  /** Only where a configuration names the parts. */
  part?: string;
}

/** One bearing or gear in a recording. Its evidence is from the snapshot with the highest score. */
export interface PartDiagnosis {
  part: string;
  verdict: DiagnosisVerdict;
  findings: Finding[];
  /** Why it is not rated. */
  reason: string | null;
  ratedSnapshots: number;
  speedRpm: number | null;
  bearing: BearingEvidence | null;
  gear: (GearEvidence & { na4: number | null; scoresDb: Partial<Record<GearFault, number>> }) | null;
}

/** What `diagnose --json` prints. */
export interface Diagnosis {
  verdict: DiagnosisVerdict;
  /** Strongest first. */
  findings: Finding[];
  reason: string | null;
  /** Of the snapshot with the highest RMS. */
  levels: VibrationLevels | null;
  parts: PartDiagnosis[];
  warnings: string[];
}

const signSchema = z.enum([...BEARING_FAULTS, ...GEAR_FAULTS, 'vibration-level']);
/** A fault, or a rise of the overall level. */
export type Sign = z.infer<typeof signSchema>;

const edges = z.tuple([z.number(), z.number()]);
const dutyClassSchema = z.object({
  name: z.string(),
  speedRpm: edges.describe('At the part'),
  loadNm: edges.nullable().describe("At the drive's shaft. [0, 0] is idling, and null a load that is not known"),
});
export type DutyClass = z.infer<typeof dutyClassSchema>;

const latestSnapshotSchema = z.object({
  time: z.string(),
  speedRpm: z.number(),
  loadNm: z.number().nullable(),
  dutyClass: z.string(),
  scoresDb: z
    .partialRecord(signSchema, z.number())
    .describe('Those that need a baseline come when their class has one'),
  levels: vibrationLevelsSchema,
  bearing: bearingEvidenceSchema.nullable(),
  gear: gearEvidenceSchema.extend({ na4: z.number().nullable() }).nullable(),
});
export type LatestSnapshot = z.infer<typeof latestSnapshotSchema>;

const confirmedSchema = z.object({
  since: z.string(),
  scoreDb: z.number().describe('When it last showed'),
  thresholdDb: z.number(),
  dutyClass: z.string(),
});
const keptSchema = z.array(z.object({ id: z.int(), time: z.string(), signs: z.array(signSchema) }));

export const liveDiagnosisSchema = z.object({
  part: z.string(),
  sensor: z.string(),
  verdict: verdictSchema,
  reason: z
    .string()
    .nullable()
    .describe('Why it cannot be rated at present. A fault that was found stands all the same'),
  findings: z
    .array(confirmedSchema.extend({ fault: signSchema }))
    .describe('Confirmed by several snapshots; strongest first'),
  latest: latestSnapshotSchema.nullable().describe('The last snapshot that was rated'),
  classes: z.array(dutyClassSchema.extend({ hasBaseline: z.boolean() })).describe('The one seen last comes first'),
  snapshots: keptSchema.describe('Those that raised an alarm, newest first'),
});
export type LiveDiagnosis = z.infer<typeof liveDiagnosisSchema>;

export const diagnosisPointSchema = z.object({
  timeMs: z.int(),
  dutyClass: z.string(),
  worstDb: z.number().describe('The highest of its scores'),
  values: z
    .record(z.string(), z.number())
    .describe('Each score in dB by its name; rmsG, velocityRmsMmS and kurtosis; and for a gear sidebandRatio and fm4'),
});
export type DiagnosisPoint = z.infer<typeof diagnosisPointSchema>;

/** As it is saved. */
export const partWatchStateSchema = z.object({
  setup: z.string(),
  classes: z.array(
    dutyClassSchema.extend({
      learned: z.int(),
      rmsG: z.number(),
      gear: z
        .object({ meshG: z.number(), sidebandRatio: z.number(), residualRmsG: z.number(), fm4: z.number() })
        .nullable(),
      inARow: z.partialRecord(signSchema, z.int()),
    }),
  ),
  signs: z.partialRecord(
    signSchema,
    z.object({ inARow: z.int(), absent: z.int(), confirmed: confirmedSchema.nullable() }),
  ),
  latest: latestSnapshotSchema.nullable(),
  trouble: z.object({ message: z.string(), inARow: z.int() }).nullable(),
  /** Why the last snapshot was left out, with nothing wrong with the sensor. */
  skipped: z.string().nullable(),
  /** Running time since the last rated snapshot. */
  unratedS: z.number(),
  kept: keptSchema,
  lastFile: z.object({ name: z.string(), changedMs: z.number() }).nullable(),
  heaviestNm: z.number(),
});
export type PartWatchState = z.infer<typeof partWatchStateSchema>;
