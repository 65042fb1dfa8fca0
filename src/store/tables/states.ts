import { crc32, deflateSync, inflateSync } from 'node:zlib';
import type { Prepare } from '../sqlite.js';
import { applyPatch, type Json, type Patch, patchBetween } from './patch.js';

/** Patches are folded into the records when they have grown to this many times the records that they change. */
const FOLD_AT = 4;
const LEAST_FOLD_BYTES = 64 * 1024;
/** Of zlib. Higher ones take much longer, and save little more. */
const LEVEL = 6;
/** As far as zlib looks back. */
const WINDOW_BYTES = 32 * 1024;

const withText = (before: Buffer, text: Buffer): Buffer => Buffer.concat([before, text]).subarray(-WINDOW_BYTES);

interface State {
  value: Json;
  /** Of its record, when that was last written. */
  bytes: number;
}

/**
 * JSON values by key. A drive's totals fill tens of kilobytes, of which little changes in half a second. To spare flash
 * storage, a write therefore adds one row with the patches of all its keys, and whole records are seldom written.
 */
export class States {
  /** The committed value of each key that has patches. */
  private patched = new Map<string, State>();
  private patchBytes = 0;
  /** The end of the text of the rows so far. The next is much like it, and is compressed with it as a dictionary. */
  private recent: Buffer = Buffer.alloc(0);
  /** Of the write that is under way. */
  private readonly pending = new Map<string, { state: State; patch: Patch }>();
  private written: { bytes: number; folded: boolean; recent: Buffer } | null = null;

  /** Throws if the patches are damaged. */
  constructor(private readonly prepare: Prepare) {
    const rows = prepare<{ id: number; patches: Uint8Array }>('SELECT * FROM state_patches ORDER BY id').all();
    for (const [index, { id, patches }] of rows.entries()) {
      if (id !== index + 1) throw new Error(`row ${index + 1} is missing`);
      this.patchBytes += patches.length;
      const text = inflateSync(patches, { dictionary: this.recent });
      this.recent = withText(this.recent, text);
      for (const [key, patch] of JSON.parse(text.toString()) as [string, Patch][]) {
        const state = this.committed(key);
        if (!state) throw new Error(`the record "${key}" is missing`);
        this.apply(key, state, patch);
      }
    }
  }

  load(key: string): Json | undefined {
    const value = structuredClone(this.committed(key)?.value);
    const patch = this.pending.get(key)?.patch;
    return patch === undefined ? value : applyPatch(value as Json, structuredClone(patch));
  }

  keys(): string[] {
    return this.prepare<{ key: string }>('SELECT key FROM state')
      .all()
      .map(({ key }) => key);
  }

  /** From inside a write. */
  save(key: string, value: unknown): void {
    const state = this.committed(key);
    if (!state) {
      this.writeRecord(key, value);
      return;
    }
    const patch = patchBetween(state.value, value);
    if (patch === undefined) this.pending.delete(key);
    else this.pending.set(key, { state, patch });
  }

  /** From inside a write: makes the records whole, and drops the patches. */
  fold(): void {
    for (const [key, state] of this.patched) state.bytes = this.writeRecord(key, state.value);
    this.prepare('DELETE FROM state_patches').run();
    this.written = { bytes: 0, folded: true, recent: Buffer.alloc(0) };
  }

  /** From inside a write. */
  rename(keyFor: (key: string) => string): void {
    if (!this.written?.folded) this.fold();
    for (const key of this.keys()) {
      if (keyFor(key) !== key) this.prepare('UPDATE OR REPLACE state SET key = ? WHERE key = ?').run(keyFor(key), key);
    }
  }

  /** The last step of every write. */
  writePatches(): void {
    if (this.pending.size === 0) return;
    const recordBytes = [...this.patched.values()].reduce((sum, { bytes }) => sum + bytes, 0);
    if (!this.written?.folded && this.patchBytes > Math.max(LEAST_FOLD_BYTES, FOLD_AT * recordBytes)) this.fold();
    const pairs = [...this.pending].map(([key, { patch }]) => [key, patch]);
    const [text, dictionary] = [Buffer.from(JSON.stringify(pairs)), this.written?.recent ?? this.recent];
    const patches = deflateSync(text, { level: LEVEL, dictionary });
    this.prepare('INSERT INTO state_patches VALUES (NULL, ?)').run(patches);
    this.written = { bytes: patches.length, folded: this.written?.folded ?? false, recent: withText(dictionary, text) };
  }

  endWrite(committed: boolean): void {
    if (committed && this.written) {
      if (this.written.folded) [this.patched, this.patchBytes] = [new Map(), 0];
      this.patchBytes += this.written.bytes;
      this.recent = this.written.recent;
      for (const [key, { state, patch }] of this.pending) this.apply(key, state, patch);
    }
    this.pending.clear();
    this.written = null;
  }

  private apply(key: string, state: State, patch: Patch): void {
    state.value = applyPatch(state.value, patch);
    this.patched.set(key, state);
  }

  private committed(key: string): State | undefined {
    const state = this.patched.get(key);
    if (state) return state;
    const row = this.prepare<{ json: string }>('SELECT json FROM state WHERE key = ?').get(key);
    return row && { value: JSON.parse(row.json), bytes: row.json.length };
  }

  private writeRecord(key: string, value: unknown): number {
    const json = JSON.stringify(value);
    this.prepare(
      'INSERT INTO state VALUES (?, ?, ?) ON CONFLICT (key) DO UPDATE SET crc = excluded.crc, json = excluded.json',
    ).run(key, crc32(json), json);
    return json.length;
  }
}
