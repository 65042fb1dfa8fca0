import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { listed, near, read, refusalOf, saying } from './rig.js';
import { series, workbookParts, xlsx, zip } from './writers.js';

const RUN = [
  ['Run 12, gearbox; warm'],
  [],
  [null, 'Time', 'Torque', 'Note'],
  [null, 's', 'kNm', null],
  [null, 0, 1.125, 'a "b"'],
  [null, 1, 2.25],
  [null, 2, 950],
];

test.for([{}, { stored: true }, { long: true }])(
  'a sheet has its names and units found as in text, in a ZIP of %j',
  async (form) => {
    const found = await read(xlsx({ About: [['Only prose here']], Run: RUN }, form));
    expect(found).toMatchObject({ timeS: [0, 1, 2], torqueNm: [1125, 2250, 950_000], warnings: [] });
    expect(found.recordings).toMatchObject([
      { format: 'xlsx', firstRowLine: 5, torque: { group: 'Run', name: 'Torque' } },
    ]);
  },
);

test('formulas give their stored values, and errors give none', async () => {
  const cells = [
    '><f>A2*2</f><v>4</v>',
    ' t="e"><f>1/0</f><v>#DIV/0!</v>',
    ' t="inlineStr"><is><t>6</t></is>',
    '><v>1.5E-3</v>',
  ];
  const rows = [['t [s]', 'Torque [Nm]'], ...cells.map((xml, i) => [i, { xml }])];
  expect((await read(xlsx({ Run: rows }))).torqueNm).toEqual([4, null, 6, 0.0015]);
});

test.for([false, true])(
  'dates are the time, and the speed may be on another sheet (from 1904: %s)',
  async (from1904) => {
    const at = (seconds) => ({ days: 45_414 - (from1904 ? 1462 : 0) + (seconds - 1) / 86_400 });
    const sheets = {
      Slow: [
        ['Date', 'Speed [rpm]'],
        [at(0), 600],
        [at(1), 900],
      ],
      Fast: [['Date', 'Torque [Nm]'], ...series(4, (i) => [at(i / 2), i])],
    };
    const found = await read(xlsx(sheets, { from1904 }));
    expect(found).toMatchObject({
      timeS: near([0, 0.5, 1, 1.5]),
      speedRpm: [600, 600, 900, 900],
      recordings: [{ start: '2024-05-01T23:59:59.000' }],
    });
  },
);

test('--decimal is for numbers that are stored as text, and leaves true numbers alone', async () => {
  const file = xlsx({
    Run: [
      ['t [s]', 'Torque [Nm]'],
      [0, '1,250'],
      [0.5, 2.125],
    ],
  });
  expect(await read(file, { decimal: 'comma' })).toMatchObject({ timeS: [0, 0.5], torqueNm: [1.25, 2.125] });
});

test('a row of descriptions below the units is not the header', async () => {
  const rows = [
    ['time', 'speed'],
    ['s', 'rpm'],
    ['time channel', 'Speed of the shaft'],
    [0, 5],
    [1, 6],
  ];
  expect((await listed(xlsx({ Run: rows }))).channels[1]).toMatchObject({ name: 'speed', unit: 'rpm', intervalS: 1 });
});

test('a damaged workbook is never read as other numbers', async () => {
  const file = xlsx({ Run: RUN }, { stored: true });
  expect(await refusalOf(file.subarray(0, -30))).toContain('Open and Repair');
  file.write('8', file.indexOf('950'));
  expect(await refusalOf(file)).toContain('does not match its checksum');
});

test('other ZIP files are named', async () => {
  expect(await refusalOf(zip({ 'run.csv': '1,2' }))).toContain('is a ZIP archive, and no Excel workbook; unpack it');
  const links = workbookParts({})['_rels/.rels'].replace('.xml', '.bin');
  expect(await refusalOf(zip({ '_rels/.rels': links, 'xl/workbook.bin': '' }))).toContain('(.xlsb); save it as .xlsx');
});

