import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ALL_RATINGS, findModel } from '../../src/parts/catalogue.js';
import { FAMILIES } from '../../src/parts/families/families.js';
import { listModels } from '../../src/parts/listing.js';
import { COMMON_SETTINGS } from '../../src/parts/part.js';
import { DUTY_SETTINGS } from '../../src/parts/sizing/duty.js';
import { some } from '../support/some.js';

const modelsOf = (name) => FAMILIES.find((family) => family.name === name).models;

test.each([
  ['voith R 390.8', 'voith R 390.8'],
  ['VOITH r390,8', 'voith R 390.8'],
  ['S 58.1', 'voith S 058.1'],
  ['RT 250.8 S 285/Q 250 R 2560', 'voith R 250.8'],
  ['voith RT 250.8 S 250/S 285', 'voith R 250.8 S 250'],
  ['voith RTR 250.8', 'voith RTR 250.8'],
  ['tok410f2.14', 'reich TOK 410 F2.14'],
  ['Mayr ROBA®-ES 38 98 Sh A', 'mayr ROBA-ES 38 98ShA'],
  ['ROBA-ES 38/98 Shore A', 'mayr ROBA-ES 38 98ShA'],
  ['Ringspann L90', 'ringspann L 90'],
  ['ringspann a 20 ss 37', 'ringspann A 20 SS 37'],
])('"%s" is %s', (written, name) => {
  expect(findModel(written).model.name).toBe(name);
});

test('every listed name finds its own model', () => {
  for (const { model } of some(listModels())) expect(findModel(model).model.name).toBe(model);
});

test.each([
  ['voith R 39.8', 'voith R 390.8'],
  ['TOK 410', 'reich TOK 410 F2.14'],
  ['mayr ROBA-ES 38', 'mayr ROBA-ES 38 98ShA'],
  ['ringspan L 95', 'ringspann L 90'],
])('"%s" is refused, and %s is offered', (written, nearest) => {
  expect(() => findModel(written)).toThrow(nearest);
});

describe('the tables keep the regularities that a mistyped figure would break', () => {
  test.each(['voith S', 'voith R', 'voith RTR', 'ringspann L', 'ringspann A'])('%s rises with the size', (series) => {
    const entries = listModels(series);
    for (const { name } of some(entries[0].ratings.filter(({ unit }) => unit === 'Nm'))) {
      const values = entries.map(({ ratings }) => ratings.find((rating) => rating.name === name).value);
      expect(values).toEqual([...new Set(values)].sort((a, b) => a - b));
    }
  });

  test.each([
    ['reich-tok', 3],
    ['mayr-roba-es', 2],
  ])('%s has T_Kmax = %i · T_KN', (family, times) => {
    for (const { ratings } of some(modelsOf(family))) expect(ratings.peakTorque).toBe(times * ratings.nominalTorque);
  });

  test('every star disc has a friction coefficient of 0.127, and P_N = P_W · d/D', () => {
    for (const { ratings, shaftMm, outerMm, thicknessMm, shaftPressure, hubPressure } of some(
      modelsOf('ringspann-star-discs'),
    )) {
      const friction = (2000 * ratings.slipTorque) / (Math.PI * shaftMm ** 2 * thicknessMm * shaftPressure);
      expect(Math.abs(friction / 0.127 - 1)).toBeLessThan(0.03);
      expect(Math.abs(hubPressure - (shaftPressure * shaftMm) / outerMm)).toBeLessThan(1.5);
    }
  });
});

test('the manual names every setting, rating and sizing flag', () => {
  const page = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8');
  const [parts, sizing] = [page('parts') + page('drive-train'), page('sizing')];
  const keys = (...tables) => tables.flatMap(Object.keys);
  const flag = (key) => `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
  const settings = keys(COMMON_SETTINGS, ALL_RATINGS, ...FAMILIES.map((family) => family.settings));
  const flags = keys(DUTY_SETTINGS, ...FAMILIES.map((family) => family.sizingSettings)).map(flag);
  expect(settings.filter((key) => !parts.includes(`\`${key}\``))).toEqual([]);
  expect(flags.filter((name) => !sizing.includes(`\`${name}\``))).toEqual([]);
});

test('the word "shaft" finds the makers\' joint shafts beside the shaft that a user describes', () => {
  const namesOf = (text) => listModels(text).map(({ model }) => model);
  expect(namesOf('shaft')).toEqual(expect.arrayContaining(['voith R 390.8', 'shaft']));
  expect(namesOf('gear')).toEqual(['gear']);
});
