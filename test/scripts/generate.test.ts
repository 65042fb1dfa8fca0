import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { generatedFiles } from '../../scripts/generated-files.js';
import { REFERENCE_PAGES } from '../../scripts/reference/pages.js';
import { parseConfig } from '../../src/config/load.js';
import { schemaCheck } from '../support/json-schema.js';
import { some } from '../support/some.js';

test.each(some(generatedFiles()))('%s is what `npm run generate` writes', (path, json) => {
  expect(JSON.parse(readFileSync(path, 'utf8'))).toEqual(JSON.parse(JSON.stringify(json)));
});

test.each(some(REFERENCE_PAGES))('%s is what `npm run generate` writes', async (path, text) => {
  expect(readFileSync(path, 'utf8'), `${path} is out of date: run \`npm run generate\``).toBe(await text());
});

describe('the schema for editors', () => {
  const problems = schemaCheck('config/shaftwatch.schema.json');
  const examples = readdirSync('config').flatMap((name) => (name.endsWith('.yaml') ? `config/${name}` : []));

  const PLANT = `
gateway: mill-2
dataDir: ./data
http: { host: 127.0.0.1, port: 8080 }
mqtt: { url: "mqtt://127.0.0.1:1883" }
influx: { url: "http://127.0.0.1:8086", database: shaftwatch }
sources:
  stator: { type: serial, path: /dev/ttyUSB0, baudRate: 921600, format: lines, fields: [torque, speed], rate: 1000 Hz }
  plc:
    type: modbus-tcp
    host: 127.0.0.1
    port: 502
    unitId: 1
    pollEvery: 10 ms
    registers:
      torque: { address: 0, type: float32, order: ABCD }
      speed: { address: 2, type: int32, order: CDAB, scale: 0.1 }
drives:
  f1-top:
    torque: { from: stator.torque, unit: kNm }
    speed: { from: stator.speed, unit: rpm }
    rainflow: { gate: 2 kNm }
    parts:
      spindle: { model: voith R 390.8, angle: 4 deg }
`;

  test.each([...some(examples), 'deploy/compose/gateway.yaml'])('takes %s, which points to it', (path) => {
    const text = readFileSync(path, 'utf8');
    expect(text).toMatch(/^# yaml-language-server: \$schema=\S*\/shaftwatch\.schema\.json\n/);
    expect(problems(parse(text))).toEqual([]);
  });

  test.each([
    ['as it is', '', ''],
    ['with a constant speed', '{ from: stator.speed, unit: rpm }', '60 rpm'],
    ['with several brokers', '"mqtt://127.0.0.1:1883"', '["mqtt://a:1883", "mqtt://b:1883"]'],
    ['with accents in a name', 'f1-top', 'Cage n°2, été'],
  ])('takes a plant %s, as the gateway does', (_, from, to) => {
    const written = parse(PLANT.replace(from, to));
    expect(problems(written)).toEqual([]);
    expect(parseConfig(written).gateway).toBe('mill-2');
  });

  test('takes a variable for a name or a port', () => {
    expect(problems(parse(PLANT.replace('mill-2', `\${NAME}`).replace('502', `\${PORT}`)))).toEqual([]);
  });

  test.each([
    ['dataDir', 'dataDri', 'dataDri'],
    ['database', 'databse', 'databse'],
    ['baudRate', 'baudrate', 'baudrate'],
    ['order: CDAB', 'ordre: CDAB', 'ordre'],
    ['gate:', 'gait:', 'gait'],
    ['angle', 'angel', 'angel'],
    ['order: CDAB', 'order: CDBA', '/registers/speed/order'],
    ['8080', '80800', '/http/port'],
    ['8080', 'eighty', '/http/port'],
    ['mill-2', 'mill/2', '/gateway'],
    ['gateway: mill-2', '', 'gateway'],
  ])('refuses "%s" written as "%s", as the gateway does', (from, to, blamed) => {
    const written = parse(PLANT.replace(from, to));
    expect(problems(written).join('\n')).toContain(blamed);
    expect(() => parseConfig(written)).toThrow();
  });
});