const parquet = (columnData, options) => Buffer.from(parquetWriteBuffer({ columnData, ...options }));

test('Parquet in row groups and pages, with nulls, 64-bit integers and nanoseconds', async () => {
  const torqueNm = series(300, (i) => (i % 50 === 7 ? null : i % 13));
  const stamp = { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'NANOS' };
  const schema = [
    { name: 'root', num_children: 3 },
    { name: 'taken', type: 'INT64', repetition_type: 'REQUIRED', logical_type: stamp },
    { name: 'Torque [Nm]', type: 'DOUBLE', repetition_type: 'OPTIONAL' },
    { name: 'speed_rpm', type: 'INT64', repetition_type: 'REQUIRED' },
  ];
  const data = [series(300, (i) => 1_714_550_400_000_000_000n + 50n * BigInt(i)), torqueNm, series(300, BigInt)];
  const found = await read(
    parquet(
      data.map((data, i) => ({ name: schema[i + 1].name, data })),
      { schema, rowGroupSize: 128, pageSize: 200 },
    ),
  );
  expect(found).toMatchObject({
    torqueNm,
    speedRpm: series(300, Number),
    timeS: near(
      series(300, (i) => 50e-9 * i),
      14,
    ),
  });
  expect(found.recordings).toMatchObject([{ format: 'parquet', start: '2024-05-01T08:00:00.000Z' }]);
});

test('Parquet with its times as text, beside words', async () => {
  const columns = { at: ['2024-05-01 08:00:00.5', '2024-05-01 08:00:01.5'], rig: ['A', 'A'], torque_Nm: [1.5, 2.5] };
  const file = parquet(Object.entries(columns).map(([name, data]) => ({ name, data })));
  expect(await read(file)).toMatchObject({ timeS: [0, 1], recordings: [{ start: '2024-05-01T08:00:00.500' }] });
  expect((await listed(file)).channels.map(({ name }) => name)).toEqual(['at', 'torque_Nm']);
  expect(await refusalOf(file.subarray(0, -20))).toEqual(...saying('lists its columns at its end'));
});

test('a Parquet decimal is scaled, though it is marked only in the newer way', async () => {
  const decimal = { type: 'DECIMAL', precision: 9, scale: 2 };
  const schema = [
    { name: 'root', num_children: 1 },
    { name: 'torque_Nm', type: 'INT32', repetition_type: 'REQUIRED', logical_type: decimal },
  ];
  const { channels } = await listed(parquet([{ name: 'torque_Nm', data: [125, -350] }], { schema }));
  expect(channels).toMatchObject([{ min: -3.5, max: 1.25 }]);
});

/** As PyArrow writes it for `time`, a duration in µs, and `M`, a double whose metadata give the unit kNm. */
const ARROW_SCHEMA =
  '/////+gAAAAQAAAAAAAKAAwABgAFAAgACgAAAAABBAAMAAAACAAIAAAABAAIAAAABAAAAAIAAACIAAAAGAAAAAAAEgAYAAgABgAHAAwAAAAQABQAEgAAAAAAAQMUAAAASAAAAAgAAAAQAAAAAAAAAAEAAABNAAAAAQAAAAwAAAAIAAwABAAIAAgAAAAQAAAABAAAAAMAAABrTm0ABAAAAHVuaXQAAAAAxv///wAAAgAQABQACAAGAAcADAAAABAAEAAAAAAAARIQAAAAHAAAAAQAAAAAAAAABAAAAHRpbWUAAAYACAAGAAYAAAAAAAIA';

test("Arrow's schema gives the unit of a duration and of a column", async () => {
  const columns = [
    { name: 'time', data: [0n, 500n], type: 'INT64' },
    { name: 'M', data: [1.5, 2] },
  ];
  const found = await read(parquet(columns, { kvMetadata: [{ key: 'ARROW:schema', value: ARROW_SCHEMA }] }));
  expect(found).toMatchObject({ timeS: near([0, 0.0005]), torqueNm: [1500, 2000] });
});
