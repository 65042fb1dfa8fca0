/** What the makers say beside their tables. Expected values are their worked examples, or their formulas by hand. */

import { describe, expect, test } from 'vitest';
import { readPart } from '../../src/config/duty.js';
import { DriveMonitor } from '../../src/drive/analysis/drive-monitor.js';
import { checkPart, selectPart } from '../../src/index.js';
import { driveSamples, sampled } from '../support/signals.js';
import { rigWith, sine, spike } from './rig.js';

const figuresOf = ({ figures }) => Object.fromEntries(figures.map(({ name, value }) => [name, value]));
const ruleOf = ({ checks }, rule) => checks.find((check) => check.rule === rule);
const failed = ({ checks }) => checks.filter(({ ok }) => ok === false).map(({ rule }) => rule);

describe('a joint shaft', () => {
  const SHAFT = { model: 'voith R 390.8', angle: '4 deg' };
  const DUTY = { torque: '40 kNm', speed: '60 rpm', shock: 'light' };
  const LIFE_H = (1.5e7 / (60 * 4)) * (67.1 / 40) ** (10 / 3);
  const ORDERED = { model: 'RT 250.8 S 285/Q 250 R 2560', angle: '4 deg' };

  test.each([
    ['the part', { ...SHAFT, secondAngle: '25 deg' }, DUTY],
    ['the duty', SHAFT, { ...DUTY, secondAngle: '25 deg' }],
  ])('goes by its worse joint, given with %s', (_, part, duty) => {
    const assessment = checkPart(part, duty);
    expect(ruleOf(assessment, 'angle')).toMatchObject({ demand: 25, status: 'failed' });
    expect(figuresOf(assessment)).toMatchObject({ angle: 4, lifeH: expect.closeTo((LIFE_H * 4) / 25, 3) });
    // cos 25° / cos 4° = cos 24.7°
    expect(assessment.assumptions.join()).toContain('single joint at 24.7°');
  });

  test('fails on its second angle while the first is not known, and never passes on it', () => {
    const angle = (secondAngle) => ruleOf(checkPart({ model: SHAFT.model, secondAngle }, DUTY), 'angle').status;
    expect([angle('25 deg'), angle('5 deg')]).toEqual(['failed', 'not-rated']);
  });

  test('wears by its worse joint under a measured angle too', () => {
    const rig = rigWith({ ...SHAFT, angle: { from: 'plc.angle', unit: 'deg' }, secondAngle: '6 deg' });
    rig.run(10, { torque: 40_000, speed: 60, inputs: { 'plc.angle': (t) => (t < 5 ? 3 : 10) } });
    expect(rig.summary().bearingLife.lifeH).toBeCloseTo((LIFE_H * 4) / 8, 3);
  });

  test('has the coating, lengths and mass of its designation', () => {
    const duty = { torque: '20 kNm', splineDiameter: '150 mm' };
    expect(figuresOf(checkPart(ORDERED, duty))).toMatchObject({
      splineForce: expect.closeTo(18_621, 0),
      bestLength: expect.closeTo(2607, 0),
      longestLength: 2700,
      mass: expect.closeTo(295.6, 1),
    });
    expect(figuresOf(checkPart(ORDERED, { ...duty, spline: 'steel' })).splineForce).toBeCloseTo(37_242, 0);
    expect(figuresOf(checkPart({ model: 'RF 250.8 S 285/Q 250 1580' }, duty)).mass).toBeCloseTo(115 + 58, 9);
  });

  test.each([
    [2559, false],
    [2560, true],
    [2700, true],
    [2701, false],
  ])('holds a working length of %i mm: %s', (mm, ok) => {
    expect(ruleOf(checkPart({ ...ORDERED, workingLength: `${mm} mm` }, DUTY), 'length').ok).toBe(ok);
  });

  test('asks for a check of its flanges near a rating, and not below', () => {
    const note = (peak) => ruleOf(checkPart(SHAFT, { ...DUTY, peak }), 'peak-torque').note;
    expect([note('259 kNm'), note('261 kNm')]).toEqual([undefined, expect.stringContaining('flange joint')]);
    const rig = rigWith(SHAFT).run(2, { torque: spike(0, 270_000), speed: 60 });
    expect(rig.alarms()['part.peak-torque-warning']).toContain('flange joint');
  });

  test.each(['peak-torque', 'endurance'])("gives the maker's checks in the alarm %s", (rule) => {
    const rig = rigWith(SHAFT).run(2, { torque: spike(0, 400_000), speed: 60 });
    expect(rig.alarms()[`part.${rule}`]).toMatch(/yokes and flanges for cracks, with dye.*flange screws.*Hirth/);
  });
});

