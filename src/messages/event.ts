import { z } from 'zod';
import { PRIORITIES } from './priorities.js';

const figure = z.number().nullable();

const wearSchema = z.object({
  part: z.string(),
  bearingLife: figure.describe('Share of the rated bearing life that was used; 1 is all of it'),
  fatigue: figure.describe('Miner damage; 1 is the whole fatigue life'),
});
export type Wear = z.infer<typeof wearSchema>;

export const loadEventSchema = z
  .object({
    kind: z
      .enum(['bite', 'overload'])
      .describe('bite: a pass that begins with a quick rise. overload: torque above the lowest peak rating'),
    startS: z.number().describe("Seconds since the drive's first sample, gaps included"),
    durationS: z.number(),
    complete: z.boolean().describe('false when the signal ended, or had a long gap, before the load did'),
    peakNm: z.number().describe('With its sign. For a bite, the peak at the bite with the noise taken out'),
    extremeNm: z.number().describe('The sample of the whole event that lies furthest in its direction, as measured'),
    idleNm: figure.describe('The level before the bite'),
    steadyNm: figure.describe('The level that the bite settles on, with its sign'),
    taf: figure.describe('Torque amplification factor: peakNm / steadyNm'),
    tafReliable: z.boolean().nullable().describe('false when the samples were too slow or too noisy to show the peak'),
    riseS: figure.describe('From 10 % to 90 % of the way from idleNm to steadyNm'),
    ringingHz: figure.describe('Frequency of the ringing after the bite; null when none shows'),
    dampingRatio: figure.describe('Of the ringing; 1 is critical damping'),
    speedRpm: figure.describe('Mean speed; null when it is not known'),
    energyKj: figure.describe('Integral of torque times speed; null when the speed is not known'),
    wear: z.array(wearSchema).describe('What the event cost each part'),
    product: z
      .string()
      .nullable()
      .default(null)
      .describe("The drive's product channel at the start of the event; null when there is none, or it is not known"),
  })
  .describe('A pass or an overload');
export type LoadEvent = z.infer<typeof loadEventSchema>;

/** The figures that a table of events has a column for. */
export const EVENT_COLUMNS = [
  ...(['kind', 'startS', 'durationS', 'complete', 'peakNm', 'extremeNm', 'idleNm', 'steadyNm', 'taf'] as const),
  ...(['tafReliable', 'riseS', 'ringingHz', 'dampingRatio', 'speedRpm', 'energyKj'] as const),
];

export const eventMessageSchema = z
  .object({
    id: z.int().describe('Unique within the gateway and rising, so that a reader can drop repeats'),
    time: z.iso.datetime().describe('Start of the event, UTC'),
    drive: z.string(),
    ...loadEventSchema.shape,
  })
  .describe('A pass or an overload of a live drive, sent when it ends');
export type EventMessage = z.infer<typeof eventMessageSchema>;

export const eventListSchema = z.object({
  total: z.int().describe('Stored events in the period'),
  events: z.array(
    eventMessageSchema.extend({ waveform: z.int().nullable().describe('The id of a waveform that shows the event') }),
  ),
});
export type EventList = z.infer<typeof eventListSchema>;

export const passTrendSchema = z
  .object({
    drive: z.string(),
    stepS: z.number().describe('Length of a slice; 0 when every pass has its own entry'),
    timeMs: z.array(z.number()).describe('Start of each slice that holds a pass, in milliseconds since 1970'),
    passes: z.array(z.int()),
    meanTaf: z.array(figure).describe('Of the passes whose TAF is reliable'),
    maxTaf: z.array(figure),
    ringingHz: z.array(figure).describe('Mean'),
    baseline: z
      .object({ taf: figure, ringingHz: figure })
      .describe('What the drift alarms compare with; null while it is being learned'),
    tafLimit: z.number(),
  })
  .describe('TAF and ringing frequency over time');
export type PassTrend = z.infer<typeof passTrendSchema>;

const triggerSchema = z.object({
  time: z.iso.datetime(),
  cause: z.enum(['alarm', 'trigger', 'manual']),
  name: z.string().describe('The alarm, the configured trigger, or who asked'),
});
export type WaveformTrigger = z.infer<typeof triggerSchema>;

export const waveformSchema = z
  .object({
    id: z.int(),
    drive: z.string(),
    time: z.iso.datetime().describe('The first sample, UTC'),
    durationS: z.number(),
    samples: z.int(),
    minNm: figure,
    maxNm: figure,
    priority: z.enum(PRIORITIES).describe('That of its most severe trigger'),
    triggers: z.array(triggerSchema),
    recording: z.boolean().describe('Samples are still being added'),
  })
  .describe('A record of every sample around one or more triggers');
export type Waveform = z.infer<typeof waveformSchema>;

const sampleTraceSchema = z.object({
  timeMs: z.array(z.number()).describe('In milliseconds since 1970, with fractions'),
  minNm: z.array(figure).describe('null marks a gap. Equal to maxNm where each sample has its own entry'),
  maxNm: z.array(figure),
  speedRpm: z.array(figure),
});

export const recentSamplesSchema = z
  .object({
    kept: z
      .object({ fromMs: z.number(), toMs: z.number(), intervalS: z.number() })
      .nullable()
      .describe('The oldest and the newest sample in memory, and the time between two; null before the first'),
    trace: sampleTraceSchema,
  })
  .describe("A stretch of a drive's last minutes, with a bounded number of points");
export type RecentSamples = z.infer<typeof recentSamplesSchema>;

export const waveformViewSchema = waveformSchema
  .extend({ trace: sampleTraceSchema })
  .describe('A waveform, or a stretch of it, with a bounded number of points');
export type WaveformView = z.infer<typeof waveformViewSchema>;
