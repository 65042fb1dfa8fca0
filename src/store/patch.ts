/** The difference between two JSON values. Stores hold patches, so their meaning never changes. */

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/**
 * - A number, text, boolean or null is the new value, and so is the one item of `[value]`.
 * - `{ key: patch }` changes some members of an object or list.
 * - `[keep, drop, [new], keep, drop, [new], ...]` edits a list of numbers from its start. The rest is kept.
 */
export type Patch = Json;

type Members = Record<string, unknown>;

/** How far a list of numbers is searched for the place where it goes on as before. */
const LOOK_AHEAD = 64;

const isContainer = (value: unknown): value is Members => typeof value === 'object' && value !== null;

const isNumberList = (value: unknown): value is number[] =>
  Array.isArray(value) && typeof value[0] === 'number' && value.every((item) => typeof item === 'number');

/** What turns `before` into the JSON of `after`; `undefined` if they are alike. It shares objects with `after`. */
export function patchBetween(before: Json, after: unknown): Patch | undefined {
  if (!isContainer(after)) {
    const value = after === undefined || (typeof after === 'number' && !Number.isFinite(after)) ? null : after;
    return value === before ? undefined : (value as Json);
  }
  if (isNumberList(after) && isNumberList(before)) return editsBetween(before, after);
  const keys = sharedKeys(before, after);
  if (!keys) return [after as Json];
  let patch: Record<string, Patch> | undefined;
  for (const key of keys) {
    const inner = patchBetween((before as Record<string, Json>)[key], after[key]);
    if (inner === undefined) continue;
    patch ??= Object.create(null) as Record<string, Patch>;
    patch[key] = inner;
  }
  return patch;
}

/** Changes `value` in place where it can, and returns the result. */
export function applyPatch(value: Json, patch: Patch): Json {
  if (!isContainer(patch)) return patch;
  if (Array.isArray(patch)) return patch.length === 1 ? patch[0] : applyEdits(value as Json[], patch);
  const members = value as Record<string, Json>;
  for (const key of Object.keys(patch)) members[key] = applyPatch(members[key], patch[key]);
  return value;
}

/** The keys of both, if they have the same ones in the same order. */
function sharedKeys(before: Json, after: Members): Iterable<string | number> | undefined {
  if (!isContainer(before) || Array.isArray(before) !== Array.isArray(after)) return undefined;
  if (Array.isArray(after)) return before.length === after.length ? after.keys() : undefined;
  if (typeof after.toJSON === 'function') return undefined;
  const [old, keys] = [Object.keys(before), Object.keys(after).filter((key) => after[key] !== undefined)];
  return old.length === keys.length && keys.every((key, i) => key === old[i]) ? keys : undefined;
}

/** Finds changed amounts, cells put into a sparse table, and a window that has slid on. */
function editsBetween(before: number[], after: number[]): Patch | undefined {
  const edits: Json[] = [];
  let [from, to] = [0, 0];
  for (;;) {
    const start = from;
    while (from < before.length && before[from] === after[to]) [from, to] = [from + 1, to + 1];
    if (from === before.length && to === after.length) return edits.length > 0 ? edits : undefined;
    const [dropFrom, addFrom] = [from, to];
    while (from < before.length && to < after.length && before[from] !== after[to]) {
      const inStep = before[from + 1] === after[to + 1];
      const added = inStep ? 0 : distanceTo(before[from], after, to);
      const dropped = inStep || added > 0 ? 0 : distanceTo(after[to], before, from);
      from += added > 0 ? 0 : dropped || 1;
      to += dropped > 0 ? 0 : added || 1;
    }
    if (from === before.length || to === after.length) [from, to] = [before.length, after.length];
    edits.push(dropFrom - start, from - dropFrom, after.slice(addFrom, to));
  }
}

/** 0 if `value` does not come soon after `start`. */
function distanceTo(value: number, list: number[], start: number): number {
  const end = Math.min(list.length, start + LOOK_AHEAD);
  for (let at = start + 1; at < end; at++) if (list[at] === value) return at - start;
  return 0;
}

function applyEdits(before: Json[], edits: Json[]): Json[] {
  const after: Json[] = [];
  let from = 0;
  for (let i = 0; i < edits.length; i += 3) {
    for (const end = from + (edits[i] as number); from < end; from++) after.push(before[from]);
    from += edits[i + 1] as number;
    for (const value of edits[i + 2] as Json[]) after.push(value);
  }
  for (; from < before.length; from++) after.push(before[from]);
  return after;
}