describe('a ROBA-ES', () => {
  const CLAMPED = { model: 'mayr ROBA-ES 28 98ShA', hub: 'clamping', temperature: '25 °C' };
  const slip = (part, peak) => ruleOf(checkPart({ ...CLAMPED, ...part }, { torque: '50 Nm', peak }), 'slip');

  test('without a bore fails a peak that no bore holds, and is not rated for one that some do', () => {
    expect(slip({}, '250 Nm')).toMatchObject({ status: 'failed', limit: 145 });
    expect(slip({}, '100 Nm')).toMatchObject({ status: 'not-rated', missing: expect.stringContaining('bore') });
  });

  test.each([
    [{ bore: '29 mm' }, 116],
    [{ bore: '30 mm' }, 124],
    [{ bore: '35 mm', secondBore: '20 mm' }, 83],
    [{ model: 'mayr ROBA-ES 65 98ShA', hub: 'shrink-ring-steel', bore: '68 mm' }, 2750],
  ])('with %o has T_R %i N·m', (part, limit) => {
    expect(slip(part, '60 Nm')).toMatchObject({ limit, ok: true });
  });

  test.each([
    ['42 / 940.022.F / 30 / 32', { model: 'mayr ROBA-ES 42 98ShA', hub: 'keyway', bore: 30, secondBore: 32 }],
    [
      'mayr ROBA-ES 28/940.100.A/Ø 20 F7/Ø 25 F7',
      { model: 'mayr ROBA-ES 28 92ShA', hub: 'clamping', bore: 20, secondBore: 25 },
    ],
    ['24 / 940.511.A', { model: 'mayr ROBA-ES 24 80ShA', hub: 'shrink-ring-aluminium' }],
    ['19-37,5 / 940.611.P / 14', { model: 'mayr ROBA-ES 19-37.5 64ShD', hub: 'shrink-ring-steel', bore: 14 }],
  ])('reads the order code %s', (model, config) => {
    expect(readPart({ model })).toEqual(config);
  });

  test('is selected by its order code with the hub and the bores of that code', () => {
    const [{ outcome, reason }] = selectPart('28 / 940.000.A / 20 / 30', {}, { torque: '50 Nm', peak: '90 Nm' });
    expect([outcome, reason]).toEqual(['too-small', expect.stringContaining('T_R 83 N·m')]);
  });

  test.each([
    ['for 20 s', 20, 100, 'warning'],
    ['for 40 s', 40, 100, 'failed'],
    ['beyond the brief limit', 2, 121, 'failed'],
  ])('that may be hot for 30 s, and is so twice %s', (_, seconds, celsius, status) => {
    const parts = { part: { ...CLAMPED, temperature: { from: 'plc.t', unit: 'C' }, briefDuration: '30 s' } };
    const at = (value) => ({ torque: 10, rateHz: 10, inputs: { 'plc.t': value } });
    const rig = rigWith(parts.part)
      .run(seconds / 2, at(celsius))
      .run(2, at(Number.NaN))
      .restartedWith(parts);
    rig
      .run(seconds / 2, at(celsius))
      .run(2, at(20))
      .run(Math.min(20, seconds), at(celsius));
    expect(rig.check('temperature').status).toBe(status);
    expect(rig.check('nominal-torque').status).toBe('not-rated');
  });

  test.each([
    ['120 °C', []],
    ['121 °C', ['brief-temperature']],
    ['-41 °C', ['brief-temperature']],
  ])('that is briefly at %s fails %o', (briefTemperature, rules) => {
    expect(failed(checkPart({ ...CLAMPED, briefTemperature }, { torque: '10 Nm' }))).toEqual(rules);
  });

  test('adds the inertia of its hubs when it is told to', () => {
    const part = { model: CLAMPED.model, driveInertia: '0.01 kgm2', loadInertia: '0.03 kgm2', ownInertia: 'add' };
    const hertz = Math.sqrt(10_100 * (1 / 0.0102003 + 1 / 0.0302003)) / (2 * Math.PI);
    expect(figuresOf(checkPart(part, { torque: '10 Nm' })).naturalFrequency).toBeCloseTo(hertz, 6);
  });
});

