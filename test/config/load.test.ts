import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sensorLine } from '../../src/config/channels.js';
import { loadConfig } from '../../src/config/load.js';
import { UserError } from '../../src/signal/user-error.js';
import { scratchFolder, shaftwatch } from '../support/processes.js';
import { some } from '../support/some.js';

const PLANT = `gateway: mill-2
dataDir: ./data
sources:
  stator:
    type: serial
    path: /dev/ttyUSB0
    baudRate: 921600
    format: lines
    fields: [torque, speed]
    rate: 1000 Hz
drives:
  f1:
    torque: { from: stator.torque, unit: kNm }
    speed: { from: stator.speed, unit: rpm }
    rainflow: { gate: 2.5 kNm }
    parts:
      spindle: { model: voith R 390.8, angle: 4 deg }
`;

function fileOf(content, folder = scratchFolder()) {
  writeFileSync(join(folder, 'plant.yaml'), content);
  return join(folder, 'plant.yaml');
}

const edited = (...edits) => edits.reduce((text, [from, to]) => text.replace(from, () => to), PLANT);

function problemsIn(content, environment = {}) {
  const file = fileOf(content);
  try {
    loadConfig(file, environment);
  } catch (error) {
    expect(error).toBeInstanceOf(UserError);
    return error.message.replaceAll(file, 'plant.yaml').split('\n');
  }
  return [];
}

test('quantities come out in the inside units, and paths are relative to the file', () => {
  const folder = scratchFolder();
  const { dataDir, drives } = loadConfig(fileOf(PLANT, folder));
  expect([dataDir, drives.f1.rainflow.gate]).toEqual([join(folder, 'data'), 2500]);
  expect(sensorLine(drives.f1.torque)).toEqual({ gain: 1000, offset: 0 });
});

test.each(some(readdirSync('config').filter((file) => file.endsWith('.yaml'))))(
  'the example %s is valid',
  async (file) => {
    const { status, stdout, stderr } = await shaftwatch(['validate', `config/${file}`]);
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(/\.peak-torque +alarm at/);
    expect(stdout).not.toContain('Warning');
  },
);

test('validate gives the limits as JSON, warns of a sensor that cannot see them, and exits with 2 on a mistake', async () => {
  const small = fileOf(edited(['unit: kNm', 'unit: kNm, range: 200 kNm']));
  const [drive] = JSON.parse((await shaftwatch(['validate', small, '--json'])).stdout).drives;
  expect(drive.parts[0].limits).toContainEqual(expect.objectContaining({ rule: 'peak-torque', limit: 325_000 }));
  expect(drive.warnings).toEqual([
    expect.stringContaining('reaches 200 kN·m, below the lowest peak rating of 325 kN·m'),
  ]);
  expect(await shaftwatch(['validate', fileOf('gateway: x\n'), '--json'])).toMatchObject({ status: 2, stdout: '' });
});

