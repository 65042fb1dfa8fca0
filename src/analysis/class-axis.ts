import type { ClassAxisState } from '../messages/saved-state.js';

export type ClassEdges = [from: number, to: number];

/** Doubling from here passes through round widths: 125, 250, 500, 1000, 2000. */
const FIRST_WIDTH = 1000 / 2 ** 30;

/** The narrowest width of which so many classes hold `value`. */
export function widthToHold(value: number, classes: number): number {
  return FIRST_WIDTH * 2 ** Math.max(0, Math.floor(Math.log2(value / classes / FIRST_WIDTH)) + 1);
}

const widened = (edges: ClassEdges | null, value: number): ClassEdges =>
  edges ? [Math.min(edges[0], value), Math.max(edges[1], value)] : [value, value];

/**
 * Equal classes that need no set-up: their width doubles until the signal fits, which merges neighbours and so loses
 * no count. A class holds its lower edge. Once the grid reaches its ceiling it stays, so that one freak peak cannot
 * coarsen years of data; values beyond go to an outer class at either end, whose edges are those values themselves.
 */
export class ClassAxis {
  /** The classes of the grid and the two outer ones. */
  readonly size: number;
  width = FIRST_WIDTH;
  private below: ClassEdges | null = null;
  private above: ClassEdges | null = null;

  /** The grid runs from `first` · width to `end` · width. */
  constructor(
    readonly first: number,
    private readonly end: number,
    private readonly ceiling = Number.POSITIVE_INFINITY,
  ) {
    this.size = end - first + 2;
  }

  /** −1 when the value is off the grid. */
  classOf(value: number): number {
    const step = Math.floor(value / this.width);
    return step >= this.first && step < this.end ? (step - this.first + 1) | 0 : -1;
  }

  /** The lower edge of a class of the grid. */
  gridLine(index: number): number {
    return (index - 1 + this.first) * this.width;
  }

  isOuter(index: number): boolean {
    return index === 0 || index === this.size - 1;
  }

  get canWiden(): boolean {
    return this.width * this.end < this.ceiling;
  }

  /** Doubles the width, and tells for each class the one that it became part of. */
  widen(): number[] {
    this.width *= 2;
    return Array.from({ length: this.size }, (_, index) =>
      this.isOuter(index) ? index : Math.floor((index - 1 + this.first) / 2) - this.first + 1,
    );
  }

  outerClassOf(value: number): number {
    if (value < 0) this.below = widened(this.below, value);
    else this.above = widened(this.above, value);
    return value < 0 ? 0 : this.size - 1;
  }

  edges(index: number): ClassEdges {
    const outer = index === 0 ? this.below : index === this.size - 1 ? this.above : null;
    return outer ?? [this.gridLine(index), this.gridLine(index + 1)];
  }

  save(): ClassAxisState {
    return { width: this.width, below: this.below, above: this.above };
  }

  restore({ width, below, above }: ClassAxisState): void {
    this.width = width;
    this.below = below;
    this.above = above;
  }
}
