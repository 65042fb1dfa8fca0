/**
 * The turns of a slice at each level of its torque: torque and turns in turn, from the lowest torque up.
 * Wear that is no plain power of the torque is rescaled by them. A steady load stays one exact level.
 */
import type { LoadBlock } from '../../signal/block.js';

/** The sign, the octave and five more bits of a float32 make classes that are 3 % wide at most, whatever the unit. */
const CLASS_SHIFT = 18;
/** Torques below this share of the highest share a class. */
const LEAST_SHARE = 1 / 64;
/** Merged levels keep Σ turns · |M|^this, which lies between the exponents of bearings and teeth. */
const KEPT_POWER = 6;

const float = new Float32Array(1);
const floatBits = new Uint32Array(float.buffer);

export class TorqueLevelSum {
  private readonly classes = new Map<number, [turning: number, moment: number]>();

  addSamples({ count, torqueNm, speedRpm, holdS }: LoadBlock, topNm: number): void {
    const leastNm = LEAST_SHARE * topNm;
    let key = -1;
    let sums: [number, number] = [0, 0];
    for (let i = 0; i < count; i++) {
      const turning = Math.abs(speedRpm[i]) * holdS[i];
      if (!(turning > 0)) continue;
      const torque = torqueNm[i];
      float[0] = Math.abs(torque) > leastNm ? torque : torque < 0 ? -leastNm : leastNm;
      if (floatBits[0] >>> CLASS_SHIFT !== key) {
        key = floatBits[0] >>> CLASS_SHIFT;
        sums = this.classAt(key);
      }
      sums[0] += turning;
      sums[1] += turning * torque;
    }
  }

  add(levels: readonly number[]): void {
    for (let i = 0; i < levels.length; i += 2) {
      float[0] = levels[i];
      const sums = this.classAt(floatBits[0] >>> CLASS_SHIFT);
      sums[0] += 60 * levels[i + 1];
      sums[1] += 60 * levels[i + 1] * levels[i];
    }
  }

  levels(): number[] {
    const levels = Array.from(this.classes.values(), ([turning, moment]) => [moment / turning, turning / 60]);
    return levels.sort(([a], [b]) => a - b).flat();
  }

  private classAt(key: number): [number, number] {
    let sums = this.classes.get(key);
    if (!sums) {
      sums = [0, 0];
      this.classes.set(key, sums);
    }
    return sums;
  }
}

/** Merges the neighbours that matter least, until `most` are left. The two directions stay apart. */
export function withFewLevels(levels: number[], most: number): number[] {
  if (levels.length <= 2 * most) return levels;
  const topNm = Math.max(-levels[0], levels[levels.length - 2]);
  const kept = Array.from({ length: levels.length / 2 }, (_, i) => ({
    sign: levels[2 * i] < 0 ? -1 : 1,
    power: (levels[2 * i] / topNm) ** KEPT_POWER,
    turns: levels[2 * i + 1],
  }));
  const harmOf = (i: number): number => {
    const [a, b] = [kept[i], kept[i + 1]];
    if (a.sign !== b.sign) return Number.POSITIVE_INFINITY;
    // Teeth care for the highest levels alone, and bearings for the lower ones too.
    const apart = Math.abs(a.power - b.power) + 0.2 * Math.abs(Math.cbrt(a.power) - Math.cbrt(b.power));
    return apart * Math.sqrt((a.turns * b.turns) / (a.turns + b.turns));
  };
  const harms = kept.slice(1).map((_, i) => harmOf(i));
  while (kept.length > most) {
    let at = 0;
    for (let i = 1; i < harms.length; i++) if (harms[i] < harms[at]) at = i;
    const [a, [b]] = [kept[at], kept.splice(at + 1, 1)];
    a.power = (a.power * a.turns + b.power * b.turns) / (a.turns + b.turns);
    a.turns += b.turns;
    harms.splice(at, 1);
    for (const i of [at - 1, at]) if (i >= 0 && i < harms.length) harms[i] = harmOf(i);
  }
  return kept.flatMap(({ sign, power, turns }) => [sign * topNm * power ** (1 / KEPT_POWER), turns]);
}
