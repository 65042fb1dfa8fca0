import type { Column, Heading } from '../../format.js';

/** What the header of a known program or standard says, in place of a plain row of names. */
export interface Dialect {
  headings: (Heading & Pick<Column, 'description' | 'isClock'>)[];
  /** The number that stands for "no value". */
  noValue?: number | undefined;
}
