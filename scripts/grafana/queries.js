// Reads the shipped dashboards, and fills in their queries as Grafana does, for tests and benchmarks.
import { readdirSync, readFileSync } from 'node:fs';

const FOLDER = new URL('../../dashboards/grafana/dashboards/', import.meta.url);

export const DASHBOARDS = readdirSync(FOLDER).map((name) => JSON.parse(readFileSync(new URL(name, FOLDER), 'utf8')));

/** `{ title, query }` for each variable, annotation and panel target. */
export const queriesOf = ({ templating, annotations, panels }) => [
  ...templating.list.map(({ name, query }) => ({ title: `$${name}`, query })),
  ...(annotations.list ?? []).map(({ name, target }) => ({ title: name, query: target.query })),
  ...panels.flatMap(({ title, targets }) => targets.map(({ query }) => ({ title, query }))),
];

/** A variable that is not in `chosen` is set to All. */
export function fillIn(query, { templating, time }, chosen = {}) {
  const pattern = (_, name) =>
    chosen[name]?.replace(/[\\^$*+?.()|[\]{}/]/g, '\\$&') ??
    templating.list.find((variable) => variable.name === name).allValue;
  return query
    .replaceAll('$timeFilter', `time >= ${time.from.replace('now-', 'now() - ')} AND time <= now()`)
    .replaceAll('$__interval', '1m')
    .replace(/\$\{(\w+):regex\}/g, pattern);
}