describe('mistakes', () => {
  test.each([
    ['unit: kNm', 'unit: kN', /^plant.yaml:13 drives.f1.torque.unit: "kN" is a force; use Nm, kNm, .*lbf-ft/],
    [', unit: kNm', '', /:13 drives.f1.torque.unit: is missing, and a unit is never guessed; give Nm/],
    ['2.5 kNm', '2500', /:15 drives.f1.rainflow.gate: 2500 has no unit; add Nm/],
    ['2.5 kNm', '-1 kNm', /:15 .*"-1 kNm" is out of range; it must be at least 0 Nm/],
    ['2.5 kNm', '[1]', /:15 .*found a list of 1; give a number with its unit/],
    ['rainflow:', 'rainflwo:', /:15 drives.f1.rainflwo: is not a known key; did you mean rainflow\?/],
    ['rainflow:', 'colour:', /:15 .*the keys here are label, .*torque, speed/],
    ['stator.torque', 'statr.torque', /:13 drives.f1.torque.from: there is no source "statr"; did you mean stator\?/],
    ['stator.speed', 'stator.n', /:14 .*in stator there is no channel "n"; use torque or speed/],
    ['unit: rpm', 'unit: rpm, ratio: 0', /:14 drives.f1.speed.ratio: found 0; give more than 0/],
    ['type: serial', 'type: seriel', /:5 sources.stator.type: found "seriel"; give .*did you mean serial/],
    ['gateway: mill-2', 'gateway: mill/2', /:1 gateway: "mill\/2" cannot be a name/],
    ['gateway: mill-2\n', '', /:1 gateway: is missing; give text/],
    ['  f1:', '  f#1:', /:12 drives.f#1: "f#1" cannot be a name/],
    ['spindle:', 'signal:', /:17 .*begins the names of built-in alarms/],
    ['R 390.8', 'R 390.9', /:17 drives.f1.parts.spindle.model: .*voith R 390.8/],
    [
      'unit: kNm',
      'unit: kNm, bridge: { outerDiameter: 1 m, gaugeFactor: 2 }',
      /:13 .*unit and bridge each set the scale/,
    ],
    ['    rate', '\trate', /:10 this line is indented with a tab/],
    ['gateway:', '```yaml\ngateway:', /:1 this line is the fence of a Markdown code block/],
    ['dataDir: ./data', 'gateway: again', /:2 this key stands twice/],
    ['./data', '$'.concat('{DATA}'), /:2 dataDir: the environment variable DATA is not set/],
  ])('%s written as %s', (from, to, message) => {
    expect(problemsIn(edited([from, to]))[0]).toMatch(message);
  });

  test('are all listed at once, in the order of their lines', () => {
    const problems = problemsIn(
      edited(['4 deg', '4 mm'], ['stator.speed', 'plc.speed'], ['dataDir', 'datadir'], ['unit: kNm', 'unit: x']),
    );
    expect(problems.map((problem) => problem.split(' ')[0])).toEqual(
      [2, 13, 14, 17].map((line) => `plant.yaml:${line}`),
    );
  });

  test('never quote a secret', () => {
    const problems = problemsIn(edited(['2.5 kNm', '$'.concat('{SECRET}')]), { SECRET: 'correct horse' });
    expect(problems).toEqual([expect.stringContaining('{SECRET}" is not a number')]);
  });

  test('an empty, missing or binary file is named as such', () => {
    expect(problemsIn('# nothing yet\n')).toEqual([expect.stringContaining('is empty')]);
    expect(problemsIn(Buffer.from([0x50, 0x4b, 3, 4, 0, 0, 0, 0, 9]))).toEqual([
      expect.stringContaining('not a text file'),
    ]);
    expect(() => loadConfig('absent.yaml')).toThrow('Cannot read absent.yaml: there is no such file');
  });

  test('no damage to a file gives anything but a clear refusal', () => {
    const folder = scratchFolder();
    const scraps = fc.constantFrom(
      '',
      '{',
      '[',
      ': ',
      '\n',
      '- ',
      'null',
      '*a',
      '&a ',
      '"',
      '0',
      '{}',
      '[]',
      '__proto__',
    );
    fc.assert(
      fc.property(fc.nat(PLANT.length), fc.nat(25), scraps, (at, length, scrap) => {
        try {
          loadConfig(fileOf(PLANT.slice(0, at) + scrap + PLANT.slice(at + length), folder));
        } catch (error) {
          expect(error).toBeInstanceOf(UserError);
          expect(error.message).not.toMatch(/undefined|Invalid input|\[object/);
        }
      }),
      { numRuns: 400 },
    );
  });
});

describe('as people save and type it', () => {
  const degrees = edited(['4 deg', '4°']);
  test.each([
    ['a byte-order mark', `\ufeff${degrees}`],
    ['UTF-16', Buffer.from(`\ufeff${degrees}`, 'utf16le')],
    ['UTF-16, big-endian', Buffer.from(`\ufeff${degrees}`, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(degrees, 'latin1')],
    ['CR LF', PLANT.replaceAll('\n', '\r\n')],
    ['CR', PLANT.replaceAll('\n', '\r')],
    ['no-break spaces', PLANT.replaceAll(' ', '\u00a0')],
    ['kHz', edited(['1000 Hz', '1 kHz'])],
    ['a decimal comma inside braces', edited(['2.5 kNm', '2,5 kNm'], ['4 deg', '4,0°'])],
    ['a decimal comma', edited(['{ gate: 2.5 kNm }', '\n      gate: 2,5 kN·m'])],
    ['a model in other letters', edited(['voith R 390.8', 'VOITH r390.8'])],
  ])('%s', (_, content) => {
    const folder = scratchFolder();
    expect(JSON.stringify(loadConfig(fileOf(content, folder)))).toBe(JSON.stringify(loadConfig(fileOf(PLANT, folder))));
  });

  test('a secret from the environment stays text, also inside braces', () => {
    const file = fileOf(PLANT.concat('http: { port: $', '{PORT}, token: $', '{TOKEN} }\n'));
    expect(loadConfig(file, { PORT: '9000', TOKEN: 'a,b:{c}#1' }).http).toMatchObject({
      port: 9000,
      token: 'a,b:{c}#1',
    });
  });
});

describe('calibration', () => {
  const lineOf = (keys) => sensorLine(loadConfig(fileOf(edited(['unit: kNm', keys]))).drives.f1.torque);

  test('by scale and offset', () => {
    expect(lineOf('unit: kNm, scale: 0.5, offset: -2')).toEqual({ gain: 500, offset: -2000 });
  });

  test('by two points of a certificate', () => {
    expect(lineOf('points: [{ raw: 4, torque: -1 kNm }, { raw: 20, torque: 3 kNm }]')).toEqual({
      gain: 250,
      offset: -2000,
    });
  });

  test('by geometry: 1 mV/V on a solid 100 mm steel shaft is 15,859 N·m, and a 50 mm bore takes 1/16 off', () => {
    expect(lineOf('bridge: { outerDiameter: 100 mm, gaugeFactor: 2 }').gain).toBeCloseTo(15_859, 0);
    expect(lineOf('bridge: { outerDiameter: 0.1 m, innerDiameter: 50 mm, gaugeFactor: 2 }').gain).toBeCloseTo(
      (15_859 * 15) / 16,
      0,
    );
  });
});

test('a unit that contradicts the one that the instrument sends is refused', () => {
  const plant = (format, torque) => `gateway: bench
sources:
  rx: ${format}
drives:
  f1: { torque: { from: rx.torque${torque} } }
`;
  const dyn200 = '{ type: modbus-rtu, path: /dev/ttyUSB0, baudRate: 19200, format: dyn-200 }';
  const datum = '{ type: serial, path: /dev/ttyUSB0, baudRate: 115200, format: datum-m425, rate: 1 kHz }';
  expect(problemsIn(plant(dyn200, ', unit: kNm'))).toEqual([expect.stringContaining('rx.torque comes in Nm')]);
  expect(problemsIn(plant(dyn200, ', bridge: { outerDiameter: 1 m, gaugeFactor: 2 }'))).toEqual([
    expect.stringContaining('not in mV/V'),
  ]);
  for (const torque of ['', ', unit: Nm'])
    expect(problemsIn(plant(datum, torque))).toEqual([expect.stringContaining('comes in mV/V; give points or bridge')]);
  for (const torque of ['', ', unit: N·m', ', scale: 0.001, unit: kNm'])
    expect(problemsIn(plant(dyn200, torque))).toEqual([]);
});

describe('no message quotes a secret', () => {
  const signs = [
    ...'*]|>!&%@`{[}?#"\',-:',
    '!a!',
    '!!',
    '!<',
    '|2',
    '>-',
    '"\\',
    '{[',
    '!!int ',
    '!!binary ',
    '? ',
    'a,',
    'a: ',
  ];
  const places = [
    (secret) => `influx:\n  url: http://db\n  username: a\n  password: ${secret}\n  bad: 1\n`,
    (secret) => `influx: { url: "http://db", token: ${secret}, bad: 1 }\n`,
    (secret) => `http:\n  token: ${secret}\n  bad: 1\n`,
    (secret) => `mqtt: { embedded: { users: [{ username: a, password: ${secret} }], bad: 1 } }\n`,
  ];

  test.each(signs)('that begins with %s', (sign) => {
    for (const place of places) {
      const problems = problemsIn(PLANT + place(`${sign}hunter2`));
      expect(problems.join('\n')).not.toContain('unter2');
      expect(some(problems).filter((line) => !/^plant.yaml:(18|19|2\d) /.test(line))).toEqual([]);
    }
  });

  test.each([
    'mqtt: mqtt://mill:hunter2@broker',
    'http:\n  token:hunter2',
    'influx: { url: "http://db", token:hunter2 }',
    'mqtt: { embedded: { users: [scada:hunter2] } }',
  ])('in %j', (slip) => {
    expect(some(problemsIn(`${PLANT}${slip}\n`)).join()).not.toContain('unter2');
  });
});

test('a name of a Windows port stays as written, and any other is a file', () => {
  const folder = scratchFolder();
  const pathOf = (written) => loadConfig(fileOf(edited(['/dev/ttyUSB0', written]), folder)).sources.stator.path;
  const names = ['COM3', 'com12', 'CNCB2', String.raw`\\.\COM10`, String.raw`\\.\CNCA0`];
  expect([...names, 'tty-bench'].map(pathOf)).toEqual([...names, join(folder, 'tty-bench')]);
});
