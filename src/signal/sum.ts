import { runningTotal } from '../kernels/columns.js';
import type { SumState } from '../messages/saved-state.js';

/**
 * A total that keeps what each addition rounds away (Knuth's two-sum). A plain double that has counted ten years
 * misreads a further 0.1 ms by up to 0.03 %, and always in the same direction.
 * It takes one more tiny term as exactly as the first, and the result does not depend on how terms were batched.
 */
export class Sum {
  high = 0;
  low = 0;

  get value(): number {
    return this.high + this.low;
  }

  add(term: number): void {
    const next = this.high + term;
    const taken = next - this.high;
    this.low += this.high - (next - taken) + (term - taken);
    this.high = next;
  }

  /** Adds a stretch of terms, as `add` would one by one. `before` takes the total before each, plus `offset`. */
  addAll(terms: Float64Array, from: number, to: number, before: Float64Array, offset: number): void {
    runningTotal(this, terms, from, to, before, offset);
  }

  save(): SumState {
    return [this.high, this.low];
  }

  restore([high, low]: SumState): void {
    this.high = high;
    this.low = low;
  }
}