describe('a TOK', () => {
  const TOK = { model: 'reich TOK 410 F2.14', temperature: '50 °C' };
  const resonance = (part, rpm) =>
    ruleOf(checkPart({ ...TOK, ...part }, { torque: '2 kNm', speed: `${rpm} rpm` }), 'resonance');

  test.each([
    [{}, 400, 'not-rated'],
    [{}, 1200, 'failed'],
    [{ driver: 'diesel' }, 400, 'not-rated'],
    [{ driver: 'electric' }, 400, 'ok'],
    [{ orders: [3] }, 400, 'failed'],
    [{ cylinders: 6 }, 400, 'failed'],
    [{ cylinders: 6, strokes: 2 }, 400, 'ok'],
    [{ cylinders: 6, strokes: 2 }, 200, 'failed'],
  ])('with f_R 20 Hz and %o, at %i rpm, is %s for resonance', (part, rpm, status) => {
    expect(resonance({ naturalFrequency: '20 Hz', ...part }, rpm).status).toBe(status);
  });

  test('with unknown orders is rated for resonance only by a signal that would show it', () => {
    const status = (rateHz) =>
      rigWith({ ...TOK, naturalFrequency: '20 Hz' })
        .run(3, { torque: 100, speed: 400, rateHz })
        .check('resonance').status;
    expect([status(60), status(200)]).toEqual(['not-rated', 'ok']);
  });

  test('behind six cylinders has no vibratory verdict from a signal that is too slow for their firing', () => {
    const monitor = new DriveMonitor({ parts: { coupling: readPart({ ...TOK, cylinders: 6 }) } });
    monitor.add(driveSamples({ torque: sampled(30, 50, sine(2000, 800, 50.1)), speed: 1002, rateHz: 50 }));
    expect(monitor.summary().validity.findings.map(({ code }) => code)).toContain('aliasing');
  });

  test('has f_R 23.87 Hz, or 21.36 Hz with its own inertia, and is judged by both until it is told which', () => {
    const part = { driveInertia: '2 kgm2', loadInertia: '1 kgm2', driver: 'electric' };
    expect(figuresOf(checkPart({ ...TOK, ...part }, { torque: '2 kNm' }))).toMatchObject({
      naturalFrequency: expect.closeTo(23.87, 2),
      naturalFrequencyWithCoupling: expect.closeTo(21.36, 2),
    });
    const holds = (rpm) =>
      [undefined, 'included', 'add'].map((ownInertia) => resonance({ ...part, ownInertia }, rpm).ok);
    expect([holds(1080), holds(1620)]).toEqual([
      [false, true, false],
      [false, false, true],
    ]);
  });

  test('bears 5 mm of radial offset briefly, but not 9 mm, and not for good', () => {
    const aligned = { ...TOK, axialOffset: 0, radialOffset: 0, angle: 0 };
    const check = (part) => checkPart({ ...aligned, ...part }, { torque: '2 kNm', speed: '1500 rpm' });
    expect(ruleOf(check({ briefRadialOffset: '5 mm' }), 'brief-misalignment')).toMatchObject({
      demand: 5 / 8,
      ok: true,
    });
    expect(failed(check({ briefRadialOffset: '9 mm' }))).toEqual(['brief-misalignment']);
    expect(failed(check({ radialOffset: '5 mm', briefDuration: '10 s' }))).toEqual(['misalignment']);
    const rig = rigWith({ ...aligned, angle: { from: 'plc.angle', unit: 'deg' }, briefDuration: '10 s' });
    const bent = { torque: 100, speed: 1500, inputs: { 'plc.angle': 1 } };
    expect([rig.run(10, bent).check('misalignment').ok, rig.run(1, bent).check('misalignment').ok]).toEqual([
      true,
      false,
    ]);
  });
});

describe('star discs', () => {
  const pack = (part) =>
    checkPart({ model: 'ringspann A 20 SS 37', discs: 4, ...part }, { torque: '10 Nm', peak: '20 Nm' });
  const hub = (width, diameter, strength) => ({
    hubWidth: `${width} mm`,
    hubDiameter: `${diameter} mm`,
    hubYieldStrength: `${strength} MPa`,
  });

  test.each([
    [hub(20, 60, 300), []],
    [hub(20, 60, 200), ['hub-strength']],
    [hub(20, 42, 900), ['hub-diameter']],
    [hub(10, 43, 300), ['hub-stress', 'hub-diameter']],
    [{ hubDiameter: '44 mm' }, ['hub-diameter']],
    [{ shaftYieldStrength: '235 MPa' }, ['shaft-strength']],
    [{ hubModulus: '70 GPa', shaftModulus: '210 GPa' }, ['hub-modulus']],
  ])('with %o fail %o', (part, rules) => {
    expect(failed(pack(part))).toEqual(rules);
  });

  test('load only so much of a wide hub as the pressure spreads to', () => {
    expect(ruleOf(pack(hub(10, 43, 300)), 'hub-stress').demand).toBeCloseTo(326.7, 1);
  });

  test('are found by their article number, and give the tightening torque', () => {
    const assessment = pack({ model: 'RINGSPANN 1032-037004-000000', screws: 1, screwSize: 'M5', screwClass: '10.9' });
    expect([assessment.model, figuresOf(assessment).tighteningTorque]).toEqual(['ringspann A 20 SS 37', 7.6]);
  });
});

test.each([
  [{ model: 'RT 250.8 S 285/Q 250 R 25' }, 'model: voith R 250.8 with the centre part T is at least 895 mm long'],
  [{ model: 'voith R 250.8', workingLength: '2 m' }, 'shaftLength: the working length'],
  [{ model: '42 / 940.022.A / 30 / 30' }, 'has the letter F, not A'],
  [{ model: '42 / 940.022.F / 30 / 90' }, 'model: this hub of mayr ROBA-ES 42 98ShA takes bores of 14 to 55 mm'],
  [{ model: 'reich TOK 410 F2.14', driver: 'electric', cylinders: 6 }, 'cylinders: an electric motor has none'],
])('%o is refused', (part, message) => {
  expect(() => checkPart(part, { torque: '10 Nm' })).toThrow(message);
});
