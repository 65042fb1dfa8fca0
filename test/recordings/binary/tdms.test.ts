import fc from 'fast-check';
import { expect, test } from 'vitest';
import { listed, near, read, refusalOf, saying, valuesOf } from './rig.js';
import { join, numbers, series, tdms, tdmsSegment, tdmsStamp } from './writers.js';

const [A, B] = ["/'Rig'/'a'", "/'Rig'/'b'"];
const AS_BEFORE = numbers('u32', 0);
const TYPES = ['i8', 'u8', 'i16', 'u16', 'i32', 'u32', 'i64', 'u64', 'f32', 'f64'];
const scale = (id, type, settings) =>
  Object.fromEntries([
    [`NI_Scale[${id}]_Scale_Type`, type],
    ...Object.entries(settings).map(([key, value]) => [`NI_Scale[${id}]_${type}_${key}`, value]),
  ]);

test('any run of segments gives the values that were written', async () => {
  const segment = fc.record({
    rows: fc.integer({ min: 1, max: 4 }),
    chunks: fc.integer({ min: 1, max: 3 }),
    interleaved: fc.boolean(),
    little: fc.boolean(),
  });
  const type = fc.constantFrom(...TYPES);
  const property = fc.asyncProperty(
    fc.array(segment, { minLength: 1, maxLength: 5 }),
    type,
    type,
    async (segments, first, second) => {
      const written = [];
      const bytes = segments.map(({ rows, chunks, interleaved, little }, i) => {
        const objects = [
          { path: A, type: first, count: rows },
          { path: B, type: second, count: rows },
        ];
        const pair = (values) => [
          numbers(
            first,
            values.map(() => 7),
            little,
          ),
          numbers(second, values, little),
        ];
        const data = series(chunks, () => {
          const values = series(rows, () => written.push(written.length) - 1);
          return interleaved ? values.map((value) => pair([value])) : pair(values);
        });
        return tdmsSegment({
          objects: segments[i - 1]?.rows === rows ? undefined : objects,
          data,
          interleaved,
          little,
        });
      });
      expect(await valuesOf(join(bytes), 'b')).toEqual(written);
    },
  );
  await fc.assert(property, { numRuns: 30 });
});

test('a channel pauses and comes back in its old place, beside strings', async () => {
  const strings = { path: "/'Rig'/'note'", index: join(numbers('u32', [28, 0x20, 1]), numbers('u64', [1, 6])) };
  const note = [numbers('u32', 2), 'ok'];
  const file = join(
    tdmsSegment({
      objects: [{ path: A, type: 'u8', count: 1 }, strings, { path: B, type: 'u8', count: 1 }],
      data: [numbers('u8', 1), note, numbers('u8', 2)],
    }),
    tdmsSegment({ objects: [{ path: A }], newList: false, data: [note, numbers('u8', 3)] }),
    tdmsSegment({
      objects: [{ path: A, index: AS_BEFORE }],
      newList: false,
      data: [numbers('u8', 4), note, numbers('u8', 5)],
    }),
  );
  expect([await valuesOf(file, 'a'), await valuesOf(file, 'Rig/b')]).toEqual([
    [1, 4],
    [2, 3, 5],
  ]);
  expect((await listed(file)).channels.map(({ name }) => name)).toEqual(['a', 'b']);
});

test('the unit, step and start may come last, and chunks may be larger than a read', async () => {
  const values = series(40_000, (i) => i % 977);
  const properties = {
    unit_string: 'kNm',
    wf_increment: 2,
    wf_xunit_string: 'ms',
    wf_start_time: new Date('2024-05-01T08:00:00.250Z'),
  };
  const file = join(
    tdms(['Rig/b', values.map(() => 0)], ['Rig/a', values]),
    tdmsSegment({ objects: [{ path: A, properties }] }),
  );
  const { torqueNm, recordings } = await read(file);
  expect(torqueNm).toEqual(values.map((value) => 1000 * value));
  expect(recordings).toMatchObject([
    { format: 'tdms', intervalS: 0.002, start: '2024-05-01T08:00:00.250Z', torque: { group: 'Rig' } },
  ]);
});

test('DAQmx counts go through their chain of scales, from buffers of two widths', async () => {
  const properties = {
    ...{ NI_Scaling_Status: 'unscaled', NI_Number_Of_Scales: 3 },
    ...scale(1, 'Polynomial', {
      Coefficients_Size: 3,
      'Coefficients[0]': 1,
      'Coefficients[1]': 2,
      'Coefficients[2]': 3,
      Input_Source: 0,
    }),
    ...scale(2, 'Linear', { Slope: 10, Y_Intercept: -5, Input_Source: 1 }),
  };
  const widths = [2, 4];
  const objects = [
    {
      path: B,
      count: 3,
      scaler: { buffer: 0, offset: 0, widths },
      properties: { ...properties, NI_Scaling_Status: 'scaled' },
    },
    { path: A, count: 2, scaler: { buffer: 1, offset: 2, widths }, properties },
  ];
  const file = tdmsSegment({ objects, data: numbers('i16', [7, 8, 9, 0, 1, 0, -2]) });
  expect(await valuesOf(file, 'a')).toEqual([1, -2].map((x) => 10 * (1 + 2 * x + 3 * x * x) - 5));
  expect(await valuesOf(file, 'b')).toEqual([7, 8, 9]);
});

