/** `catalogue`, `check` and `select`, as built commands. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { assessmentSchema, catalogueEntrySchema, selectionSchema } from '../../src/messages/sizing.js';
import { scratchFolder, shaftwatch } from '../support/processes.js';

const run = (line, ...more) => shaftwatch([...line.split(' '), ...more]);
const figure = ({ figures }, name) => figures.find((each) => each.name === name).value;

function file(text) {
  const path = join(scratchFolder(), 'duty.csv');
  writeFileSync(path, text);
  return path;
}

/** Ten seconds of the three load steps that an R 390.8 at 4° lasts 129,166 h under. */
function recording() {
  const row = (i) => `${i / 100},${i < 500 ? '30,80' : i < 800 ? '60,50' : '90,30'}`;
  return file(['time [s],M [kNm],n [rpm]', ...Array.from({ length: 1000 }, (_, i) => row(i))].join('\n'));
}

test('catalogue lists a series as a table, and as JSON', async () => {
  expect((await run('catalogue voith R')).stdout).toMatch(
    /voith R 390\.8 +325 kN·m +160 kN·m +240 kN·m +67\.1 kN·m +15°/,
  );
  const { models } = JSON.parse((await run('catalogue reich --json')).stdout);
  expect(models.map((entry) => catalogueEntrySchema.parse(entry))).toHaveLength(9);
});

describe('check', () => {
  const TOK = 'check reich TOK 410 F2.14 --power 400kW --speed 1500 --temperature 70';

  test('shows demand, limit, margin and arithmetic, and exits with 1 when a rule fails', async () => {
    const { status, stdout } = await run(`${TOK} --vibratory 600Nm --frequency 37.5`);
    expect(status).toBe(1);
    expect(stdout).toMatch(/^reich TOK 410 F2.14 FAILS vibratory-torque\./);
    expect(stdout).toMatch(/vibratory-torque +1627 N·m +1530 N·m +-6\.3 % +FAILED/);
    expect(stdout).toContain('600 N·m at 37.5 Hz × S_t 1.4 × S_f 1.94 = 1627 N·m, above T_KW 1530 N·m');
  });

  test('names the flags that a rule lacks, which fails only under --strict', async () => {
    const { status, stdout } = await run(TOK);
    expect(status).toBe(0);
    expect(stdout).toContain('not rated: supply --drive-inertia and --load-inertia, or --natural-frequency');
    expect((await run(`${TOK} --strict`)).status).toBe(1);
  });

  test('takes ratings, and load steps with a title, a row of units and decimal commas', async () => {
    const steps = file(
      '\ufeffGerüst 1\r\nDauer;Drehmoment;Drehzahl\r\nh;kNm;1/min\r\n0,5;30;80\r\n0,3;60;50\r\n0,2;90;30\r\n',
    );
    const line = 'check voith R 390.8 --angle 4 --life 50000h --rating maxSpeed=400 --strict --json --steps';
    const { status, stdout } = await run(line, steps);
    const assessment = assessmentSchema.parse(JSON.parse(stdout));
    expect([status, assessment.ok]).toEqual([0, true]);
    expect(figure(assessment, 'lifeH')).toBeCloseTo(129_166, 0);
  });

  test.each([
    ['129000h', 0],
    ['130000h', 1],
  ])('repeats a recording for %s, and exits with %i', async (life, expected) => {
    const line = `check voith R 390.8 --angle 4 --torque 2 --life ${life} --json --recording`;
    const { status, stdout, stderr } = await run(line, recording());
    expect(status).toBe(expected);
    expect(figure(JSON.parse(stdout), 'lifeH')).toBeCloseTo(129_166, 0);
    expect(stderr).toContain('column 2 "M", in kNm');
  });

  test.each([
    ['voith R 390.9 --torque 1Nm', 'did you mean voith R 390.8'],
    ['voith R 390.8 --torque 40', '--torque: 40 has no unit'],
    ['voith R 390.8 --torque 40kNm --shock havy', '--shock: found "havy"'],
    ['voith R 390.8 --torque 40kNm --discs 3', '--discs: voith R 390.8 has no such setting'],
    ['voith R 390.8 --torque 40kNm --rating maxSped=3', '--rating maxSped: is not a known key; did you mean maxSpeed?'],
    ['voith R 390.8 --torque 40kNm --rate 100', '--rate says how to read a recording'],
    ['voith R 390.8 --shock heavy --recording none.csv', '--shock: it has no place beside a recording'],
    ['voith R 390.8 --steps none.csv', 'none.csv cannot be read'],
  ])('%s is refused', async (line, message) => {
    expect(await run(`check ${line}`)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  test.each([
    ['share [%],torque [kNm],speed [rpm]\n50,30,80\n30,60,50\n', 'the shares add up to 80 %'],
    ['share,torque,speed [rpm]\n50,30,80\n', ':2: torque: 30 has no unit'],
    ['share,torque [kNm],speed [rpm]\n50,30,5,80\n', ':2: more cells than the header has'],
    ['time [h];torque [kNm];speed [rpm]\n1;30,5;1.480\n', '"1.480" can be read in two ways'],
    ['time [h],torque [kNm],speed [rpm]\n1,30,80\n#N/A,90,80\n', ':3: time [h]: "#N/A" is not a number'],
    ['50,30,80\n50,60,50\n', ':1: there is no share column'],
  ])('the steps %j are refused', async (text, message) => {
    expect(await run('check voith R 390.8 --steps', file(text))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});

describe('select', () => {
  test.each([
    ['ringspann L --power 15kW --speed 950 --machine mixer', 0, 'the smallest size is ringspann L 50.'],
    ['ringspann A --bore 20 --torque 10Nm --peak 30Nm', 0, 'ringspann A 20 SS 37, in a pack of 4.'],
    ['ringspann L --torque 9kNm', 1, 'no size holds this duty'],
    ['reich TOK --power 400kW --speed 1500', 2, 'supply --temperature'],
  ])('%s exits with %i', async (line, status, words) => {
    expect(await run(`select ${line}`)).toMatchObject({ status, stdout: expect.stringContaining(words) });
  });

  test('sizes for a recording and a required life', async () => {
    const { stdout } = await run('select voith R --angle 4 --life 50000h --json --recording', recording());
    const [selection] = JSON.parse(stdout).selections.map((each) => selectionSchema.parse(each));
    expect(selection).toMatchObject({
      model: 'voith R 390.8',
      reason: expect.stringContaining('R 350.8 fails bearing-life'),
    });
  });
});
