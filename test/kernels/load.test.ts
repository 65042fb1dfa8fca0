import fc from 'fast-check';
import { expect, test } from 'vitest';
import { classify } from '../../src/kernels/load/classes.js';
import { addDuty } from '../../src/kernels/load/duty.js';
import { nextRepeat } from '../../src/kernels/load/repeats.js';
import { addRunning, Span, spanOf } from '../../src/kernels/load/span.js';
import { loadBlock, seededNoise, seededRandom, splitBlock } from '../support/signals.js';

/** Short blocks, and such as do not fit into the kernel at once. */
const length = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1020, max: 2100 }));
const holds = (check) => fc.assert(fc.property(length, fc.nat(), fc.array(fc.nat()), check), { numRuns: 30 });

/** With speeds that are unknown, zero or noise, and holds of no time. */
function roughBlock(count, seed) {
  const [random, noise] = [seededRandom(seed), seededNoise(seed)];
  const column = (draw) => Array.from({ length: count }, draw);
  const block = loadBlock({
    torque: column(() => Math.round(3000 * noise()) / 7),
    speed: column(() => [Number.NaN, 0][Math.floor(8 * random())] ?? 100 * noise()),
    hold: column(() => Math.floor(4 * random()) / 1000),
  });
  return { ...block, speedIsNoise: seed % 2 ? Uint8Array.from(column(() => Number(random() < 0.2))) : undefined };
}

const sum = (count, termOf) => Array.from({ length: count }, (_, i) => termOf(i) || 0).reduce((a, b) => a + b, 0);

function spanByFormula({ count, torqueNm: M, speedRpm: n, holdS: dt, speedIsNoise }) {
  const known = n.filter((speed) => !Number.isNaN(speed));
  const runs = (i) => Math.abs(n[i]) > 0 && !speedIsNoise?.[i];
  const timeS = sum(count, (i) => dt[i]);
  return {
    openS: timeS,
    timeS,
    torque: sum(count, (i) => M[i]),
    impulse: sum(count, (i) => M[i] * dt[i]),
    magnitude: sum(count, (i) => Math.abs(M[i]) * dt[i]),
    squares: sum(count, (i) => M[i] * M[i] * dt[i]),
    speedKnownS: sum(count, (i) => !Number.isNaN(n[i]) && dt[i]),
    noSpeedS: sum(count, (i) => Number.isNaN(n[i]) && dt[i]),
    runningS: sum(count, (i) => runs(i) && dt[i]),
    standstillS: sum(count, (i) => !Number.isNaN(n[i]) && !runs(i) && dt[i]),
    turning: sum(count, (i) => n[i] * dt[i]),
    travel: sum(count, (i) => Math.abs(n[i]) * dt[i]),
    work: sum(count, (i) => M[i] * (n[i] * dt[i])),
    maxNm: Math.max(...M),
    minNm: Math.min(...M),
    maxRpm: Math.max(...known),
    minRpm: Math.min(...known),
  };
}

const dutyByFormula = (block, exponent) => block.duty(exponent).reduce((a, b) => a + b);
const shareOff = (found, expected) => Math.abs(found / expected - 1) || 0;

test('a span has the very sums of a plain loop', () => {
  holds((count, seed) => {
    const block = roughBlock(count, seed);
    const { duty, ...others } = spanOf(block);
    expect(JSON.stringify(others)).toBe(JSON.stringify(spanByFormula(block)));
    expect(shareOff(duty, dutyByFormula(block, 10 / 3))).toBeLessThan(1e-14);
  });
});

test('it has the same bits wherever the blocks end, and so have the two times alone', () => {
  holds((count, seed, cuts) => {
    const block = roughBlock(count, 2 * seed);
    const [span, times, twin] = [new Span(), { speedKnownS: 0, runningS: 0 }, { speedKnownS: 0, runningS: 0 }];
    for (const piece of splitBlock(block, cuts)) {
      const middle = piece.count >> 1;
      span.add(piece, span.add(piece, 0, middle), piece.count);
      for (const each of [times, twin]) addRunning(each, piece, 0, piece.count);
    }
    expect(span).toEqual(spanOf(block));
    expect(span).toMatchObject(times);
    expect(twin).toEqual(times);
  });
});

test('a span stops with the sample that fills it', () => {
  const block = loadBlock({ torque: Array.from({ length: 3000 }, (_, i) => i), hold: 1 });
  const span = new Span();
  expect([span.add(block, 3, 3000, 1500.5), span.timeS, span.minNm, span.maxNm]).toEqual([1504, 1501, 3, 1503]);
});

test('duty follows its formula for any exponent, for more of them than the kernel has places, and from any sum', () => {
  const block = roughBlock(301, 2);
  const exponents = [1, 3, 8, 9, ...Array.from({ length: 16 }, (_, i) => 0.61 + 0.9 * i)];
  for (const exponent of [...exponents, ...exponents]) {
    const expected = dutyByFormula(block, exponent);
    expect(shareOff(addDuty(0, exponent, block, 0, 301), expected)).toBeLessThan(1e-14);
    expect(shareOff(addDuty(expected, exponent, block, 0, 301), 2 * expected)).toBeLessThan(1e-14);
  }
});

test.each([true, false])('each sample goes into the cell of its classes (travel by column: %s)', (travelByColumn) => {
  const grid = {
    widthNm: 250,
    widthRpm: 125,
    firstRow: -20,
    firstColumn: -8,
    stride: 33,
    noSpeedColumn: 16,
    travelColumn: 17,
    travelByColumn,
  };
  holds((count, seed) => {
    const block = roughBlock(count, seed);
    const [cells, expected] = [0, 1].map(() => new Float64Array(40 * 33).fill(0.5));
    classify(block, 0, count, grid, cells);
    for (const [i, speed] of block.speedRpm.entries()) {
      const [row, column] = [33 * (Math.floor(block.torqueNm[i] / 250) + 20), Math.floor(speed / 125) + 8];
      expected[row + (Number.isNaN(speed) ? 16 : column)] += block.holdS[i];
      if (!Number.isNaN(speed)) expected[row + 17 + (travelByColumn ? column : 0)] += Math.abs(speed) * block.holdS[i];
    }
    expect(cells.join()).toBe(expected.join());
  });
  expect(() => classify(loadBlock({ torque: [5000] }), 0, 1, grid, new Float64Array(40 * 33))).toThrow(
    'not lie on the grid',
  );
});

test('the next repeat is found, with the smallest step before it', () => {
  holds((count, seed, [at = 0]) => {
    const noise = seededNoise(seed);
    const torque = Array.from({ length: count + 1 }, () => noise());
    const repeat = 1 + (at % (count + 1));
    if (repeat <= count) torque[repeat] = torque[repeat - 1];
    const steps = { quantumNm: 9 };
    expect(nextRepeat(loadBlock({ torque }), 1, count + 1, steps)).toBe(repeat);
    expect(steps.quantumNm).toBe(
      Math.min(9, ...torque.slice(1, repeat).map((value, i) => Math.abs(value - torque[i]))),
    );
  });
});
