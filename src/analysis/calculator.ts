import type { WeighedBlock } from './duty.js';

/**
 * A pure calculator: no I/O, no clock, no logger. Where a block ends never changes a result.
 * `save` returns plain JSON (no NaN, Infinity or typed arrays) that nothing changes afterwards, in a shape of
 * messages/saved-state.ts. `restore` sets the same fields by name, and does nothing else.
 */
export interface Calculator<State> {
  add(block: WeighedBlock): void;
  save(): State;
  restore(state: State): void;
}
