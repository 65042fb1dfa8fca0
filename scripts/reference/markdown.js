// What the pages of the reference share: tables, and the fields of a JSON Schema as rows.

export const code = (text) => `\`${text}\``;
export const listed = (texts) =>
  texts.length > 1 ? `${texts.slice(0, -1).join(', ')} or ${texts.at(-1)}` : texts.join('');

/** A description is plain text, apart from what it puts in backticks. */
export const plain = (text = '') =>
  text
    .split('`')
    .map((piece, i) => (i % 2 ? piece : piece.replace(/[\\*<[]|(?<!\w)_/g, '\\$&')))
    .join('`');

export function table(header, rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [header, header.map(() => '---'), ...rows].map(line).join('\n');
}

export function page(title, ...blocks) {
  const note = '<!-- Made from the schemas by `npm run generate`. To change a text, change its `describe` in src/. -->';
  return `${[note, `# ${title}`, ...blocks.flat(2)].filter(Boolean).join('\n\n')}\n`;
}

/** The alternatives of a schema, each of which has none itself. */
export const formsOf = (schema) => (schema.anyOf ?? schema.oneOf)?.flatMap(formsOf) ?? [schema];

const stated = (bound) => (Math.abs(bound) < Number.MAX_SAFE_INTEGER ? bound : undefined);

export function bounded(noun, { least, above, most }) {
  if (least !== undefined && most !== undefined) return `${noun}, ${least} to ${most}`;
  const bounds = { 'at least': least, above, 'up to': most };
  const given = Object.entries(bounds).filter(([, bound]) => bound !== undefined);
  return [noun, ...given.map((bound) => bound.join(' '))].join(', ');
}

function valuesOfForm(form) {
  const { type, items, prefixItems, maxItems, minimum, maximum, exclusiveMinimum, maxLength } = form;
  if (form.takes) return form.takes;
  if (form.enum || 'const' in form) return (form.enum ?? [form.const]).map(code);
  if (Array.isArray(type)) return type.flatMap((each) => valuesOfForm({ ...form, type: each }));
  if (type === 'boolean') return ['`true`', '`false`'];
  if (type === 'null') return '`null`';
  if (type === 'string')
    return form.format === 'date-time' ? 'time' : `text${maxLength ? ` of up to ${maxLength} characters` : ''}`;
  if (type === 'array') {
    if (prefixItems) return `list of ${prefixItems.length}`;
    const each = items && !items.properties ? valuesOf(items) : '';
    return `list${maxItems ? ` of up to ${maxItems}` : ''}${each && ` (${each})`}`;
  }
  if (type === 'object') return form.properties ? 'section' : 'entries by name';
  if (type !== 'number' && type !== 'integer') return [];
  const bounds = { least: stated(minimum), above: exclusiveMinimum, most: stated(maximum) };
  return bounded(type === 'number' ? 'number' : 'whole number', bounds);
}

export function valuesOf(schema) {
  const values = [...new Set((schema.takes ? [schema] : formsOf(schema)).flatMap(valuesOfForm))];
  return values.some((each) => each.includes(',')) ? values.join('; or ') : listed(values);
}

function defaultOf({ default: usual }) {
  if (usual === undefined || usual === '' || (typeof usual === 'object' && Object.keys(usual ?? {}).length === 0))
    return '';
  return code(
    Array.isArray(usual) ? `[${usual.join(', ')}]` : typeof usual === 'object' ? JSON.stringify(usual) : usual,
  );
}

function fieldsOfForm({ properties = {}, required = [], additionalProperties, items, prefixItems }, path) {
  const item = items || prefixItems?.[0];
  return [
    ...Object.entries(properties).flatMap(([key, field]) => [
      {
        path: [...path, key],
        values: valuesOf(field),
        usual: defaultOf(field) || (required.includes(key) ? 'required' : ''),
        meaning: plain(field.description ?? formsOf(field).find((form) => form.description)?.description),
      },
      ...fieldsOf(field, [...path, key]),
    ]),
    ...(additionalProperties ? fieldsOf(additionalProperties, [...path, 'NAME']) : []),
    ...(item ? fieldsOf(item, [...path.slice(0, -1), `${path.at(-1)}[]`]) : []),
  ];
}

/**
 * Every field in and below a schema, as `{ path, values, usual, meaning }`. `NAME` stands for a name of the user's.
 * Where one key chooses between forms, a field that only some of them have says which.
 */
export function fieldsOf(schema, path = []) {
  const forms = formsOf(schema);
  const isFixed = (key) => forms.every(({ properties }) => properties?.[key]?.const !== undefined);
  const chooser = forms.length > 1 ? Object.keys(forms[0].properties ?? {}).find(isFixed) : undefined;
  const found = new Map();
  for (const form of forms) {
    const choices = { ...form.properties?.[chooser], enum: forms.map((each) => each.properties?.[chooser]?.const) };
    const properties = chooser ? { ...form.properties, [chooser]: choices } : form.properties;
    for (const field of fieldsOfForm({ ...form, properties }, path)) {
      const text = JSON.stringify(field);
      found.set(text, { field, takers: [...(found.get(text)?.takers ?? []), form] });
    }
  }
  return Array.from(found.values(), ({ field, takers }) => {
    if (!chooser || takers.length === forms.length) return field;
    const only = `Only for ${listed(takers.map(({ properties }) => code(properties[chooser].const)))}`;
    return { ...field, meaning: field.meaning ? `${only}. ${field.meaning}` : only };
  });
}
