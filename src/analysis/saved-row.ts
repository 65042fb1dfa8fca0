/** Many small fields are saved as one row, in the order of a list of their names. null is NaN, and a flag is 0 or 1. */
import type { Row } from '../messages/saved-state.js';

type Fields<Name extends string> = Record<Name, number | boolean>;

export function saveRow<Name extends string>(owner: Fields<NoInfer<Name>>, names: readonly Name[]): Row {
  return names.map((name) => {
    const figure = Number(owner[name]);
    return Number.isFinite(figure) ? figure : null;
  });
}

/** Fields beyond the end of the row stay as they are. */
export function restoreRow<Name extends string>(owner: Fields<NoInfer<Name>>, names: readonly Name[], row: Row): void {
  for (const [i, name] of names.slice(0, row.length).entries()) {
    owner[name] = typeof owner[name] === 'boolean' ? row[i] === 1 : (row[i] ?? Number.NaN);
  }
}
