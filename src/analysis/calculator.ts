import type { LoadBlock } from '../signal/block.js';

/**
 * A pure calculator: no I/O, no clock, no logger. Where a block ends never changes a result.
 * `State` is plain JSON (no NaN, Infinity or typed arrays) and is part of the store's format.
 */
export interface Calculator<State> {
  add(block: LoadBlock): void;
  save(): State;
  restore(state: State): void;
}
