/** Damaged files are read or refused. None may crash its reader, hang it, or make it take much memory. */
import { writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { scratchFolder, startProcess } from '../../support/processes.js';
import * as write from './writers.js';

const { block, conversion4, join, list4, numbers, series, tdmsSegment, text4, zipped4 } = write;
const READ_ALL = fileURLToPath(new URL('read-all.js', import.meta.url));
const RUNS = Number(process.env.SHAFTWATCH_FUZZ_RUNS ?? 200);
const [HEAP_MB, MOST_MB, MOST_CPU_S] = [128, 400, 10];

const timeS = series(12, (i) => i / 4);
const load = series(12, (i) => 100 + (i % 5));

function tdms() {
  const scaled = {
    unit_string: 'Nm',
    wf_increment: 0.25,
    NI_Number_Of_Scales: 2,
    'NI_Scale[1]_Scale_Type': 'Linear',
    'NI_Scale[1]_Linear_Slope': 2,
    'NI_Scale[1]_Linear_Y_Intercept': 0,
  };
  const plain = [
    { path: "/'B'/'Speed'", type: 'u8', count: 2, properties: { unit_string: 'rpm', wf_increment: 0.5 } },
    { path: "/'B'/'At'", type: 'stamp', count: 2 },
  ];
  return join(
    tdmsSegment({
      objects: [{ path: "/'A'/'Torque'", count: 4, scaler: { buffer: 0, offset: 0, widths: [2] }, properties: scaled }],
      data: numbers('i16', load),
    }),
    tdmsSegment({ objects: plain, data: Buffer.alloc(68, 1), little: false }),
    tdmsSegment({ data: Buffer.alloc(34, 2), interleaved: true }),
  );
}

function mdf4(stale) {
  const fast = write.group4('Fast', timeS, ['Torque', 'Nm', load]);
  const records = fast.data.data;
  fast.data = block(
    'HL',
    [list4([zipped4(records.subarray(0, 100), 16)], list4([zipped4(records.subarray(100))]))],
    numbers('u64', 0),
  );
  const formula = conversion4(3, [], { references: [text4('2*(X+1)')] });
  const array = block('CA', [undefined], numbers('u16', [0, 1]), numbers('u32', [0, 1, 0]), numbers('u64', 2));
  const channels = [
    { name: 't', role: 3, conversion: conversion4(4, [0, 0, 10, 5]) },
    {
      name: 'Speed',
      unit: 'rpm',
      type: 0,
      bits: 7,
      invalidBit: 1,
      conversion: conversion4(8, [0, 1], { references: [text4('off'), formula] }),
    },
    { name: 'both', inner: [{ name: 'map', type: 2, bits: 8, inner: array }] },
  ];
  const mixed = series(6, (i) => [Buffer.from([1, 10 + i, 0, 0, 2]), numbers('u32', 1), '?']);
  const groups = [
    { id: 1, count: 6, bytes: 2, invalidBytes: 1, channels },
    { id: 2, flags: 1 },
  ];
  return write.mdf4([fast, { idBytes: 1, groups, data: block('DT', [], mixed) }], { stale });
}

function mdf3() {
  const channels = [
    { name: 't', isTime: true, bits: 8, type: 0, conversion: { kind: 1, values: [0, 0, 100, 1] } },
    {
      name: 'Torque_with_a_name_of_more_than_31_letters',
      bit: 8,
      bits: 16,
      type: 14,
      conversion: { kind: 10, formula: 'X1/2' },
    },
  ];
  return write.mdf3([
    {
      ids: 1,
      groups: [{ id: 1, bytes: 3, count: 12, channels }],
      data: join(load.map((value, i) => Buffer.from([1, i, value, 0]))),
    },
  ]);
}

const variables = {
  fs: 4,
  run: {
    struct: {
      time: timeS,
      torque: load,
      unit: 'Nm',
      more: { cell: [{ values: load, sizes: [2, 6], type: 'u8' }, { object: 'table' }] },
    },
  },
};
const sheets = {
  Run: [['Date', 'Torque [Nm]'], ...load.map((value, i) => [{ days: 45_000 + i / 86_400 }, value])],
  Slow: [
    ['t [s]', 'rpm'],
    [0, 1],
    [1, 2],
  ],
};
const columnData = [
  { name: 'time', data: timeS },
  { name: 'torque', data: load.with(3, null) },
  { name: 'at', data: load.map((i) => new Date(i)) },
];

/** Each gets a function that spoils bytes. A checksum would keep most damage from reaching the XML of a workbook. */
const MAKERS = {
  tdms: (spoil) => spoil(tdms()),
  mdf4: (spoil) => spoil(mdf4(0)),
  'unfinalised mdf4': (spoil) => spoil(mdf4(5)),
  mdf3: (spoil) => spoil(mdf3()),
  mat: (spoil) => spoil(write.mat(variables)),
  'compressed mat': (spoil) => spoil(write.mat(variables, { compressed: true, little: false })),
  wav: (spoil) => spoil(write.wav(numbers('i16', load), { form: 'RF64', extensible: true, after: [['LIST', 'INFO']] })),
  catman: (spoil) =>
    spoil(
      write.catman([
        { name: 'Time', unit: 's', stepMs: 250, values: timeS },
        { name: 'Torque', unit: 'Nm', stepMs: 250, values: load, width: 2 },
      ]),
    ),
  zip: (spoil) => spoil(write.xlsx(sheets, { long: true })),
  xlsx(spoil, run) {
    const parts = Object.entries(write.workbookParts(sheets));
    return write.zip(
      Object.fromEntries(
        parts.map(([name, xml], i) => [name, i === run % parts.length ? spoil(Buffer.from(xml)) : xml]),
      ),
    );
  },
  parquet: (spoil, run) =>
    spoil(Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize: 8, codec: run % 2 ? 'SNAPPY' : 'UNCOMPRESSED' }))),
};

