import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { parseConfig } from '../../src/config/load.js';
import { MODBUS_FORMATS, WIRE_FORMATS } from '../../src/sources/formats/formats.js';
import { some } from '../support/some.js';

const page = readFileSync(new URL('../../docs/instruments.md', import.meta.url), 'utf8');

test('the examples on the instruments page are valid', () => {
  const examples = [...page.matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => parse(text));
  expect(examples.length).toBeGreaterThan(0);
  for (const example of examples) expect(() => parseConfig({ gateway: 'plant', ...example })).not.toThrow();
});

test.each(['telegrams', 'products', 'mqtt-source', 'opcua'])('the first example on the page %s is valid', (name) => {
  const [, text] = /```yaml\n(.*?)```/s.exec(readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8'));
  expect(() => parseConfig({ gateway: 'plant', ...parse(text) })).not.toThrow();
});

test('the reference names every key of every format', () => {
  const reference = readFileSync(new URL('../../docs/reference/configuration.md', import.meta.url), 'utf8');
  const keys = [...WIRE_FORMATS, ...MODBUS_FORMATS].flatMap(({ settings }) => Object.keys(settings));
  expect(some(keys).filter((key) => !reference.includes(`\`${key}\``))).toEqual([]);
});
