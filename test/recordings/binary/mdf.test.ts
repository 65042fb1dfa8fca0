import fc from 'fast-check';
import { expect, test } from 'vitest';
import { listed, near, read, refusalOf, saying, valuesOf } from './rig.js';
import { block, conversion4, group4, join, list4, mdf3, mdf4, numbers, series, text4, zipped4 } from './writers.js';

/** A file with one channel, `x`, in records of `bytes` each. */
function single(channel, records, bytes, group = {}, data = block('DT', [], records)) {
  const count = records.length / (bytes + (group.invalidBytes ?? 0));
  return mdf4([{ groups: [{ count, bytes, channels: [{ name: 'x', ...channel }], ...group }], data }]);
}
const converted = (conversion, raw) => valuesOf(single({ type: 0, bits: 8, conversion }, Buffer.from(raw), 1), 'x');
const formula = (text) => conversion4(3, [], { references: [text4(text)] });

test('integers of any width, bit offset and byte order', async () => {
  const field = fc.record({
    bits: fc.integer({ min: 1, max: 64 }),
    shift: fc.integer({ min: 0, max: 7 }),
    type: fc.integer({ min: 0, max: 3 }),
  });
  const property = fc.asyncProperty(
    field,
    fc.bigInt({ min: 0n, max: 2n ** 72n - 1n }),
    async ({ bits, shift, type }, noise) => {
      const width = Math.ceil((bits + shift) / 8);
      const bigEndian = Buffer.from(
        BigInt.asUintN(8 * width, noise)
          .toString(16)
          .padStart(2 * width, '0'),
        'hex',
      );
      const record = join('?', type % 2 ? bigEndian : bigEndian.reverse());
      const wanted = Number(BigInt[type < 2 ? 'asUintN' : 'asIntN'](bits, noise >> BigInt(shift)));
      expect((await listed(single({ bits, shift, type, offset: 1 }, record, record.length))).channels[0].max).toBe(
        wanted,
      );
    },
  );
  await fc.assert(property, { numRuns: 60 });
});

test.for([
  ['linear', conversion4(1, [-40, 0.5]), [0, 100], [-40, 10]],
  ['rational', conversion4(2, [1, 0, 2, 0, 1, 1]), [1, 3], [1.5, 2.75]],
  ['a formula', formula('-X1^2 + 3*(x - 1)/2 - sqrt(pow(X, 2)) + 1e1'), [1, 3], [8, 1]],
  ['a table with lines', conversion4(4, [10, 100, 20, 300]), [0, 15, 30], [100, 200, 300]],
  ['a table with steps', conversion4(5, [10, 100, 20, 300]), [15, 16], [100, 300]],
  ['ranges', conversion4(6, [0, 9, 1, 10, 19, 2, -1]), [9, 10, 20], [1, 2, -1]],
  [
    'a scale with a text for a fault',
    conversion4(7, [255], { references: [text4('fault'), conversion4(1, [0, 2])] }),
    [4, 255],
    [8, null],
  ],
  ['scales by range', conversion4(8, [0, 9], { references: [conversion4(1, [0, 3]), undefined] }), [9, 10], [27, null]],
])('conversion: %s', async ([, conversion, raw, wanted]) => {
  expect(await converted(conversion, raw)).toEqual(near(wanted));
});

test.for([
  [formula('X >> 2'), 'is converted by the formula "X >> 2", which is not read'],
  [formula('process.exit(1)'), 'is converted by the formula'],
  [conversion4(7, [0], { references: [text4('off'), text4('on')] }), 'words or states'],
  [conversion4(12, []), 'a conversion of kind 12'],
])('a conversion that gives no measurement is refused by name (%#)', async ([conversion, refusal]) => {
  await expect(converted(conversion, [1])).rejects.toThrow(refusal);
});

test("the unit is the channel's, or else the conversion's, and may be XML", async () => {
  const conversion = conversion4(0, [], { unit: '<CCunit><TX>N&#183;m</TX></CCunit>' });
  const unitOf = async (unit) => (await listed(single({ conversion, unit }, numbers('f64', 1), 8))).channels[0].unit;
  expect([await unitOf(undefined), await unitOf('kNm')]).toEqual(['N·m', 'kNm']);
});

