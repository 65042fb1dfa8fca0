import type { z } from 'zod';
import { UserError } from '../signal/user-error.js';

/** The shape of something that is saved as JSON. Its version is 1 and one more for each upgrade. */
export interface SavedShape<State> {
  schema: z.ZodType<State>;
  /** Entry N - 1 takes version N to version N + 1. A released entry never changes: add the next one. */
  upgrades?: readonly ((older: never) => unknown)[];
}

type Versioned = { savedVersion: number; state: unknown };

const versionOf = ({ upgrades = [] }: SavedShape<unknown>): number => upgrades.length + 1;

/** Version 1 is saved bare. */
export function toSaved<State>(shape: SavedShape<State>, state: State): unknown {
  const savedVersion = versionOf(shape);
  return savedVersion === 1 ? state : ({ savedVersion, state } satisfies Versioned);
}

/** Upgrades and checks the record `key`. `complete` adds what is kept in other records. Throws a UserError. */
export function readSaved<State>(
  key: string,
  shape: SavedShape<State>,
  saved: unknown,
  complete = (state: unknown): unknown => state,
): State | undefined {
  if (saved === undefined || saved === null) return undefined;
  const { savedVersion = 1, state = saved } = Object.hasOwn(saved, 'savedVersion') ? (saved as Versioned) : {};
  if (savedVersion > versionOf(shape)) {
    throw new UserError(
      `The store's record "${key}" has version ${savedVersion}, from a newer shaftwatch. It was left as it is. Upgrade shaftwatch, or restore a backup that this version made.`,
    );
  }
  const upgrades = shape.upgrades?.slice(savedVersion - 1) ?? [];
  const checked = shape.schema.safeParse(upgrades.reduce((older, upgrade) => upgrade(older as never), complete(state)));
  if (checked.success) return checked.data;
  const [{ path, message }] = checked.error.issues;
  throw new UserError(
    `The store is damaged: its record "${key}" is wrong${path.length > 0 ? ` at ${path.join('.')}` : ''} (${message}). It was left as it is. Move the data folder aside, then restore a backup, or start again with an empty folder.`,
  );
}
