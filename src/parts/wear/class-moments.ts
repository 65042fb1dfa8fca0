/*
 * Σ turns · f(|M|) for any number of laws f, from one pass over the samples. Within a class of |M| that is 3 % wide, a
 * smooth law is a polynomial to twelve digits, so its sum follows from the moments of the class. Only a class in which a
 * law has a kink or a step is summed sample by sample.
 */
import type { LoadBlock } from '../../signal/block.js';

/** The octave and five more bits of a float32 name a class. Octave 0 holds zero. */
const STEPS = 32;
const CLASS_SHIFT = 18;
const NODES = 7;
/** One more than a polynomial needs, for Σ turns · f · |M|. */
const MOMENTS = NODES + 1;
const TOLERANCE = 1e-12;

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

const halfWidthOf = (key: number): number => (key < STEPS ? 0 : 2 ** (Math.floor(key / STEPS) - 127) / (2 * STEPS));
const middleOf = (key: number): number => halfWidthOf(key) * (2 * STEPS + 2 * (key % STEPS) + 1);

interface TorqueClass {
  key: number;
  middleNm: number;
  halfWidthNm: number;
  /** Σ turns · u^j, where u runs from −1 to 1 across the class. */
  moments: Float64Array;
  /** Its last sample in the stretch, or −1. */
  last: number;
}

export class ClassMoments {
  /** Those that the stretch has samples in. */
  readonly filled: TorqueClass[] = [];
  /** For each sample, the one before it in its class, or −1. */
  previous = new Int32Array(0);
  private readonly classes: (TorqueClass | undefined)[] = Array.from({ length: 256 * STEPS });

  cover({ torqueNm, speedRpm, holdS }: LoadBlock, from: number, to: number): void {
    for (const each of this.filled.splice(0)) each.last = -1;
    if (this.previous.length < to) this.previous = new Int32Array(torqueNm.length);
    const { classes, previous } = this;
    for (let i = from; i < to; i++) {
      let term = (Math.abs(speedRpm[i]) * holdS[i]) / 60;
      if (!(term > 0)) continue;
      const size = Math.abs(torqueNm[i]);
      float[0] = size;
      const key = floatBits[0] >> CLASS_SHIFT;
      let own = classes[key];
      if (own === undefined || own.last < 0) own = this.open(key);
      previous[i] = own.last;
      own.last = i;
      const u = key < STEPS ? 0 : (size - own.middleNm) / own.halfWidthNm;
      const { moments } = own;
      for (let j = 0; j < MOMENTS; j++) {
        moments[j] += term;
        term *= u;
      }
    }
  }

  private open(key: number): TorqueClass {
    this.classes[key] ??= {
      key,
      middleNm: middleOf(key),
      halfWidthNm: halfWidthOf(key),
      moments: new Float64Array(MOMENTS),
      last: -1,
    };
    const opened = this.classes[key];
    opened.moments.fill(0);
    this.filled.push(opened);
    return opened;
  }
}

/** Chebyshev's points with both ends, so that no step can hide at an edge. */
const placeOf = (node: number): number => -Math.cos((Math.PI * node) / (NODES - 1));

/** The coefficients of the polynomial through `law` at the nodes, by Newton's differences. null if it misses between them. */
function polynomialOf(law: (u: number) => number): number[] | null {
  const terms = Array.from({ length: NODES }, (_, node) => law(placeOf(node)));
  for (let order = 1; order < NODES; order++)
    for (let i = NODES - 1; i >= order; i--) terms[i] = (terms[i] - terms[i - 1]) / (placeOf(i) - placeOf(i - order));
  for (let node = NODES - 2; node >= 0; node--)
    for (let i = node; i < NODES - 1; i++) terms[i] -= placeOf(node) * terms[i + 1];
  const fits = (u: number): boolean =>
    Math.abs(terms.reduceRight((sum, term) => sum * u + term) - law(u)) <= TOLERANCE * law(u);
  return terms.slice(1).every((_, node) => fits(placeOf(node + 0.5))) ? terms : null;
}

/** A law of |M| that is smooth but for a few places. */
export class TorqueLaw {
  private readonly polynomials = new Map<number, number[] | null>();

  constructor(private readonly at: (torqueNm: number) => number) {}

  /** Σ turns · f, and Σ turns · f · |M|, over the stretch of `block` that `classes` cover. */
  sums({ filled, previous }: ClassMoments, { torqueNm, speedRpm, holdS }: LoadBlock): [number, number] {
    let sum = 0;
    let byTorque = 0;
    for (const own of filled) {
      const terms = this.polynomialIn(own);
      const { middleNm, halfWidthNm, moments } = own;
      for (let j = 0; terms && j < NODES; j++) {
        sum += terms[j] * moments[j];
        byTorque += terms[j] * (middleNm * moments[j] + halfWidthNm * moments[j + 1]);
      }
      for (let i = own.last; !terms && i >= 0; i = previous[i]) {
        const size = Math.abs(torqueNm[i]);
        const term = ((Math.abs(speedRpm[i]) * holdS[i]) / 60) * this.at(size);
        sum += term;
        byTorque += term * size;
      }
    }
    return [sum, byTorque];
  }

  private polynomialIn({ key, middleNm, halfWidthNm }: TorqueClass): number[] | null {
    let terms = this.polynomials.get(key);
    if (terms === undefined) {
      terms = polynomialOf((u) => this.at(middleNm + u * halfWidthNm));
      this.polynomials.set(key, terms);
    }
    return terms;
  }
}