test('records span blocks of any kind, in lists', async () => {
  const values = series(50, (i) => i * i);
  const records = numbers('f64', values);
  const [a, b, c] = [records.subarray(0, 13), records.subarray(13, 203), records.subarray(203)];
  const data = block('HL', [list4([block('DT', [], a), zipped4(b, 8)], list4([zipped4(c)]))], numbers('u64', 0));
  expect(await valuesOf(single({}, records, 8, {}, data), 'x')).toEqual(values);
  await expect(valuesOf(single({}, records, 8, {}, zipped4(records, 0, 2)), 'x')).rejects.toThrow('Zstandard or LZ4');
});

test('an invalid sample is rejected, and its time is a gap', async () => {
  const channels = [
    { name: 't', role: 3, type: 0, bits: 0, conversion: conversion4(1, [5, 0.25]) },
    { name: 'Torque', unit: 'Nm', type: 2, bits: 8, invalidBit: 9 },
  ];
  const data = block('DT', [], Buffer.from([1, 255, 253, 2, 0, 2, 3, 0, 0]));
  const found = await read(
    mdf4([{ groups: [{ count: 3, bytes: 1, invalidBytes: 2, channels }], data }], { startS: 1_714_550_400 }),
  );
  expect(found).toMatchObject({
    timeS: [0, 0.25, 0.5],
    torqueNm: [1, null, 3],
    recordings: [{ start: '2024-05-01T08:00:05.000Z' }],
  });
});

test('the members of a structure and the elements of an array are channels', async () => {
  const array = block(
    'CA',
    [undefined],
    numbers('u8', [0, 0]),
    numbers('u16', 2),
    numbers('u32', [0, 1, 0]),
    numbers('u64', [2, 2]),
  );
  const inner = [
    { name: 'x.low', type: 0, bits: 4 },
    { name: 'x.map', type: 0, bits: 8, offset: 1, inner: array },
  ];
  const { channels } = await listed(single({ type: 10, bits: 40, inner }, Buffer.from([0x35, 10, 11, 12, 13]), 5));
  expect(channels.map(({ name, max }) => `${name}=${max}`)).toEqual([
    'x.low=5',
    'x.map[0][0]=10',
    'x.map[0][1]=11',
    'x.map[1][0]=12',
    'x.map[1][1]=13',
  ]);
});

test('column storage takes its time from another group', async () => {
  const column = (values, invalid = []) =>
    block(
      'LD',
      [undefined, block('DV', [], numbers('f64', values)), ...invalid],
      numbers('u32', [invalid.length * 2 ** 31, 1]),
    );
  const file = (invalid) => {
    const time = { count: 2, bytes: 8, channels: [{ name: 't', role: 2 }] };
    const torque = {
      count: 2,
      bytes: 8,
      invalidBytes: 1,
      flags: 8,
      master: time,
      channels: [{ name: 'Torque', unit: 'Nm', invalidBit: 0 }],
    };
    return mdf4([
      { groups: [torque], data: column([7, 8], invalid) },
      { groups: [time], data: column([0, 0.5]) },
    ]);
  };
  expect(await read(file())).toMatchObject({ timeS: [0, 0.5], torqueNm: [7, 8] });
  expect(await refusalOf(file([block('DI', [], '\0\x01')]))).toContain('invalid samples in column storage');
});

test('a file that was not finalised is read to its end, through mixed records of their own lengths', async () => {
  const group = (id, name, unit) => ({
    id,
    name,
    bytes: 9,
    channels: [
      { name: 't', role: 2 },
      { name, unit, type: 0, bits: 8, offset: 8 },
    ],
  });
  const record = (id, timeS, value) => [numbers('u16', id), numbers('f64', timeS), numbers('u8', value)];
  const remark = (length) => [numbers('u16', 300), numbers('u32', length), Buffer.alloc(length, 1)];
  const records = [
    record(2, 0, 60),
    record(1, 0, 5),
    remark(300_000),
    record(1, 0.5, 6),
    record(2, 1, 90),
    remark(3),
    record(1, 1, 7),
    '\x01\0cut',
  ];
  const groups = [group(1, 'Torque', 'Nm'), group(2, 'Speed', 'rpm'), { id: 300, flags: 1 }];
  const found = await read(mdf4([{ idBytes: 2, groups, data: block('DT', [], records) }], { stale: 5 }));
  expect(found).toMatchObject({ torqueNm: [5, 6, 7], speedRpm: [60, 60, 90], warnings: saying('not finalised') });
});

