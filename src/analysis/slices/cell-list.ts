/**
 * A list of cells is flat: a row, a column and then some amounts, for each in turn. Rows and columns are whole numbers,
 * or NaN for a column that stands apart. Every drive merges several lists a second, so this makes no garbage.
 */

/** An open hash table, shared by all: where a cell starts in the list, plus 1. */
let places = new Int32Array(0);

/** Adds up the cells that fall together when so many rows and so many columns make one. `size` numbers are a cell. */
export function mergeCells(cells: number[], size: number, rows = 1, columns = 1): void {
  const mask = 2 ** (33 - Math.clz32(cells.length / size)) - 1;
  if (places.length <= mask) places = new Int32Array(mask + 1);
  const table = places.fill(0, 0, mask + 1);
  let end = 0;
  for (let at = 0; at < cells.length; at += size) {
    const row = Math.floor(cells[at] / rows);
    const column = Math.floor(cells[at + 1] / columns);
    let slot = ((Math.imul(row, 0x9e3779b1) + Math.imul(column, 0x85ebca6b)) >>> 12) & mask;
    while (table[slot] > 0 && !isAt(cells, table[slot] - 1, row, column)) slot = (slot + 1) & mask;
    if (table[slot] > 0) {
      for (let i = 2; i < size; i++) cells[table[slot] - 1 + i] += cells[at + i];
    } else {
      table[slot] = end + 1;
      cells[end] = row;
      cells[end + 1] = column;
      for (let i = 2; i < size; i++) cells[end + i] = cells[at + i];
      end += size;
    }
  }
  cells.length = end;
}

function isAt(cells: number[], at: number, row: number, column: number): boolean {
  return cells[at] === row && (cells[at + 1] === column || (Number.isNaN(column) && Number.isNaN(cells[at + 1])));
}

/** How many different rows (`axis` 0) or columns (1) the cells have. */
export function countClasses(cells: number[], size: number, axis: number): number {
  const classes: number[] = [];
  for (let at = axis; at < cells.length; at += size) classes.push(0, cells[at]);
  mergeCells(classes, 2);
  return classes.length / 2;
}
