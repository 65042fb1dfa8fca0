import type { Table } from './table.js';

interface Extent {
  start: number;
  end: number;
}

/** Fewer rows than this may line up by chance. */
const FEWEST_ROWS = 4;

function wordsIn(line: string): Extent[] {
  return Array.from(line.matchAll(/\S+/g), ({ index, 0: word }) => ({ start: index, end: index + word.length }));
}

/** Reads a row of aligned columns by position, where a blank cell or a text of two words spoils the count of cells. */
export class AlignedCells {
  /** What the cells of each column cover, and the edge that they share. */
  private readonly columns: (Extent & { edge: keyof Extent | undefined })[];

  constructor({ kinds, wholeRows }: Table) {
    const rows = wholeRows.filter((line) => line.includes('  ')).map(wordsIn);
    const isAligned = rows.length >= FEWEST_ROWS && rows.every((words) => words.length === kinds.length);
    this.columns = (isAligned ? kinds : []).map((_, column) => {
      const spans = rows.map((words) => words[column]);
      return {
        start: Math.min(...spans.map(({ start }) => start)),
        end: Math.max(...spans.map(({ end }) => end)),
        edge: (['end', 'start'] as const).find((edge) => spans.every((span) => span[edge] === spans[0][edge])),
      };
    });
  }

  /** The cells of the `wanted` columns, each at its index, if every one is blank or stands just where the others do. */
  read(line: string, wanted: number[]): string[] | undefined {
    if (this.columns.length === 0 || this.columns.some(({ edge }) => !edge)) return undefined;
    const words = wordsIn(line);
    const cells = this.columns.map(() => '');
    for (const index of wanted) {
      const column = this.columns[index];
      if (!column?.edge || line.length < column.end) return undefined;
      const [word, other] = words.filter(({ start, end }) => start < column.end && end > column.start);
      if (other || (word && word[column.edge] !== column[column.edge])) return undefined;
      if (word) cells[index] = line.slice(word.start, word.end);
    }
    return cells;
  }
}
