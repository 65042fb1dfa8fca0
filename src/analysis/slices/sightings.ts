import type { Slice } from '../../messages/slice.js';
import { Sighting } from '../validity/sighting.js';

type Seen = Pick<Slice, 'seen' | 'forgotten'>;

/** The faults of the signal that were seen in several slices, taken together. */
export class SightingSum {
  private readonly seen = new Map<string, Sighting>();
  private readonly forgotten = new Set<string>();

  /** `amend` may change a sighting before it is added, or turn it down. */
  add({ seen = {}, forgotten = [] }: Seen, amend = (_name: string, _sighting: Sighting): boolean => true): void {
    for (const name of forgotten) {
      this.seen.delete(name);
      this.forgotten.add(name);
    }
    for (const name in seen) {
      const sighting = new Sighting(() => Number.NaN);
      sighting.restore(seen[name]);
      if (!amend(name, sighting)) continue;
      const earlier = this.seen.get(name);
      if (earlier) earlier.add(sighting);
      else this.seen.set(name, sighting);
    }
  }

  /** A sound signal has neither field. */
  sum(): Seen {
    const seen = Object.fromEntries(Array.from(this.seen, ([name, sighting]) => [name, sighting.save()]));
    return { ...(this.seen.size > 0 && { seen }), ...(this.forgotten.size > 0 && { forgotten: [...this.forgotten] }) };
  }
}
