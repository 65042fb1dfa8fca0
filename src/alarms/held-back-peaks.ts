/** Higher peaks that the flood guard has not yet let out. They are saved with the totals, and told after a crash. */
import { z } from 'zod';
import type { SavedShape } from '../store/saved-state.js';

const figure = z.number().nullable();
const heldBackPeakSchema = z.object({
  drive: z.string(),
  name: z.string(),
  /** Of the alarm's latest message. A later one has told the peak. */
  afterSeq: z.number().optional(),
  peak: z.object({ value: figure, limit: figure, message: z.string(), occurrences: z.number() }),
});
export type HeldBackPeak = z.infer<typeof heldBackPeakSchema>;

export const HELD_BACK_KEY = 'alarms/untold';
export const HELD_BACK: SavedShape<HeldBackPeak[]> = { schema: z.array(heldBackPeakSchema) };
