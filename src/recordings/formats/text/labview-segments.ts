import { roughValue } from '../../../text/written-number.js';
import { parseStamp } from '../../time/stamps.js';
import { splitCells } from './cells.js';
import type { Layout } from './layout.js';
import { statedStepS } from './stated-time.js';

/** Segments are stamped by the computer's clock, which wavers. A shorter pause is not believed. */
const SHORTEST_PAUSE_S = 0.5;

/** Follows the headers between the segments of a LabVIEW file whose rows have no time of their own. */
export class LabviewSegments {
  private readonly tags = new Map<string, string>();
  private startS: number;
  private rows = 0;
  private headerSeen = false;

  constructor(
    private readonly layout: Layout,
    private readonly column: number,
    private stepS: number,
  ) {
    for (const line of layout.preamble) this.addHeaderLine(line);
    this.startS = this.statedStartS();
    this.headerSeen = false;
  }

  addHeaderLine(line: string): void {
    const [tag] = splitCells(line, this.layout.separator);
    if (['Date', 'Time', 'X0', 'Delta_X'].includes(tag)) this.tags.set(tag, line);
    this.headerSeen = true;
  }

  /** For the first row after a header: the step from now on, and the pause before it. */
  takeChange(rowsSoFar: number): { stepS: number; pauseS: number } | undefined {
    if (!this.headerSeen) return undefined;
    const startS = this.statedStartS();
    const pauseS = startS - (this.startS + (rowsSoFar - this.rows) * this.stepS);
    this.stepS = statedStepS([...this.tags.values()], this.layout, this.column) ?? this.stepS;
    [this.startS, this.rows, this.headerSeen] = [startS, rowsSoFar, false];
    return { stepS: this.stepS, pauseS: pauseS > SHORTEST_PAUSE_S ? pauseS : 0 };
  }

  private statedStartS(): number {
    const cell = (tag: string): string =>
      splitCells(this.tags.get(tag) ?? '', this.layout.separator)[this.column] ?? '';
    const { dates, clock } = parseStamp(`${cell('Date')} ${cell('Time')}`) ?? {};
    return (dates?.ymd ?? Number.NaN) + (clock ? clock.wholeS + clock.fractionS : 0) + (roughValue(cell('X0')) || 0);
  }
}
