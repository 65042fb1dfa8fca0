import { z } from 'zod';
import { loadEventSchema } from './event.js';
import { loadSpectrumSchema, rainflowMatrixSchema } from './spectra.js';
import { driveSummarySchema } from './summary.js';
import { vibrationSchema } from './vibration.js';

const MOST_TAGS = 20;
const figure = z.number().nullable();
const tag = z.string().min(1).max(100);

const tags = z
  .union(
    [
      z.array(tag).max(MOST_TAGS),
      z
        .record(tag, z.union([z.string().max(100), z.number(), z.boolean()]))
        .refine((pairs) => Object.keys(pairs).length <= MOST_TAGS),
    ],
    { error: `give up to ${MOST_TAGS} tags of up to 100 characters, such as ["cold"] or {"serial":"A-17"}` },
  )
  .describe('Words, or names with values, to find the run by');

export const runStartSchema = z.strictObject({
  name: z.string().trim().min(1).max(200),
  drives: z.array(z.string().max(64)).min(1).max(256).optional().describe('Default: all that measure a torque'),
  tags: tags.optional(),
});
export type RunStart = z.infer<typeof runStartSchema>;

export const runVerdictSchema = z
  .enum(['pass', 'fail', 'inconclusive'])
  .describe(
    'fail: a rule or threshold was broken. inconclusive: none was seen to be, but the signal could have hidden it',
  );

const runResultSchema = z.object({
  verdict: runVerdictSchema,
  reasons: z.array(z.string()).describe('Why it did not pass'),
  notJudged: z.array(z.string()).describe('The rules that lack a rating or an input, as PART.RULE'),
  cost: z
    .array(z.object({ part: z.string(), rule: z.string(), title: z.string(), used: figure }))
    .describe('The share of each life that the run used; 1 is all of it'),
  csv: z.enum(['whole', 'cut', 'none']).describe('How much of its samples the quota has left'),
});
export type RunResult = z.infer<typeof runResultSchema>;

const runHeadSchema = z.object({
  id: z.int(),
  name: z.string(),
  tags,
  user: z.string().nullable().describe('Who started it; null if a channel did'),
  from: z.iso.datetime(),
  to: z.iso.datetime().nullable().describe('null while it goes on'),
});
export type RunHead = z.infer<typeof runHeadSchema>;

export const runSchema = runHeadSchema
  .extend({
    verdict: runVerdictSchema.describe('The worst of its drives; while it goes on, so far'),
    drives: z.record(z.string(), driveSummarySchema).describe("By drive: the summary of exactly the run's samples"),
    results: z.record(z.string(), runResultSchema).describe('By drive'),
  })
  .describe('A named test run');
export type Run = z.infer<typeof runSchema>;

export const runDetailsSchema = z
  .object({
    loadSpectrum: loadSpectrumSchema,
    rainflowMatrix: rainflowMatrixSchema,
    vibration: vibrationSchema.describe("Since the gateway's last start, if that was within the run"),
    counts: z.object({ bite: z.int(), overload: z.int() }),
    events: z.array(loadEventSchema).describe('The most notable, timed from its first sample'),
    trace: z.object({ stepS: z.number(), minNm: z.array(figure), maxNm: z.array(figure) }).describe('null is a gap'),
  })
  .describe('The spectra, events and trace of one drive in a run');
export type RunDetails = z.infer<typeof runDetailsSchema>;

const user = z.string().max(64).optional().describe('Who asks. It is not checked');
export const runRequestSchema = z
  .discriminatedUnion('action', [
    runStartSchema.extend({ action: z.literal('start'), user }),
    z.strictObject({ action: z.literal('stop'), id: z.int().optional().describe("Default: the drive's newest"), user }),
  ])
  .describe('Starts or stops a run of the drive in the topic, or of all drives under `gateway`');

export const runAnswerSchema = z
  .object({ ok: z.boolean(), error: z.string().nullable(), run: runSchema.nullable() })
  .describe('What came of a request to start or stop a run');
export type RunAnswer = z.infer<typeof runAnswerSchema>;
