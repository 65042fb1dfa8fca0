/** Names the damaged part of a rolling bearing from one snapshot, with no baseline and no choice of band. */
import type { BearingEvidence, BearingFault, EnvelopeEvidence } from '../../messages/diagnosis.js';
import { type Comb, type Search, SLIP, sharpComb, smearedComb } from './combs.js';
import { EnvelopeSpectra, type EnvelopeSpectrum, FLOOR_LINES, HARMONICS } from './envelope-spectra.js';
import type { FaultOrders } from './fault-orders.js';
import { decibels, noiseLimit } from './noise-floor.js';
import { meanOf, rangeOf, type Snapshot, thinned, turnsOf } from './snapshot.js';

interface Suspect {
  fault: BearingFault;
  /** As the user gives it. */
  order: number;
  /** Impacts in each cycle of `order`. */
  strikes: number;
}

/** That noise lifts one harmonic over the threshold, anywhere in the search of one snapshot. A fault needs two. */
const CHANCE = 1e-6;
/** The cage of a sound bearing also modulates its noise, so its lines must be this many times stronger. */
const CAGE_MARGIN = 4;
/** The same for a second fault, since strong impacts leave lines beyond the sidebands that are taken out. */
const SECOND_MARGIN = 4;
/** The same for the spectra that keep their tones, in which noise is not the only rival. */
const TONE_MARGIN = 10;
/** How far the speed and the mains may be off, as shares; but at most so many orders. */
const TOLERANCE = { statedSpeed: 0.005, measuredSpeed: 0.002, mains: 0.002, orders: 0.03 };
const MAINS_HZ = [50, 60];
const MOST_DRAWN_POINTS = 800;

function suspectsOf({ outer, inner, element, cage }: FaultOrders): Suspect[] {
  const all = [
    { fault: 'outer-race', order: outer, strikes: 1 },
    { fault: 'inner-race', order: inner, strikes: 1 },
    { fault: 'rolling-element', order: element, strikes: 2 },
    { fault: 'cage', order: cage, strikes: 1 },
  ] as const;
  return all.flatMap(({ order, ...rest }) => (order === undefined ? [] : { order, ...rest }));
}

const impactOrder = ({ order, strikes }: Suspect): number => order * strikes;
const highestOrder = (orders: FaultOrders): number => Math.max(2, ...suspectsOf(orders).map(impactOrder));

/** The band must hold the harmonics of the most frequent impacts, with room to spare. */
export const samplesPerTurnFor = (orders: FaultOrders): number => 16 * highestOrder(orders);

const offGrid = (order: number, spacing: number): number => Math.abs(order - spacing * Math.round(order / spacing));

/** Whether a harmonic is on a line of a shaft, which those of its gears are too, or of the mains. */
function knownLines(snapshot: Snapshot, otherShafts: number[]): Search['isTaken'] {
  const reach = 0.6 / turnsOf(snapshot);
  const shaftHz = meanOf(snapshot.speedRpm) / 60;
  const [slowest, fastest] = rangeOf(thinned(snapshot.speedRpm));
  // Against the angle of a shaft whose speed varies, the mains have no line.
  const mains = fastest > (1 + TOLERANCE.statedSpeed) * slowest ? [] : MAINS_HZ.map((hz) => hz / shaftHz);
  const rows = [
    ...[1, ...otherShafts].map((spacing) => ({
      spacing,
      share: fastest > slowest ? TOLERANCE.measuredSpeed : TOLERANCE.statedSpeed,
    })),
    // Forces and sparks come with each half wave. A row at the frequency itself is dense, and is known by that.
    ...mains.map((order) => ({ spacing: 2 * order, share: TOLERANCE.mains })),
    // Rows that are closer would cover everything.
  ].filter(({ spacing }) => spacing > 8 * reach);
  return (order, harmonic) => {
    const first = order / harmonic;
    const isOnRow = ({ spacing, share }: (typeof rows)[number]): boolean =>
      offGrid(order, spacing) < reach || offGrid(first, spacing) < Math.min(TOLERANCE.orders, share * first);
    return (
      rows.some(isOnRow) || mains.some((each) => Math.abs(first - each) < reach / harmonic + TOLERANCE.mains * each)
    );
  };
}

/** Whether a line is a harmonic of this fault or one of its sidebands, which are a turn of the shaft or the cage apart. */
function familyOf(
  { fault }: Suspect,
  { order, spectrum }: Comb,
  cageOrder: number | undefined,
): (at: number) => boolean {
  const isElement = fault === 'rolling-element';
  const apart = isElement ? (cageOrder ?? 0) : 1;
  return (at) =>
    [-3, -2, -1, 0, 1, 2, 3].some(
      (side) => offGrid(at - side * apart, isElement ? order / 2 : order) < spectrum.lineWidth + 0.001 * at,
    );
}

