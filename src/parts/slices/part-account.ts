import type { PartAccountState } from '../../messages/saved-state.js';

/** Beyond it the oldest edit is forgotten, and a correction prices the cycles before it as those after it. */
const MOST_EDITIONS = 200;

/** What ties a fitted part to its share of the ledger's slices. Times are on the parts' clock. */
export class PartAccount {
  /** Its name in slices. It stays when the part is renamed or replaced. */
  key: string | null = null;
  inspectedS: number | null = null;
  inspection: PartAccountState['inspection'] = null;
  editions: PartAccountState['editions'] = [];

  noteEdition(edition: Omit<PartAccountState['editions'][number], 'number'>): void {
    const number = (this.editions.at(-1)?.number ?? 0) + 1;
    this.editions = [...this.editions, { number, ...edition }].slice(-MOST_EDITIONS);
  }

  save(): PartAccountState | undefined {
    const { key, inspectedS, inspection, editions } = this;
    return key === null ? undefined : { key, inspectedS, inspection, editions };
  }

  restore(state: PartAccountState | undefined): void {
    Object.assign(this, state);
  }
}
