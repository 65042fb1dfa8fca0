/** Gated rainflow with its matrix, on 10 M samples in memory. */
import { Rainflow } from '../dist/analysis/rainflow.js';
import { Random } from '../dist/simulator/random.js';
import { median, rounded, show, verdict } from './support/figures.js';

const SAMPLES = 1e7;
const BLOCK = 2048;
const RUNS = 7;
/** Each signal has a standard deviation of about 1 kN·m. The gate is one class of a 64-class matrix. */
const GATE_NM = 125;
const random = new Random(1);

/** The baselines are stated figures for the C library a-ma72/rainflow, which is not run here. */
const SIGNALS = [
  {
    name: 'smooth signal',
    baseline: 100e6,
    target: 100e6,
    at: (i) => 1200 * Math.sin(i / 160) + 700 * Math.sin(i / 17),
  },
  { name: 'white noise', baseline: 50e6, target: 60e6, at: () => 1000 * random.noise() },
];

export function rainflow() {
  for (const { name, baseline, target, at } of SIGNALS) {
    const signal = Float64Array.from({ length: SAMPLES }, (_, i) => at(i));
    let counter;
    const rates = Array.from({ length: RUNS }, () => {
      counter = new Rainflow(GATE_NM);
      const startMs = performance.now();
      for (let from = 0; from < SAMPLES; from += BLOCK) {
        const torqueNm = signal.subarray(from, from + BLOCK);
        counter.add({ torqueNm, count: torqueNm.length });
      }
      counter.matrix();
      return (1000 * SAMPLES) / (performance.now() - startMs);
    });
    const perS = median(rates);
    const against = `${rounded(perS / baseline)}× the stated baseline ${verdict(`${target / 1e6} M`, perS >= target)}`;
    show(`${name}, ${rounded(counter.figures().cycles)} cycles`, `${rounded(perS / 1e6)} M samples/s, ${against}`);
  }
}