function bestComb(spectra: EnvelopeSpectrum[], suspect: Suspect, isTaken: Search['isTaken']): Comb | undefined {
  const isCage = suspect.fault === 'cage';
  const search = { order: impactOrder(suspect), needed: isCage ? 3 : 2, hasHalves: suspect.strikes === 2, isTaken };
  let best: Comb | undefined;
  for (const spectrum of spectra) best = sharpComb(spectrum, search, best?.power ?? 0) ?? best;
  for (const spectrum of isCage ? [] : spectra) {
    const smeared = smearedComb(spectrum, search);
    if (smeared && smeared.power > (best?.power ?? 0)) best = smeared;
  }
  return best && isCage ? { ...best, power: best.power / CAGE_MARGIN } : best;
}

/** Names the strongest fault, takes its lines out, and looks again. The rest keep the score that is left to them. */
function combsIn(
  spectra: EnvelopeSpectrum[],
  known: Search['isTaken'],
  orders: FaultOrders,
  limit: number,
): Map<Suspect, Comb> {
  const taken = [known];
  const isTaken: Search['isTaken'] = (order, harmonic) => taken.some((each) => each(order, harmonic));
  const combs = new Map<Suspect, Comb>();
  for (let open = suspectsOf(orders); open.length > 0; ) {
    const found = open.flatMap((suspect) => {
      const comb = bestComb(spectra, suspect, isTaken);
      return comb ? { suspect, comb: { ...comb, power: comb.power / (combs.size > 0 ? SECOND_MARGIN : 1) } } : [];
    });
    const [first] = found.sort((a, b) => b.comb.power - a.comb.power);
    if (!first || first.comb.power < limit)
      return new Map([...combs, ...found.map(({ suspect, comb }) => [suspect, comb] as const)]);
    combs.set(first.suspect, first.comb);
    taken.push(familyOf(first.suspect, first.comb, orders.cage));
    // The damage of any other part is carried round by the cage, and shows its lines too.
    open = open.filter((suspect) => suspect !== first.suspect && suspect.fault !== 'cage');
  }
  return combs;
}

/** The highest point of each stretch, up to just past the third harmonics. */
function evidenceOf({ overFloor, orderStep, bandHz }: EnvelopeSpectrum, orders: FaultOrders): EnvelopeEvidence {
  const count = Math.ceil((overFloor.length * 3.3) / (HARMONICS + 0.5));
  const stride = Math.ceil(count / MOST_DRAWN_POINTS);
  const levelsDb = Array.from({ length: Math.floor(count / stride) }, (_, i) => {
    const from = Math.max(0, i * stride - (stride >> 1));
    return Math.max(0, Math.round(10 * decibels(Math.max(...overFloor.subarray(from, from + stride)))) / 10);
  });
  const marks = suspectsOf(orders).map((suspect) => ({ fault: suspect.fault, order: impactOrder(suspect) }));
  return { bandHz, orderStep: orderStep * stride, levelsDb, marks };
}

/** `spectrum` is the `fadedSpectrum` of a snapshot that is fit for these orders. `otherShafts` are speeds, in orders. */
export function diagnoseBearing(
  snapshot: Snapshot,
  spectrum: Float64Array,
  orders: FaultOrders,
  otherShafts: number[] = [],
): BearingEvidence {
  const known = knownLines(snapshot, otherShafts);
  const spectra = new EnvelopeSpectra(snapshot, spectrum, highestOrder(orders));
  const orderSum = suspectsOf(orders).reduce((sum, suspect) => sum + impactOrder(suspect), 0);
  const linesSearched = Math.max(1, 2 * SLIP * orderSum * turnsOf(snapshot)) * ((HARMONICS * (HARMONICS + 1)) / 2);
  const limit = noiseLimit(CHANCE / (spectra.bandCount * linesSearched), FLOOR_LINES);

  const whitened = [...spectra.whitened()];
  let combs = [...combsIn(whitened, known, orders, limit)];
  if (!combs.some(([, { power }]) => power >= limit)) {
    const tonal = [...combsIn([...spectra.withTones()], known, orders, TONE_MARGIN * limit)];
    if (tonal.some(([, { power }]) => power >= TONE_MARGIN * limit))
      combs = tonal.map(([suspect, comb]) => [suspect, { ...comb, power: comb.power / TONE_MARGIN }]);
  }
  combs.sort(([, a], [, b]) => b.power - a.power);

  const findings = combs.flatMap(
    ([
      { fault, strikes },
      {
        order,
        power,
        spectrum: { bandHz },
      },
    ]) => (power >= limit ? { fault, order: order / strikes, scoreDb: decibels(power), bandHz } : []),
  );
  const scoresDb: BearingEvidence['scoresDb'] = {};
  for (const { fault } of suspectsOf(orders)) scoresDb[fault] = 0;
  for (const [{ fault }, { power }] of combs) scoresDb[fault] = Math.max(0, decibels(power));
  const shown = findings.length > 0 ? combs[0][1].spectrum : whitened[0];
  const hidden = suspectsOf(orders).flatMap((suspect) =>
    [1, 2].every((h) => known(h * impactOrder(suspect), h)) ? suspect.fault : [],
  );
  return { findings, hidden, scoresDb, thresholdDb: decibels(limit), envelope: evidenceOf(shown, orders) };
}
