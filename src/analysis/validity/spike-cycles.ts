import type { ClosedCycles, Cycle } from '../rainflow-counter.js';

/** Beyond so many spikes whose cycles are still open, the smallest is dropped. */
const MOST_OPEN = 64;

type Spike = [valueNm: number, confirmedS: number];
export type SpikeCycle = Cycle & { atS: number };

const NONE: SpikeCycle[] = [];

/** Tells which rainflow cycles turn at a spike, so that their damage can be named as doubtful. */
export class SpikeCycles {
  private open: Spike[] = [];
  /** Of the block in hand, oldest first. */
  private fresh: Spike[] = [];

  add(valueNm: number, confirmedS: number): void {
    this.fresh.push([valueNm, confirmedS]);
  }

  /** Call once for each block, with the times of its samples. */
  closedIn(closed: ClosedCycles, timeS: Float64Array): SpikeCycle[] {
    if (this.open.length + this.fresh.length === 0) return NONE;
    const cycles: SpikeCycle[] = [];
    for (let i = 0; i < closed.length; i++) {
      this.admit(timeS[closed.sample[i]]);
      const [from, to] = [this.take(closed.fromNm[i]), this.take(closed.toNm[i])];
      const atS = from ?? to;
      if (atS !== undefined)
        cycles.push({ fromNm: closed.fromNm[i], toNm: closed.toNm[i], count: closed.count[i], atS });
    }
    this.admit(Number.POSITIVE_INFINITY);
    return cycles;
  }

  among(open: Cycle[]): SpikeCycle[] {
    return open.flatMap((cycle) => {
      const spike = this.open.find(([valueNm]) => valueNm === cycle.fromNm || valueNm === cycle.toNm);
      return spike ? { ...cycle, atS: spike[1] } : [];
    });
  }

  save(): Spike[] {
    return [...this.open];
  }

  restore(open: Spike[]): void {
    this.open = [...open];
  }

  private admit(untilS: number): void {
    while (this.fresh.length > 0 && this.fresh[0][1] <= untilS) {
      this.open.push(this.fresh.shift() as Spike);
      if (this.open.length > MOST_OPEN) this.open.sort(([a], [b]) => Math.abs(b) - Math.abs(a)).pop();
    }
  }

  private take(valueNm: number): number | undefined {
    for (let i = this.open.length - 1; i >= 0; i--)
      if (this.open[i][0] === valueNm) return this.open.splice(i, 1)[0][1];
    return undefined;
  }
}
