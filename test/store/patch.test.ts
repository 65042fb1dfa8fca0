import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyPatch, patchBetween } from '../../src/store/tables/patch.js';

const copy = (value) => JSON.parse(JSON.stringify(value));

function patched(before, after) {
  const patch = patchBetween(copy(before), after);
  if (patch === undefined) return JSON.stringify(before);
  // Memory takes the patch itself, and a restart its JSON.
  expect(patch).toEqual(copy(patch));
  return JSON.stringify(applyPatch(copy(before), patch));
}

// So few keys and numbers that two values often have much in common.
const number = fc.oneof(fc.nat(4), fc.constantFrom(0.1 + 0.2, -0, Number.NaN, Number.POSITIVE_INFINITY));
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(number, fc.constantFrom(null, undefined, true, 'text', new Date(0))),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom('a', '0', '__proto__'), tie('value')),
  ),
}));

test('a patch turns any value into the JSON of any other', () => {
  fc.assert(
    fc.property(value, value, (before, after) => patched([before], [after]) === JSON.stringify([after])),
    { numRuns: 2000 },
  );
});

test('and any list of numbers into any other', () => {
  const list = fc.array(fc.oneof(number, fc.nat(200)), { maxLength: 150, size: 'max' });
  fc.assert(
    fc.property(list, list, list, list, (start, old, fresh, end) => {
      const after = [...start, ...fresh, ...end];
      return patched([...start, ...old, ...end], after) === JSON.stringify(after);
    }),
    { numRuns: 500 },
  );
});

test.each([
  ['nothing', { a: [1, 2], b: null }, { a: [1, 2], b: Number.NaN, c: undefined }, undefined],
  ['one member', { a: 1, b: [{ c: 2, d: 3 }] }, { a: 1, b: [{ c: 2, d: 4 }] }, { b: { 0: { d: 4 } } }],
  ['one amount', [7, 0.5, 9, 0.25], [7, 0.75, 9, 0.25], [1, 1, [0.75]]],
  ['a new cell', [7, 0.5, 9, 0.25], [7, 0.5, 8, 0.125, 9, 0.25], [2, 0, [8, 0.125]]],
  ['a window that slid on', [1, 2, 3, 4, 5], [3, 4, 5, 6, 7], [0, 2, [], 3, 0, [6, 7]]],
  ['another shape', { a: { b: 1 } }, { a: { c: 1 } }, { a: [{ c: 1 }] }],
])('a patch holds only what has changed: %s', (_, before, after, patch) => {
  expect(patchBetween(before, after)).toEqual(patch);
});
