/** The difference between two JSON values. Stores hold patches, so their meaning never changes. */

export type Json = null | boolean | number | string | Json[] | JsonObject;
type JsonObject = { [key: string]: Json };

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
  Array.isArray(value) && typeof value[0] === 'number' && typeof value[value.length - 1] !== 'object';

/** As it would come back from a store. */
function jsonOf(value: unknown): Json {
  // Adding 0 turns −0 into 0.
  if (typeof value === 'number') return Number.isFinite(value) ? value + 0 : null;
  return isContainer(value) ? JSON.parse(JSON.stringify(value)) : ((value ?? null) as Json);
}

/** What turns `before` into the JSON of `after`; `undefined` if they are alike. It shares nothing with either. */
export function patchBetween(before: Json, after: unknown): Patch | undefined {
  if (before === after) return undefined;
  if (!isContainer(after)) return jsonOf(after) === before ? undefined : jsonOf(after);
  if (Array.isArray(before)) {
    if (isNumberList(after)) return editsBetween(before, after);
    return Array.isArray(after) ? itemsBetween(before, after) : [jsonOf(after)];
  }
  return isContainer(before) && !Array.isArray(after) ? membersBetween(before, after) : [jsonOf(after)];
}

/** Changes `value` in place where it can, and returns the result, which may share objects with `patch`. */
export function applyPatch(value: Json, patch: Patch): Json {
  if (!isContainer(patch)) return patch;
  if (Array.isArray(patch)) return patch.length === 1 ? patch[0] : applyEdits(value as Json[], patch);
  const members = value as JsonObject;
  for (const key in patch) members[key] = applyPatch(members[key], patch[key]);
  return value;
}

function itemsBetween(before: Json[], after: unknown[]): Patch | undefined {
  if (before.length !== after.length) return [jsonOf(after)];
  let patch: JsonObject | undefined;
  for (let i = 0; i < after.length; i++) {
    const inner = patchBetween(before[i], after[i]);
    if (inner === undefined) continue;
    patch ??= {};
    patch[i] = inner;
  }
  return patch;
}

/** An object is replaced whole unless it has the same keys in the same order. */
function membersBetween(before: JsonObject, after: Members): Patch | undefined {
  if (typeof after.toJSON === 'function') return [jsonOf(after)];
  const keys = Object.keys(before);
  let patch: JsonObject | undefined;
  let count = 0;
  for (const key in after) {
    const value = after[key];
    if (value === undefined) continue;
    if (key !== keys[count++] || key === '__proto__') return [jsonOf(after)];
    const inner = patchBetween(before[key], value);
    if (inner === undefined) continue;
    patch ??= {};
    patch[key] = inner;
  }
  return count === keys.length ? patch : [jsonOf(after)];
}

/** Finds changed amounts, cells put into a sparse table, and a window that has slid on. */
function editsBetween(before: Json[], after: number[]): Patch | undefined {
  let edits: Json[] | undefined;
  let from = 0;
  let to = 0;
  for (;;) {
    const kept = alikeFrom(before, from, after, to);
    from += kept;
    to += kept;
    if (from === before.length && to === after.length) return edits;
    const dropFrom = from;
    const addFrom = to;
    while (from < before.length && to < after.length && (typeof after[to] !== 'number' || before[from] !== after[to])) {
      const inStep = from + 1 < before.length && to + 1 < after.length && before[from + 1] === after[to + 1];
      const added = inStep ? 0 : distanceTo(before[from], after, to);
      const dropped = inStep || added > 0 ? 0 : distanceTo(after[to], before, from);
      from += added > 0 ? 0 : dropped || 1;
      to += dropped > 0 ? 0 : added || 1;
    }
    if (from === before.length || to === after.length) {
      from = before.length;
      to = after.length;
    }
    edits ??= [];
    edits.push(kept, from - dropFrom, after.slice(addFrom, to).map(jsonOf));
  }
}

/** The hot loop. It compares nothing but numbers, which lets the compiler leave them unboxed. */
function alikeFrom(before: Json[], from: number, after: unknown[], to: number): number {
  const most = Math.min(before.length - from, after.length - to);
  for (let i = 0; i < most; i++) {
    const old = before[from + i];
    const fresh = after[to + i];
    if (typeof old !== 'number' || typeof fresh !== 'number' || old !== fresh) return i;
  }
  return most;
}

/** 0 if `value` does not come soon after `start`. */
function distanceTo(value: Json, list: Json[], start: number): number {
  const end = Math.min(list.length, start + LOOK_AHEAD);
  for (let at = start + 1; at < end; at++) if (list[at] === value) return at - start;
  return 0;
}

function applyEdits(before: Json[], edits: Json[]): Json[] {
  let list = before;
  for (let i = 0, at = 0; i < edits.length; i += 3) {
    at += edits[i] as number;
    const dropped = edits[i + 1] as number;
    const added = edits[i + 2] as Json[];
    if (dropped === added.length) {
      for (let k = 0; k < dropped; k++) list[at + k] = added[k];
    } else if (added.length <= LOOK_AHEAD) {
      list.splice(at, dropped, ...added);
    } else {
      // So many would not fit on the stack.
      list = list.slice(0, at).concat(added, list.slice(at + dropped));
    }
    at += added.length;
  }
  return list;
}
