/** Corrections of the wear that is no plain power of the torque. */
import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/processes.js';
import { ledgerRig, mill } from './rig.js';

const RATINGS = { dynamicLoad: '900 kN', staticLoad: '2000 kN', fatigueLoad: '60 kN' };
const bearing = { model: 'rolling-bearing', elements: 'ball', ratings: RATINGS };
const gear = { model: 'gear', material: 'case-hardened' };
const PARTS = {
  spindle: { model: 'voith R 390.8', angle: '4 deg' },
  plain: { ...bearing, radialLoad: { perKNm: '1 kN' } },
  oiled: { ...bearing, radialLoad: { constant: '50 kN', perKNm: '1 kN' }, viscosityRatio: 1, contamination: 0.5 },
  thrust: {
    ...{ ...bearing, radialLoad: { perKNm: '1 kN' }, loadFactors: { f0: 13 } },
    axialLoad: { from: 'stator.bottom', unit: 'kN' },
  },
  wheel: { ...gear, ratings: { rootTorque: '210 kNm', flankTorque: '180 kNm', nominalTorque: '150 kNm' } },
  pinion: { ...gear, ratio: 0.25, minerRule: 'original', ratings: { rootTorque: '500 kNm', flankTorque: '40 kNm' } },
  neck: { model: 'shaft', diameter: '220 mm', notch: 'keyway', tensileStrength: '800 MPa', yieldStrength: '600 MPa' },
};

const rigWith = (parts = PARTS, more = {}) => ledgerRig({ drive: { parts }, ...more });
const truth = (t) => [mill(t)[0], 80 + 20 * Math.sin(t), mill(t)[2]];
const during = (fromS, toS, change) => (t) => (t >= fromS && t < toS ? change(truth(t)) : truth(t));

function figuresOf({ parts }) {
  const figures = {};
  for (const { id, bearingLife, fatigue, gear, checks } of parts) {
    const lives = Object.entries({ bearingLife, fatigue, ...gear }).filter(([, life]) => life);
    for (const [name, life] of lives)
      for (const key of ['consumed', 'runningH', 'positive', 'negative', 'equivalentTorqueNm'])
        if (key in life) figures[`${id}.${name}.${key}`] = life[key];
    for (const { rule, demand } of checks) if (/static|yield/.test(rule)) figures[`${id}.${rule}`] = demand;
  }
  return figures;
}

/** Within nine digits, except where a pattern of `looser` gives a wider share. */
function expectSame(actual, expected, looser = {}) {
  const found = figuresOf(actual);
  const off = Object.entries(figuresOf(expected)).flatMap(([path, value]) => {
    const share = Object.entries(looser).find(([pattern]) => new RegExp(pattern).test(path))?.[1] ?? 1e-9;
    return Math.abs(found[path] - value) <= share * Math.abs(value) ? [] : `${path}: ${found[path] / value}`;
  });
  expect(off).toEqual([]);
}

const APPROXIMATE = {
  '^thrust.*(consumed|static)': 0.02,
  '(oiled|wheel|pinion.flank|fatigue).*(consumed|positive|negative)': 0.003,
};

function played(seconds, signal, rig = rigWith()) {
  rig.play(seconds, signal);
  return rig;
}

test('a struck fault of torque and thrust leaves the figures of a gap, and an undo brings it back', async () => {
  // The parts' frames then end in the middle of the slices.
  const late = (signal) => (t) => (t < 0.5 ? [Number.NaN, 0, 0] : signal(t));
  const faulty = played(130, late(during(65, 68, ([, , speed]) => [-900e3, 9000, speed])));
  const before = faulty.top.summary();
  const { id, after } = await faulty.strike(65, 68);
  expectSame(after, played(130, late(during(65, 68, () => [Number.NaN, 80, 50]))).top.summary());
  expect(before.parts[3].status).toBe('failed');
  expectSame((await faulty.undo(id)).after, before);
});

test.each([1000, 0.001, 1.15, 0.8])('a torque that was wrong by %f is rescaled', async (factor) => {
  const wrong = played(
    130,
    during(0, 100, ([torqueNm, ...rest]) => [torqueNm / factor, ...rest]),
  );
  const right = played(130, truth);
  expectSame((await wrong.rescale(0, 100, factor)).after, right.top.summary(), APPROXIMATE);
  const wearOf = async (rig) => {
    const { events } = await rig.get('events', { kind: 'bite' });
    return events.find(({ startS }) => Math.round(startS) === 79).wear.find(({ part }) => part === 'plain').bearingLife;
  };
  if (factor === 1.15) expect((await wearOf(wrong)) / (await wearOf(right))).toBeCloseTo(1, 3);
});

test('wear stays priced with the settings of its own time', async () => {
  const edited = {
    ...PARTS,
    oiled: { ...PARTS.oiled, contamination: 0.1 },
    wheel: { ...PARTS.wheel, ratings: { rootTorque: '400 kNm', flankTorque: '100 kNm' } },
    neck: { ...PARTS.neck, diameter: '200 mm' },
  };
  async function history(signal) {
    const first = played(70, signal);
    const folder = scratchFolder();
    cpSync(first.folder, folder, { recursive: true });
    const next = rigWith(edited, { folder });
    next.time.s = 84;
    return played(70, signal, next);
  }
  const wrong = await history((t) => [truth(t)[0] / 2, ...truth(t).slice(1)]);
  expectSame((await wrong.rescale(0, 154, 2)).after, (await history(truth)).top.summary(), APPROXIMATE);
});