test('table and strain scales', async () => {
  const points = (name, values) => ({ [`${name}_Size`]: 2, [`${name}[0]`]: values[0], [`${name}[1]`]: values[1] });
  const table = scale(0, 'Table', { ...points('Pre_Scaled_Values', [0, 10]), ...points('Scaled_Values', [100, 200]) });
  const bridge = {
    Configuration: 10_271,
    Gage_Factor: 2,
    Poisson_Ratio: 0.3,
    Voltage_Excitation: 5,
    Initial_Bridge_Voltage: 0,
    Lead_Wire_Resistance: 0,
    Gage_Resistance: 350,
  };
  // One arm of a bridge that is stretched by 1 ‰.
  const volts = 5 * (1 / (2 + 2 * 0.001) - 0.5);
  const file = tdms(['Rig/a', [2.5, 20], table], ['Rig/b', [volts], scale(0, 'Strain', bridge)]);
  expect([await valuesOf(file, 'a'), await valuesOf(file, 'b')]).toEqual([[125, 200], near([0.001])]);
});

test('extended floats', async () => {
  const minus3 = [numbers('u64', 3n << 62n), numbers('u16', 0x8000 + 16_384)];
  expect(await valuesOf(tdmsSegment({ objects: [{ path: A, type: 11, count: 1 }], data: minus3 }), 'a')).toEqual([-3]);
});

test('a scale that is not read, or that changes, spoils only its own channel', async () => {
  const linear = (Slope) => scale(0, 'Linear', { Slope, Y_Intercept: 0 });
  const file = join(
    tdms(['Rig/Torque', [1], scale(0, 'RTD', {})], ['Rig/a', [1], linear(2)], ['Rig/b', [4]]),
    tdms(['Rig/a', [1], linear(3)]),
  );
  expect(await refusalOf(file, { torqueUnit: 'Nm', rate: '1' })).toContain(
    '"Rig/Torque" has a scale of the type RTD, which is not read',
  );
  await expect(valuesOf(file, 'a')).rejects.toThrow('changes its NI_Scale[0]_Linear_Slope after 1 samples');
  expect(await listed(file)).toMatchObject({ channels: [{ name: 'b', mean: 4 }], warnings: saying('RTD', 'changes') });
});

test("a time channel wins over LabVIEW's default step, which is otherwise used with a warning", async () => {
  const torque = ['Rig/Torque', [5, 6, 7], { unit_string: 'Nm', wf_increment: 1 }];
  expect((await read(tdms(['Rig/Time', [0, 0.1, 0.2], { wf_increment: 1 }], torque))).timeS).toEqual([0, 0.1, 0.2]);
  expect(await read(tdms(torque))).toMatchObject({ timeS: [0, 1, 2], warnings: saying("LabVIEW's default") });
});

test.for([true, false])('time stamps keep their fractions (little-endian: %s)', async (little) => {
  const startS = Date.UTC(2024, 4, 1) / 1000;
  const objects = [
    { path: "/'Rig'/'When'", type: 'stamp', count: 3 },
    { path: A, type: 'u8', count: 3, properties: { unit_string: 'Nm' } },
  ];
  const data = [[0.5, 0.625, 0.75].map((seconds) => tdmsStamp(startS + seconds, little)), numbers('u8', [1, 2, 3])];
  const { timeS, recordings } = await read(tdmsSegment({ objects, data, little }));
  expect([timeS, recordings[0].start]).toEqual([[0, 0.125, 0.25], '2024-05-01T00:00:00.500Z']);
});

test('a file that is cut off gives its whole values, and a warning', async () => {
  const objects = [
    { path: "/'Rig'/'Time'", type: 'f64', count: 3 },
    { path: A, type: 'f64', count: 3, properties: { unit_string: 'Nm' } },
  ];
  const file = tdmsSegment({
    objects,
    data: numbers('f64', [0, 1, 2, 10, 11, 12, 3, 4, 5, 13, 14, 15]),
    length: 2n ** 64n - 1n,
  });
  expect(await read(file.subarray(0, -9))).toMatchObject({
    timeS: [0, 1, 2, 3],
    torqueNm: [10, 11, 12, 13],
    warnings: saying('cut off'),
  });
});
