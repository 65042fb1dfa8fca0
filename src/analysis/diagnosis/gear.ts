/** One wheel: the figures of its synchronous average, and how far they have risen over its own baseline. */
import type { GearEvidence, GearFault } from '../../messages/diagnosis.js';
import { toConjugateSignal, toSpectrum } from './fourier.js';
import { decibels } from './noise-floor.js';
import { meanOf, type Snapshot } from './snapshot.js';
import { synchronousAverage } from './synchronous-average.js';

export interface GearBaseline {
  meshG: number;
  sidebandRatio: number;
  residualRmsG: number;
  fm4: number;
}

/** Twice the baseline. */
export const GEAR_THRESHOLD_DB = 6;
const MESH_HARMONICS = 3;
const SIDEBANDS = 6;
const SHAFT_HARMONICS = 3;
const NORMAL_KURTOSIS = 3;
const MOST_DRAWN_POINTS = 512;

/** The second mesh harmonic and its sidebands must lie below 0.4 of the rate. */
export const samplesPerTurnOfGear = (teeth: number): number => 2.5 * (2 * teeth + SIDEBANDS);

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const rounded = (value: number): number => Number(value.toPrecision(3));

function amplitudesOf(lines: Float64Array): number[] {
  const amplitude = (order: number): number => (2 * Math.hypot(lines[2 * order], lines[2 * order + 1])) / lines.length;
  return Array.from({ length: lines.length / 2 }, (_, order) => (order === 0 ? 0 : amplitude(order)));
}

/** One turn, made of the orders that are kept. */
function turnOf(lines: Float64Array, isKept: (order: number) => boolean): Float64Array {
  const points = lines.length;
  const kept = new Float64Array(2 * points);
  for (let order = 1; order < points / 2; order++)
    if (isKept(order)) kept.set(lines.subarray(2 * order, 2 * order + 2), 2 * order);
  toConjugateSignal(kept);
  return Float64Array.from({ length: points }, (_, i) => (2 * kept[2 * i]) / points);
}

const meanPower = (turn: Float64Array, exponent: number): number => meanOf(turn.map((value) => value ** exponent));
const kurtosisOf = (turn: Float64Array): number => meanPower(turn, 4) / meanPower(turn, 2) ** 2 || NORMAL_KURTOSIS;

/** The value of each stretch that is furthest from zero. */
function drawn(turn: Float64Array): number[] {
  const stride = Math.ceil(turn.length / MOST_DRAWN_POINTS);
  return Array.from({ length: turn.length / stride }, (_, i) =>
    rounded(turn.subarray(i * stride, (i + 1) * stride).reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a))),
  );
}

/** Undefined where the mesh tone does not stand out. */
export function measureGear(snapshot: Snapshot, teeth: number): GearEvidence | undefined {
  const averaged = synchronousAverage(snapshot, teeth);
  if (!averaged) return undefined;
  const lines = toSpectrum(averaged.average);
  const [ordersG, noiseG] = [lines, toSpectrum(averaged.noise)].map(amplitudesOf);
  const highest = Math.min(ordersG.length - 1, (0.41 * 60 * snapshot.rateHz) / meanOf(snapshot.speedRpm));
  const reach = Math.min(SIDEBANDS, (teeth - 1) >> 1);
  const meshes = Array.from({ length: MESH_HARMONICS }, (_, i) => (i + 1) * teeth).filter(
    (order) => order + reach <= highest,
  );
  const sidebands = meshes.flatMap((mesh) =>
    Array.from({ length: reach }, (_, i) => [mesh - i - 1, mesh + i + 1]).flat(),
  );
  const meshG = meshes.map((order) => ordersG[order]);

  const fromMesh = (order: number): number => Math.abs(order - teeth * Math.round(order / teeth));
  const residual = turnOf(lines, (order) => order > SHAFT_HARMONICS && fromMesh(order) > 0);
  const difference = turnOf(lines, (order) => order > SHAFT_HARMONICS && fromMesh(order) > 1);
  return {
    teeth,
    turns: averaged.turns,
    averageG: drawn(turnOf(lines, () => true)),
    residualG: drawn(residual),
    ordersG: ordersG.slice(0, meshes.length * teeth + 2 * reach + 1).map(rounded),
    meshG,
    sidebandRatio: sum(sidebands.map((order) => ordersG[order])) / sum(meshG),
    noiseRatio: sum(sidebands.map((order) => noiseG[order])) / sum(meshG),
    residualRmsG: Math.sqrt(meanPower(residual, 2)),
    residualKurtosis: kurtosisOf(residual),
    fm4: kurtosisOf(difference),
  };
}

export function baselineOf({ meshG, sidebandRatio, residualRmsG, fm4 }: GearEvidence): GearBaseline {
  return { meshG: sum(meshG), sidebandRatio, residualRmsG, fm4 };
}

/**
 * The rise over the baseline, in dB. Sidebands count only above what noise would give, or a rough bearing beside the
 * wheel would pass for a tooth. NA4 takes its variance from the baseline, so that it does not fall as damage spreads.
 */
export function compareGear(
  gear: GearEvidence,
  baseline: GearBaseline,
): { na4: number; scoresDb: Record<GearFault, number> } {
  const riseDb = (now: number, before: number): number => Math.max(0, 2 * decibels(now / before));
  const sidebandsDb = riseDb(gear.sidebandRatio, Math.max(baseline.sidebandRatio, gear.noiseRatio));
  const fm4Db = riseDb(gear.fm4, Math.max(baseline.fm4, NORMAL_KURTOSIS));
  // A mesh tone that fades raises the ratio too, with sidebands that are as they were.
  const fadedDb = riseDb(baseline.meshG, sum(gear.meshG));
  // A single knock makes the average peaky too, and the noise just as much.
  const isSynchronous = gear.sidebandRatio > Math.SQRT2 * gear.noiseRatio;
  return {
    na4: gear.residualKurtosis * (gear.residualRmsG / baseline.residualRmsG) ** 4,
    scoresDb: {
      'tooth-damage': Math.max(0, sidebandsDb - fadedDb, isSynchronous ? fm4Db : 0),
      'mesh-wear': riseDb(sum(gear.meshG), baseline.meshG),
    },
  };
}