test('a file that is cut off gives its whole records, and a warning', async () => {
  const file = mdf4([group4('Fast', [0, 1, 2], ['Torque', 'Nm', [5, 6, 7]])]);
  expect(await read(file.subarray(0, -1))).toMatchObject({ torqueNm: [5, 6], warnings: saying('cut off') });
});

test('a bus log asks for its database', async () => {
  const file = single({ name: 'CAN_DataFrame.ID' }, numbers('f64', [1, 2]), 8, { flags: 2 });
  expect(await refusalOf(file)).toContain('decode it with its database (DBC)');
});

test('links that run in a circle are refused', async () => {
  const list = list4([]);
  list.links[0] = list4([], list);
  await expect(valuesOf(single({}, numbers('f64', 1), 8, {}, list), 'x')).rejects.toThrow('run in a circle');
});

const LONG_NAME = 'Drehmoment_an_der_Antriebswelle_links';

test.for([true, false])(
  'version 3: ids around each record, long names and Latin-1 (little-endian: %s)',
  async (little) => {
    const time = { name: 't', isTime: true, bits: 32, type: 2 };
    const torque = {
      name: LONG_NAME,
      byte: 4,
      bits: 16,
      type: 1,
      conversion: { kind: 0, values: [1, 0.5], unit: 'N·m' },
    };
    const speed = { name: 'Speed', bit: 2, bits: 12, type: 9, conversion: { kind: 0xffff, unit: '1/min' } };
    const groups = [
      { id: 1, bytes: 6, count: 3, channels: [time, torque] },
      { id: 2, bytes: 2, count: 2, channels: [{ ...time, bits: 0, stepS: 1 }, speed] },
    ];
    const fast = (timeS, raw) => ['\x01', numbers('f32', timeS, little), numbers('i16', raw, little), '\x01'];
    const slow = (rpm) => ['\x02', numbers('u16', 0xc003 + 4 * rpm, false), '\x02'];
    const found = await read(
      mdf3([{ ids: 2, groups, data: join(fast(0, -4), slow(900), fast(0.5, 2), slow(950), fast(1, 8)) }], { little }),
    );
    expect(found).toMatchObject({ timeS: [0, 0.5, 1], torqueNm: [-1, 2, 5], speedRpm: [900, 900, 950], warnings: [] });
    expect(found.recordings).toMatchObject([
      { format: 'mdf3', start: '2024-05-01T08:30:00.000', torque: { name: LONG_NAME } },
    ]);
  },
);

const single3 = (conversion, count = 2) =>
  mdf3([
    {
      groups: [{ bytes: 1, count, channels: [{ name: 'x', bits: 8, type: 0, conversion }] }],
      data: Buffer.from([2, 9]),
    },
  ]);

test.for([
  [{ kind: 1, values: [0, 0, 10, 50] }, [10, 45]],
  [{ kind: 2, values: [0, 1, 10, 50] }, [1, 50]],
  [{ kind: 6, values: [-2, 4, 0, -6, 1, 0] }, [5, 26]],
  [{ kind: 9, values: [0, 3, 0, 0, 0, 2] }, [3, 13.5]],
  [{ kind: 10, formula: 'X1 * 2 + 1' }, [5, 19]],
])('version 3: conversion %j', async ([conversion, wanted]) => {
  expect(await valuesOf(single3(conversion), 'x')).toEqual(wanted);
});

test('version 3: an exponential conversion is refused, and records that were never counted are read', async () => {
  await expect(valuesOf(single3({ kind: 7, values: [1, 1, 1, 0, 1, 1, 1] }), 'x')).rejects.toThrow(
    'an exponential conversion',
  );
  expect(await listed(single3(undefined, 0))).toMatchObject({
    channels: [{ count: 2 }],
    warnings: saying('not closed'),
  });
});
