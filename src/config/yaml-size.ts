/** Aliases let a small file stand for a huge configuration, so it is measured before anything is built from it. */
import { isAlias, isCollection, isMap, isNode, isPair, isScalar, type Node } from 'yaml';

const MAX_VALUES = 1_000_000;
const MAX_ALIASES = 10_000;
const MAX_DEPTH = 50;

export interface Flaw {
  offset: number;
  message: string;
}

/** What to do about a password that YAML takes for syntax. No message may quote the file, since any of it may be one. */
export const QUOTE_ADVICE = "put a text that begins with a sign in 'single quotes'";

const flawAt = (node: unknown, message: string): Flaw => ({ offset: (isNode(node) && node.range?.[0]) || 0, message });

/** `mostEntries` has the limits of the top-level sections. */
export function flawsOf(root: unknown, mostEntries: ReadonlyMap<unknown, number>): Flaw[] {
  const crowded = (isMap(root) ? root.items : []).flatMap(({ key, value }) => {
    const most = mostEntries.get(isScalar(key) && key.value) ?? Number.POSITIVE_INFINITY;
    const isCrowded = isMap(value) && value.items.length > most;
    return isCrowded ? [flawAt(key, `${key}: has more than ${most} entries, which is the limit`)] : [];
  });
  if (crowded.length > 0) return crowded;

  const flaws: Flaw[] = [];
  /** The values that each anchor stands for; NaN while it is being measured. */
  const anchors = new Map<string, number>();
  let aliases = 0;

  function measure(node: unknown, depth: number): number {
    if (isPair(node)) return measure(node.key, depth) - 1 + measure(node.value, depth);
    if (!isNode(node)) return 1;
    if (isAlias(node)) {
      const size = anchors.get(node.source);
      if (++aliases === MAX_ALIASES + 1)
        flaws.push(flawAt(node, `the file has more than ${MAX_ALIASES} aliases, which is the limit`));
      if (size === undefined)
        flaws.push(flawAt(node, `* begins an alias, and no anchor above has its name; ${QUOTE_ADVICE}`));
      else if (Number.isNaN(size)) flaws.push(flawAt(node, 'an alias stands inside its own anchor'));
      return size || 1;
    }
    if (node.anchor) anchors.set(node.anchor, Number.NaN);
    let size = 1;
    if (depth > MAX_DEPTH) flaws.push(flawAt(node, `this is nested more than ${MAX_DEPTH} deep, which is the limit`));
    else if (isCollection(node)) for (const item of node.items) size += measure(item, depth + 1);
    for (const key of repeatedKeys(node)) flaws.push(flawAt(key, 'this key stands twice in its section; keep one'));
    if (node.anchor) anchors.set(node.anchor, size);
    return size;
  }

  if (measure(root, 0) > MAX_VALUES) {
    flaws.push(
      flawAt(root, `with its aliases written out, the file has more than ${MAX_VALUES} values, which is the limit`),
    );
  }
  return flaws;
}

/** The library's own check takes time with the square of the keys. */
function repeatedKeys(node: Node): Node[] {
  const seen = new Set<unknown>();
  const keys = isMap(node) ? node.items.map(({ key }) => key).filter(isScalar) : [];
  return keys.filter(({ value }) => seen.has(value) || !seen.add(value));
}
