import { z } from 'zod';
import { configSchema } from '../../dist/config/schema.js';
import { quantities } from '../../dist/settings/fields.js';
import { formatNumber } from '../../dist/signal/format.js';
import { findUnit, unitNames } from '../../dist/signal/units.js';
import { bounded, code, fieldsOf, formsOf, listed, page, table } from './markdown.js';

/** A section of more keys has its own heading. */
const MOST_INLINE = 3;
const ROUND_UNITS = { time: ['d', 'h', 'min', 's', 'ms'], size: ['GB', 'MB', 'kB'], share: ['%'] };

function withUnit(value, dimension) {
  if (value === undefined) return undefined;
  const units = (ROUND_UNITS[dimension] ?? []).map((name) => findUnit(name, dimension));
  const unit = units.find(({ factor }) => value >= factor && Number.isInteger(value / factor));
  if (dimension === 'share') return `${formatNumber(100 * value)} %`;
  return value === 0 ? '0' : `${formatNumber(value / (unit?.factor ?? 1))} ${unit?.name ?? unitNames(dimension)[0]}`;
}

/** What the JSON Schema of an input leaves out: a quantity's dimension and bounds, and the default of a converted value. */
function addFacts({ zodSchema, jsonSchema }) {
  if (zodSchema.def.type === 'default') jsonSchema.default ??= zodSchema.def.defaultValue;
  const { dimension, min, above, max } = quantities.get(zodSchema) ?? {};
  if (!dimension) return;
  const [least, over, most] = [min, above, max].map((bound) => withUnit(bound, dimension));
  jsonSchema.takes = bounded(dimension, { least, above: over, most });
}

function keyTable(fields, depth) {
  const rows = fields.map(({ path, values, usual, meaning }) => [
    code(path.slice(depth).join('.')),
    values,
    usual,
    meaning,
  ]);
  return table(['Key', 'Takes', 'Default', 'Meaning'], rows);
}

/** The keys directly under `path`, and then each larger section below it. */
function sections(fields, path, level) {
  const below = (key) =>
    fields.filter((field) => field.path[path.length] === key && field.path.length > path.length + 1);
  const keys = [...new Set(fields.map((field) => field.path[path.length]))];
  if (keys.length === 1 && keys[0] === 'NAME') return sections(fields, [...path, 'NAME'], level);
  const mostInline = { '': 0, 'drives.NAME': MOST_INLINE }[path.join('.')] ?? Number.POSITIVE_INFINITY;
  const large = keys.filter((key) => below(key).length > mostInline);
  const own = fields.filter((field) => !large.some((key) => below(key).includes(field)));
  return [
    `${'#'.repeat(level)} ${path.filter((key) => key !== 'NAME').join('.') || 'Top level'}`,
    ...(path.length > 0 ? [`Under ${code(path.join('.'))}:`] : []),
    keyTable(own, path.length),
    ...large.flatMap((key) => sections(below(key), [...path, key], path.length === 0 ? level : level + 1)),
  ];
}

/** A source has a form for each pair of type and format. A key is listed once, under the forms that take it. */
function sourceSections(source) {
  const forms = formsOf(source).map((form) => {
    const { type, format, ...properties } = form.properties;
    return {
      type: type.const,
      format: format?.const,
      isUsual: !form.required.includes('format'),
      fields: fieldsOf({ ...form, properties }),
    };
  });
  const distinct = (some, key) => [...new Set(some.map((form) => form[key]))];
  const those = (key, values) => `${key} ${listed(values)}`;
  function titlesOf(takers) {
    if (takers.length === forms.length) return ['Every source'];
    const [types, formats] = [distinct(takers, 'type'), distinct(takers, 'format')];
    const count = (passes) => forms.filter(passes).length;
    if (count(({ type }) => types.includes(type)) === takers.length) return [`With ${those('type', types)}`];
    if (count(({ format }) => formats.includes(format)) === takers.length) return [`With ${those('format', formats)}`];
    const formatsOf = (type) =>
      distinct(
        takers.filter((form) => form.type === type),
        'format',
      );
    const byFormats = new Map();
    for (const type of types) {
      const whole = formatsOf(type).length === count((form) => form.type === type);
      const key = whole ? '' : `${those('format', formatsOf(type))} on `;
      byFormats.set(key, [...(byFormats.get(key) ?? []), type]);
    }
    return Array.from(byFormats, ([key, some]) => `With ${key}${those('type', some)}`);
  }
  const groups = new Map();
  const all = new Map(forms.flatMap(({ fields }) => fields.map((field) => [JSON.stringify(field), field])));
  const texts = forms.map(({ fields }) => new Set(fields.map((field) => JSON.stringify(field))));
  for (const [text, field] of all) {
    for (const title of titlesOf(forms.filter((_, i) => texts[i].has(text))))
      groups.set(title, [...(groups.get(title) ?? []), field]);
  }
  const rank = (title) => ['Every', 'With type', 'With format'].findIndex((start) => title.startsWith(start));
  const formatsOf = (type) =>
    forms
      .filter((form) => form.type === type && form.format)
      .map(({ format, isUsual }) => code(format) + (isUsual ? ' (default)' : ''));
  return [
    '## sources',
    'Under `sources.NAME`. The keys that a source takes depend on its `type` and its `format`. [Instruments](../instruments.md) explains them.',
    table(
      ['`type`', '`format`'],
      distinct(forms, 'type').map((type) => [code(type), formatsOf(type).join(', ')]),
    ),
    ...[...groups]
      .sort(([a], [b]) => rank(a) - rank(b))
      .flatMap(([title, fields]) => [`### ${title}`, keyTable(fields, 0)]),
  ];
}

export function configurationPage() {
  const schema = z.toJSONSchema(configSchema, { io: 'input', override: addFacts });
  const fields = fieldsOf(schema).filter(({ path }) => path[0] !== 'sources' || path.length === 1);
  return page(
    'Configuration keys',
    'Every key of the configuration file. [Configuration](../configuration.md) says how to write the file and [its values](../configuration.md#values), such as a time or a torque.\n' +
      '`NAME` is a name that you choose, and `[]` is each entry of a list. A key is `required` only where its section is given.',
    sections(fields, [], 2),
    sourceSections(schema.properties.sources.additionalProperties),
  );
}
