import type { Command } from 'commander';
import type { CatalogueEntry, Rating } from '../messages/sizing.js';
import { ALL_RATINGS } from '../parts/catalogue.js';
import { formatSetting } from '../parts/describe.js';
import { FAMILIES } from '../parts/families/families.js';
import { listModels } from '../parts/listing.js';
import { columns } from './print-checks.js';

function ratingText({ name, value }: Rating): string {
  return formatSetting(ALL_RATINGS[name], value);
}

function modelLines({ model, ratings, remark }: CatalogueEntry): string[] {
  const rows = ratings.map((rating) => [
    rating.symbol,
    ratingText(rating),
    rating.name,
    ALL_RATINGS[rating.name].about,
  ]);
  return [model, ...columns(rows), ...(remark ? [`  ${remark}.`] : [])];
}

function familyLines(title: string, entries: CatalogueEntry[]): string[] {
  const symbols = [...new Set(entries.flatMap(({ ratings }) => ratings.map(({ symbol }) => symbol)))];
  const rows = entries.map(({ model, ratings }) => [
    model,
    ...symbols.map((symbol) => ratings.filter((rating) => rating.symbol === symbol).map(ratingText)[0] ?? '-'),
  ]);
  const unrated = entries.filter(({ ratings }) => !ratings.some(({ unit }) => unit === 'Nm'));
  const table = symbols.length > 0 ? columns([['Model', ...symbols], ...rows]) : [];
  return [title, ...table, ...unrated.map(({ model, remark }) => `  ${model}: ${remark}.`), ''];
}

function catalogueLines(entries: CatalogueEntry[]): string[] {
  if (entries.length === 1) return modelLines(entries[0]);
  const tables = FAMILIES.flatMap(({ name, title }) => {
    const own = entries.filter(({ family }) => family === name);
    return own.length > 0 ? familyLines(title, own) : [];
  });
  return [...tables, 'Name one model to see what its ratings mean, and what else the maker gives.'];
}

export function define(command: Command): void {
  command
    .argument('[text...]', 'A maker, a series or a model, such as voith R or TOK 410')
    .option('--json', 'Print one JSON document')
    .action((words: string[], { json }: { json?: boolean }) => {
      const models = listModels(words.join(' '));
      console.log(json ? JSON.stringify({ models }, null, 2) : catalogueLines(models).join('\n'));
    });
}
