/** Sums and differences of tables whose classes have widened over time. */

export type Edges = [from: number, to: number];

/** Amounts by two classes. `cells` holds row, column and amount in turn, for the cells that are not empty. */
export interface ClassSums {
  rows: Edges[];
  columns: Edges[];
  cells: number[];
}

/** What is left of a cell that has not changed, when its parts were added in another order. */
const ROUNDING = 1e-13;

export function classSums(rows: Edges[], columns: Edges[], amounts: number[][]): ClassSums {
  const cells: number[] = [];
  for (const [row, line] of amounts.entries()) {
    for (let column = 0; column < line.length; column++) if (line[column] > 0) cells.push(row, column, line[column]);
  }
  return { rows, columns, cells };
}

/** Classes widen by merging, so wherever two overlap, their union is a class of the coarser table. */
function commonClasses(axes: Edges[][]): { classes: Edges[]; places: number[][] } {
  const classes: Edges[] = [];
  const places = axes.map((axis) => axis.map(() => 0));
  const all = axes.flatMap((axis, table) => axis.map(([from, to], index) => ({ from, to, table, index })));
  for (const { from, to, table, index } of all.sort((a, b) => a.from - b.from || b.to - a.to)) {
    const last = classes.at(-1);
    // An outermost class may be a single value.
    if (last && (from < last[1] || to <= last[1])) last[1] = Math.max(last[1], to);
    else classes.push([from, to]);
    places[table][index] = classes.length - 1;
  }
  return { classes, places };
}

function combined(tables: ClassSums[], factors: number[]): ClassSums {
  const rows = commonClasses(tables.map((table) => table.rows));
  const columns = commonClasses(tables.map((table) => table.columns));
  const width = columns.classes.length;
  const amounts = new Float64Array(rows.classes.length * width);
  for (const [table, { cells }] of tables.entries()) {
    const [rowOf, columnOf] = [rows.places[table], columns.places[table]];
    for (let i = 0; i < cells.length; i += 3) {
      const at = rowOf[cells[i]] * width + columnOf[cells[i + 1]];
      const amount = amounts[at] + factors[table] * cells[i + 2];
      amounts[at] = amount > ROUNDING * cells[i + 2] ? amount : 0;
    }
  }
  const cells: number[] = [];
  for (let at = 0; at < amounts.length; at++) {
    if (amounts[at] > 0) cells.push(Math.floor(at / width), at % width, amounts[at]);
  }
  return { rows: rows.classes, columns: columns.classes, cells };
}

export const sumOfTables = (tables: ClassSums[]): ClassSums =>
  combined(
    tables,
    tables.map(() => 1),
  );

export const growthOfTable = (earlier: ClassSums, later: ClassSums): ClassSums => combined([later, earlier], [1, -1]);

export const timesTable = (table: ClassSums, factor: number): ClassSums => combined([table], [factor]);

/** By row and column. */
export function amountsOf({ rows, columns, cells }: ClassSums): number[][] {
  const amounts = rows.map(() => columns.map(() => 0));
  for (let i = 0; i < cells.length; i += 3) amounts[cells[i]][cells[i + 1]] = cells[i + 2];
  return amounts;
}

/** Cuts off the classes at either end that hold nothing. */
export function trimmer(totals: number[]): <Class>(classes: Class[]) => Class[] {
  const [first, last] = [totals.findIndex((total) => total > 0), totals.findLastIndex((total) => total > 0)];
  return (classes) => classes.slice(Math.max(0, first), last + 1);
}
