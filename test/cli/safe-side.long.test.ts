/** Sizings that must not pass, and the flags on life and damage, as built commands. */
import { expect, test } from 'vitest';
import { shaftwatch } from '../support/processes.js';

const run = (line, input?) => shaftwatch(line.split(' '), { input });
const DISCS = 'ringspann A 20 SS 37 --torque 10Nm --peak 20Nm --discs 4 --hub-width 20';
const TOK = 'reich TOK 410 F2.14 --torque 2kNm --speed 400 --temperature 50 --natural-frequency 20';
const csv = (torques) =>
  ['time [s],torque [Nm],speed [rpm]', ...torques.map((nm, i) => `${i / 100},${nm},60`)].join('\n');
const ASTM = csv([-2, 1, -3, 5, -1, 3, -4, 4, -2]);

test.each([
  ['voith R 390.8 --torque 60kNm --speed 60 --angle 4 --second-angle 25 --shock light', 'angle', 'failed'],
  ['voith R 390.8 --recording - --angle 4 --second-angle 25', 'angle', 'failed'],
  ['mayr ROBA-ES 28 98ShA --torque 100Nm --peak 250Nm --speed 1500 --temperature 25 --hub clamping', 'slip', 'failed'],
  [TOK, 'resonance', 'not-rated'],
  [`${TOK} --cylinders 6`, 'resonance', 'failed'],
  [`${DISCS} --hub-diameter 60 --hub-yield-strength 200`, 'hub-strength', 'failed'],
  [`${DISCS} --hub-diameter 42 --hub-yield-strength 900`, 'hub-diameter', 'failed'],
  ['ringspann L 50 --torque 200Nm --machine mixer --cylinders 1', 'peak-torque', 'failed'],
])('check %s: %s is %s', async (line, rule, verdict) => {
  const { status, stdout } = await run(`check ${line} --json`, line.includes('--recording') ? ASTM : undefined);
  expect(JSON.parse(stdout).checks).toContainEqual(expect.objectContaining({ rule, status: verdict }));
  expect(status).toBe(Number(verdict === 'failed'));
});

test('analyze gives the damage-equivalent load only when it is asked to', async () => {
  const loadWith = async (flags) =>
    JSON.parse((await run(`analyze - --json${flags}`, ASTM)).stdout).rainflow.damageEquivalent;
  expect(await loadWith(' --del-slope 4 --del-cycles 9')).toEqual({
    rangeNm: expect.closeTo(5.5353, 4),
    slope: 4,
    cycles: 9,
  });
  expect(await loadWith('')).toBeNull();
});

test('analyze prints a life with its range, what widens it, and that it is provisional', async () => {
  const { stdout } = await run('analyze - --part R390.8 --angle 4 --accuracy 10%', csv(Array(1000).fill(40_000)));
  // 350,554 h / (1.1^(10/3) · 4.5/4), and / (0.9^(10/3) · 3.5/4).
  expect(stdout).toMatch(/range 2267\d\d to 5692\d\d h, widened most by the accuracy of the torque\n +provisional/);
});

test.each([
  ['--del-cycles 9', '--del-cycles needs --del-slope'],
  ['--del-slope 0', '--del-slope: found "0"; give a number from 1 to 100'],
  ['--del-slope 4 --del-cycles many', '--del-cycles: found "many"'],
  ['--accuracy 80%', '--accuracy: found "80"'],
])('analyze %s is refused', async (flags, message) => {
  expect(await run(`analyze - ${flags}`, ASTM)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