const LENGTHS = [0, 1, 2, 7, 64, 255, 65_535, 2 ** 24, 2 ** 27, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];
const patch = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 2 }),
  fc.constantFrom(...LENGTHS.flatMap((length) => [numbers('u32', length), numbers('u32', length, false)])),
  fc.constantFrom(
    Buffer.alloc(8, 255),
    numbers('f64', Number.NaN),
    numbers('f64', 1e300),
    Buffer.from('9'),
    Buffer.from('ZZZ'),
  ),
);
const place = fc.noBias(fc.integer({ min: 0, max: 1e6 }));
const damage = fc.record({
  patches: fc.array(fc.tuple(place, fc.constantFrom(1, 4), patch), { minLength: 1, maxLength: 4 }),
  cut: fc.oneof({ weight: 5, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: place }),
});

function spoiled(bytes, { patches, cut }) {
  for (const [at, step, content] of patches)
    Buffer.from(content).copy(bytes, step * Math.floor((at % bytes.length) / step));
  return bytes.subarray(0, cut && cut % bytes.length);
}

async function readAll(files) {
  const folder = scratchFolder();
  for (const [i, bytes] of files.entries()) writeFileSync(joinPath(folder, String(i)), bytes);
  const running = startProcess(process.execPath, [`--max-old-space-size=${HEAP_MB}`, READ_ALL, folder]);
  expect(await running.exited, running.stderr.slice(-3000)).toBe(0);
  const found = JSON.parse(running.stdout);
  expect(found.crashes.slice(0, 3)).toEqual([]);
  expect(found.mostCpuS, `file ${found.slowest}`).toBeLessThan(MOST_CPU_S);
  expect(found.peakMb).toBeLessThan(MOST_MB);
  return found;
}

test.for(Object.keys(MAKERS))('damaged %s', async (name) => {
  const files = fc.sample(damage, RUNS).map((each, run) => MAKERS[name]((bytes) => spoiled(bytes, each), run));
  const { read, refused } = await readAll(files);
  // Damage that was always refused, or never, would have tested little.
  expect(Math.min(read, refused)).toBeGreaterThan(RUNS / 50);
});

test('small files that unpack to far more than the cap on memory', async () => {
  const zeros = Buffer.alloc(32e6);
  const channels = [{ name: 'Torque' }, { name: 't', role: 3 }];
  const packed = zipped4(zeros);
  const bomb = write.mdf4([
    { groups: [{ count: 2 ** 40, bytes: 64, channels }], data: list4(series(16, () => packed)) },
  ]);
  const parts = write.workbookParts(sheets);
  const longCell = write.zip({ ...parts, 'xl/sheet0.xml': `<worksheet><row><c><v>${'1'.repeat(30e6)}` });
  const wideRows = write.zip({
    ...parts,
    'xl/sheet0.xml': `<worksheet>${'<row><c r="XFD1"><v>1</v></c></row>'.repeat(100_000)}</worksheet>`,
  });
  expect((await readAll([bomb, longCell, wideRows])).read).toBeGreaterThanOrEqual(2);
});
