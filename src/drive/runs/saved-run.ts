import { z } from 'zod';
import { runDetailsSchema } from '../../messages/run.js';
import { monitorStateSchema } from '../../messages/saved-state.js';

/** One drive's share of a run that goes on. It is saved with the drive's totals. */
export const driveRunStateSchema = z.object({
  id: z.int(),
  /** Its own channel began it, and will end it. */
  isTriggered: z.boolean(),
  monitor: monitorStateSchema,
  /** On the drive's clock: its first sample, and the end of its last. null before the first. */
  spanS: z.tuple([z.number(), z.number()]).nullable(),
  /** On the wall clock: when it began, and when its first and last samples came. */
  timesMs: z.tuple([z.number(), z.number().nullable(), z.number().nullable()]),
  rejectedBefore: z.number(),
  /** By alarm: what a threshold said at its worst, and how far beyond the limit that was. */
  broken: z.array(z.tuple([z.string(), z.object({ message: z.string(), excess: z.number() })])),
  samples: z.object({ columns: z.array(z.tuple([z.string(), z.string()])), pieces: z.number(), isCut: z.boolean() }),
  ...runDetailsSchema.pick({ counts: true, events: true, trace: true }).shape,
});
export type DriveRunState = z.output<typeof driveRunStateSchema>;
