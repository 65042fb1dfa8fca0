import { alternatives } from './units.js';

/** Edit distance where swapping two neighbouring letters is one edit. */
function distance(a: string, b: string): number {
  const rows = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      rows[i][j] = Math.min(
        rows[i - 1][j] + 1,
        rows[i][j - 1] + 1,
        rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? rows[i - 2][j - 2] + 1 : Number.POSITIVE_INFINITY,
      );
    }
  }
  return rows[a.length][b.length];
}

/** The names that `written` may be a mistyping of, nearest first. */
export function nearestNames(written: string, names: readonly string[], most = 1): string[] {
  const plain = (text: string): string =>
    text
      .toLowerCase()
      .replace(/[\s_-]/g, '')
      .slice(0, 100);
  const wanted = plain(written);
  return names
    .map((name) => ({ name, edits: distance(wanted, plain(name)) }))
    .filter(
      ({ name, edits }) =>
        edits <= Math.max(1, wanted.length / 3) || (wanted.length > 3 && plain(name).startsWith(wanted)),
    )
    .sort((a, b) => a.edits - b.edits)
    .slice(0, most)
    .map(({ name }) => name);
}

export function unknownName(kind: string, written: string, names: readonly string[]): string {
  const [nearest] = nearestNames(written, names);
  const hint = nearest
    ? `did you mean ${nearest}?`
    : names.length > 0
      ? `use ${alternatives(names)}`
      : 'none is set up';
  return `there is no ${kind} "${written}"; ${hint}`;
}
