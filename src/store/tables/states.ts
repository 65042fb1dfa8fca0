import { crc32 } from 'node:zlib';
import type { Prepare } from '../sqlite.js';
import { applyPatch, type Json, type Patch, patchBetween } from './patch.js';
import { appendToLog, dropLog, EMPTY_LOG, type LogEnd, readLog } from './patch-log.js';

/** Patches are folded into the records when they have grown to this many times the records that they change. */
const FOLD_AT = 4;
const LEAST_FOLD_BYTES = 256 * 1024;

interface State {
  value: Json;
  /** Of its record, when that was last written. */
  bytes: number;
}

interface Written {
  log: LogEnd;
  folded: boolean;
}

/**
 * JSON values by key. A drive's totals fill tens of kilobytes, of which little changes between two saves. To spare flash
 * storage, a write therefore only logs the patches of all its keys, and whole records are seldom written.
 */
export class States {
  /** The committed value of each key that has patches. */
  private patched = new Map<string, State>();
  private log: LogEnd | null;
  /** Of the write that is under way. */
  private readonly pending = new Map<string, { state: State; patch: Patch }>();
  private written: Written | null = null;

  /** Throws if the patches are damaged. */
  constructor(private readonly prepare: Prepare) {
    this.log = readLog(prepare, (text) => {
      for (const [key, patch] of JSON.parse(text) as [string, Patch][]) {
        const state = this.committed(key);
        if (!state) throw new Error(`the record "${key}" is missing`);
        this.apply(key, state, patch);
      }
    });
  }

  /** What the patches may grow to. */
  get foldAtBytes(): number {
    let recordBytes = 0;
    for (const { bytes } of this.patched.values()) recordBytes += bytes;
    return Math.max(LEAST_FOLD_BYTES, FOLD_AT * recordBytes);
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
    this.written = this.foldInto(dropLog(this.prepare));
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
    const { log, folded } = this.written ?? this.logToGoOn();
    const pairs = [...this.pending].map(([key, { patch }]) => [key, patch]);
    this.written = { log: appendToLog(this.prepare, log, JSON.stringify(pairs)), folded };
  }

  endWrite(committed: boolean): void {
    if (committed && this.written) {
      if (this.written.folded) this.patched = new Map();
      this.log = this.written.log;
      for (const [key, { state, patch }] of this.pending) this.apply(key, state, patch);
    }
    this.pending.clear();
    this.written = null;
  }

  /** A log that is full, or of format 1, is folded first. */
  private logToGoOn(): Written {
    if (!this.log) return this.foldInto(dropLog(this.prepare));
    return this.log.bytes > this.foldAtBytes ? this.foldInto(EMPTY_LOG) : { log: this.log, folded: false };
  }

  private foldInto(log: LogEnd): Written {
    for (const [key, state] of this.patched) state.bytes = this.writeRecord(key, state.value);
    return { log, folded: true };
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
