import type { LoadEvent } from '../../messages/event.js';

/** The largest share of its life that any part lost. */
export function worstWear({ wear }: LoadEvent, figure: 'bearingLife' | 'fatigue'): number | null {
  const known = wear.map((part) => part[figure]).filter((share) => share !== null);
  return known.length === 0 ? null : Math.max(...known);
}

const RANKINGS: ((event: LoadEvent) => number | null)[] = [
  (event) => Math.abs(event.extremeNm),
  (event) => event.startS,
  (event) => event.taf,
  (event) => worstWear(event, 'fatigue'),
  (event) => worstWear(event, 'bearingLife'),
];

/** A bounded list. When it is full it keeps, in equal shares, the highest, latest, sharpest and costliest events. */
export class NotableEvents {
  private events: LoadEvent[] = [];

  constructor(private readonly most: number) {}

  add(event: LoadEvent): void {
    this.events.push(event);
    if (this.events.length >= 2 * this.most) this.events = this.list();
  }

  clear(): void {
    this.events = [];
  }

  /** In the order in which they began. */
  list(): LoadEvent[] {
    const kept = this.events.length > this.most ? this.select() : this.events;
    return kept.toSorted((a, b) => a.startS - b.startS);
  }

  private select(): LoadEvent[] {
    const ranked = RANKINGS.map((figureOf) =>
      this.events
        .map((event) => ({ event, figure: figureOf(event) ?? 0 }))
        .filter(({ figure }) => figure > 0)
        .sort((a, b) => b.figure - a.figure),
    );
    const kept = new Set<LoadEvent>();
    for (let rank = 0; rank < this.most; rank++) {
      for (const ranking of ranked) if (kept.size < this.most && rank < ranking.length) kept.add(ranking[rank].event);
    }
    return [...kept];
  }
}
