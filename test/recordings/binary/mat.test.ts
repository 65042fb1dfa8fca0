import { expect, test } from 'vitest';
import { listed, read, refusalOf, saying, valuesOf } from './rig.js';
import { mat, series } from './writers.js';

const FORMS = [true, false].flatMap((little) => [true, false].map((compressed) => ({ little, compressed })));

test.for(FORMS)('structs, cells and matrices in %j', async (form) => {
  const variables = {
    tall: { values: [1, 2, 3, 4, 5, 6], sizes: [3, 2], type: 'u8' },
    wide: { values: [1, 2, 3, 4, 5, -6], sizes: [2, 1, 3], type: 'i16' },
    gain: 3,
    run: {
      struct: {
        title: 'first',
        Y: {
          struct: [
            { Unit: 'N·m', Data: [1, 9] },
            { Unit: 'rpm', Data: [2, 8] },
          ],
        },
        all: { cell: [[], [4, 5]] },
      },
    },
  };
  const { channels } = await listed(mat(variables, form));
  expect(channels.map(({ group, name, unit, min, max }) => [group, name, unit, min, max])).toEqual([
    [null, 'tall(:,1)', null, 1, 3],
    [null, 'tall(:,2)', null, 4, 6],
    [null, 'wide(1,:)', null, 1, 5],
    [null, 'wide(2,:)', null, -6, 4],
    ['run.Y(1)', 'Data', 'N·m', 1, 9],
    ['run.Y(2)', 'Data', 'rpm', 2, 8],
    ['run', 'all{2}', null, 4, 5],
  ]);
});

test.for([true, false])('long columns of one matrix are read side by side (compressed: %s)', async (compressed) => {
  const [timeS, torqueNm] = [series(40_000, (i) => i / 4), series(40_000, (i) => i % 91)];
  const file = mat({ log: { values: [...timeS, ...torqueNm], sizes: [40_000, 2] } }, { compressed });
  const found = await read(file, { time: 'log(:,1)', torque: 'log(:,2)', torqueUnit: 'Nm' });
  expect([found.timeS, found.torqueNm]).toEqual([timeS, torqueNm]);
});

test('each struct has its own time, and one with none borrows that of as many samples', async () => {
  const run = (step) => ({ struct: { time: [0, step, 2 * step], torque_Nm: [1, 2, 3] } });
  expect((await read(mat({ a: run(1), b: run(5) }), { torque: 'b/torque_Nm' })).timeS).toEqual([0, 5, 10]);
  expect((await read(mat({ a: run(1), b: run(5) }), { torque: 'b/torque_Nm', time: 'time' })).timeS).toEqual([
    0, 5, 10,
  ]);
  const simulink = mat({ out: { struct: { time: [0, 2, 4], signals: { struct: { torque_Nm: [1, 2, 3] } } } } });
  expect(await read(simulink)).toMatchObject({ timeS: [0, 2, 4], warnings: saying('taken from another group') });
});

test('a number called fs is the rate, with a warning', async () => {
  expect(await read(mat({ Fs: 4, torque_Nm: [1, 2] }))).toMatchObject({
    timeS: [0, 0.25],
    warnings: saying('"Fs", as 4 Hz'),
  });
});

test('tables, complex numbers and cubes are named, and the rest is read', async () => {
  const odd = {
    T: { object: 'table' },
    z: { values: [1, 2], flags: 0x800 },
    cube: { values: series(8, Number), sizes: [2, 2, 2] },
  };
  expect(await refusalOf(mat(odd))).toMatch(
    /"T" is a MATLAB object of the class table; .*table2struct.*\n.*"z" is complex.*\n.*2×2×2/,
  );
  expect(await valuesOf(mat({ ...odd, x: [4, 5] }), 'x')).toEqual([4, 5]);
});

test.for([true, false])(
  'a file that is cut off gives the start of its last vector (compressed: %s)',
  async (compressed) => {
    const values = series(1000, Math.sin);
    const { torqueNm, warnings } = await read(mat({ torque_Nm: values }, { compressed }).subarray(0, 4000), {
      rate: '1',
    });
    expect(torqueNm.length).toBeGreaterThan(400);
    expect([torqueNm, warnings]).toEqual([values.slice(0, torqueNm.length), saying('cut off')]);
  },
);
