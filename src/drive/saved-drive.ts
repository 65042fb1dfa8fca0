/** The records in which the store keeps one drive. */

import { z } from 'zod';
import { loadEventSchema } from '../messages/event.js';
import type { Check } from '../messages/part.js';
import { monitorStateSchema } from '../messages/saved-state.js';
import { calibrationRecordSchema } from '../messages/signal.js';
import { readSaved, type SavedShape, toSaved } from '../store/saved-state.js';
import type { Batch, Store } from '../store/store.js';
import { driveRunStateSchema } from './runs/saved-run.js';

const driveStateSchema = z.object({
  monitor: monitorStateSchema,
  commissioning: z.object({
    zeroNm: z.number(),
    /** The channel and calibration that the zero was taken with. */
    takenWith: z.string(),
    records: z.array(calibrationRecordSchema),
  }),
  /** The wall time up to which every second is either covered or a gap. `null` before the first sample. */
  accountedUntilMs: z.number().nullable(),
  clockJumps: z
    .array(z.object({ seconds: z.number(), gapS: z.number(), atStart: z.boolean(), clockS: z.number() }))
    .default([]),
  /** It had not ended when this was saved, so the events do not have it. */
  openOverload: z.object({ event: loadEventSchema, timeMs: z.number() }).nullable().default(null),
  /** By part: the worst checks that an alarm has seen and the figures by period do not have yet. */
  unbookedChecks: z.array(z.tuple([z.string(), z.array(z.custom<Check>())])).default([]),
  runs: z.array(driveRunStateSchema).optional(),
  /** The ledger's latest seconds. Totals without it are from before the ledger. */
  slices: z.object({ first: z.number(), after: z.number(), slices: z.array(z.string()) }).optional(),
  /** How much of those the stored trend has. */
  trended: z.object({ seconds: z.number(), sums: z.record(z.string(), z.number()) }).optional(),
});
export type DriveState = z.output<typeof driveStateSchema>;
const DRIVE: SavedShape<DriveState> = { schema: driveStateSchema };

/** Large lists that seldom change have records of their own, sent only when they do, to spare flash storage. */
const BULKY: Record<string, (state: DriveState) => [holder: object | undefined, key: string]> = {
  'load-spectrum': ({ monitor }) => [monitor?.loadSpectrum, 'folded'],
  'rainflow-matrix': ({ monitor }) => [monitor?.rainflow?.matrix, 'folded'],
  calibrations: ({ commissioning }) => [commissioning, 'records'],
};

const keyOf = (drive: string): string => `drive/${drive}`;

export async function storedDriveIds(store: Store): Promise<string[]> {
  return (await store.read('stateKeys')).flatMap((key) => /^drive\/([^/]+)$/.exec(key)?.[1] ?? []);
}

export const recordKeysOf = (drive: string): string[] =>
  ['', ...Object.keys(BULKY).map((name) => `/${name}`)].map((end) => keyOf(drive) + end);

/** `records` are those of `recordKeysOf`. Throws a UserError if they do not have their shape. */
export function driveStateOf(drive: string, [main, ...bulky]: unknown[]): DriveState | undefined {
  return readSaved(keyOf(drive), DRIVE, main, (state) => {
    for (const [index, place] of Object.values(BULKY).entries()) {
      const [holder, key] = place(state as DriveState);
      Object.assign(holder ?? {}, { [key]: bulky[index] });
    }
    return state;
  });
}

export async function loadDriveState(store: Store, drive: string): Promise<DriveState | undefined> {
  return driveStateOf(drive, await Promise.all(recordKeysOf(drive).map((key) => store.read('state', key))));
}

export class DriveRecords {
  private readonly sent = new Map<string, unknown>();

  constructor(private readonly drive: string) {}

  /** Takes `state` apart. */
  save(batch: Batch, state: DriveState): void {
    batch.onRefusal(() => this.sent.clear());
    for (const [name, place] of Object.entries(BULKY)) {
      const [holder = {}, key] = place(state);
      const list: unknown = Reflect.get(holder, key);
      if (this.sent.get(name) !== list) batch.add('state', [`${keyOf(this.drive)}/${name}`, list]);
      this.sent.set(name, list);
      Reflect.set(holder, key, undefined);
    }
    batch.add('state', [keyOf(this.drive), toSaved(DRIVE, state)]);
  }
}
