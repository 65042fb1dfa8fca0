export function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.ceil(share * sorted.length) - 1)];
}

export const median = (values) => quantile(values, 0.5);

export const rounded = (value, digits = 3) => Number(value.toPrecision(digits)).toLocaleString('en');

export function show(name, text) {
  console.log(`  ${name.padEnd(44)} ${text}`);
}

export const verdict = (target, met) => `(target ${target}: ${met ? 'met' : 'MISSED'})`;

/** A fast wrong answer counts for nothing. */
export function mustAgree(what, ours, theirs) {
  if (!(Math.abs(ours / theirs - 1) < 1e-9)) throw new Error(`${what} differs: ${ours} against ${theirs}`);
}
