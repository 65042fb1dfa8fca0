import type { CatalogueEntry } from '../messages/sizing.js';
import { insideUnit } from '../signal/units.js';
import { searchModels } from './catalogue.js';
import { RATINGS, Rated, type RatingTable } from './ratings.js';

/** The models that a maker, a series, some words or a designation stand for, with their ratings. No text: all. */
export function listModels(text = ''): CatalogueEntry[] {
  return searchModels(text).map(({ family, model }) => {
    const rated = new Rated(
      family.rate?.(model, { ...model.implies, model: model.name }) ?? model.ratings,
      family.symbols,
    );
    const table: RatingTable = { ...RATINGS, ...family.ratings };
    const ratings = Object.keys(family.symbols).flatMap((name) => {
      const { symbol, value } = rated.limit(name);
      return Number.isNaN(value) ? [] : { name, symbol, value, unit: insideUnit(table[name].kind) };
    });
    return { model: model.name, family: family.name, series: model.series, ratings, remark: model.remark ?? null };
  });
}
