/** The natural frequencies of inertias and springs in a row, free at both ends and without damping. */
import type { Train } from '../messages/train.js';

/** Referred to the measured shaft. */
export type ChainMember = Train['chain'][number];

/** Neighbouring inertias add up, and neighbouring springs are in series. What is left takes turns. */
function lumped(chain: readonly ChainMember[]): number[] {
  const values: number[] = [];
  for (const [i, { kind, value }] of chain.entries()) {
    const before = kind === chain[i - 1]?.kind ? values.pop() : undefined;
    values.push(before === undefined ? value : kind === 'inertia' ? before + value : 1 / (1 / before + 1 / value));
  }
  return values;
}

/**
 * Solves det(K − ω²·J) = 0, lowest first and without the zero mode. The chain begins and ends with an inertia.
 *
 * ±ω and 0 are the eigenvalues of a tridiagonal matrix with a zero diagonal, and with √(k/J) of each pair of neighbours
 * beside it. Bisection on its Sturm count finds each to full precision, however much the members differ in size.
 */
export function modesOf(chain: readonly ChainMember[]): number[] {
  const values = lumped(chain);
  const squares = values.slice(1).map((value, i) => (i % 2 === 0 ? value / values[i] : values[i] / value));
  const inertias = (values.length + 1) / 2;
  function modesBelow(omega: number): number {
    let pivot = -omega;
    let count = 1;
    for (const square of squares) {
      pivot = -omega - square / pivot;
      if (pivot < 0) count++;
    }
    return count - inertias;
  }
  return Array.from({ length: inertias - 1 }, (_, mode) => {
    let [low, high] = [0, 2 * Math.sqrt(Math.max(...squares))];
    for (let middle = high / 2; middle > low && middle < high; middle = (low + high) / 2) {
      if (modesBelow(middle) > mode) high = middle;
      else low = middle;
    }
    return high / (2 * Math.PI);
  });
}

/** With the measured ringing beside the mode that is nearest to it. */
export function withRinging({ modesHz, chain }: Omit<Train, 'ringing'>, frequencyHz: number | null): Train {
  if (frequencyHz === null) return { modesHz, chain, ringing: null };
  const away = (hertz: number): number => Math.abs(Math.log(frequencyHz / hertz));
  const modeHz = modesHz.reduce((nearest, each) => (away(each) < away(nearest) ? each : nearest));
  return { modesHz, chain, ringing: { frequencyHz, modeHz, deviation: frequencyHz / modeHz - 1 } };
}
