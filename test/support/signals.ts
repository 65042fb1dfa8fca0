/** Synthetic samples for calculators and monitors. */

/** mulberry32: uniform in [0, 1), the same for the same seed. */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Normal noise with a standard deviation of 1. */
export function seededNoise(seed) {
  const random = seededRandom(seed);
  return () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

export const sampled = (seconds, rateHz, valueAt) =>
  Float64Array.from({ length: Math.round(seconds * rateHz) }, (_, i) => valueAt(i / rateHz));

const column = (values, count) =>
  typeof values === 'number' ? new Float64Array(count).fill(values) : Float64Array.from(values);

/** What a drive monitor takes. `speed` and each of `inputs` is a constant or an array; `time` gives stamps. */
export function driveSamples({ torque, speed = Number.NaN, rateHz = 1000, time, inputs = {}, ...timing }) {
  const count = torque.length;
  return {
    count,
    intervalS: 1 / rateHz,
    timeS: time ? Float64Array.from(time) : null,
    lostS: 0,
    clockRestarted: false,
    torqueNm: Float64Array.from(torque),
    speedRpm: column(speed, count),
    inputs: new Map(Object.entries(inputs).map(([name, values]) => [name, column(values, count)])),
    ...timing,
  };
}

/** What a calculator takes. */
export function loadBlock({ rateHz = 1000, hold = 1 / rateHz, startS = 0, gapBeforeS = 0, ...samples }) {
  const { count, intervalS, torqueNm, speedRpm, inputs } = driveSamples({ rateHz, ...samples });
  const holdS = column(hold, count);
  let clock = startS;
  const timeS = holdS.map((seconds) => {
    clock += seconds;
    return clock - seconds;
  });
  return { count, intervalS, gapBeforeS, timeS, holdS, torqueNm, speedRpm, inputs, duty: dutyByFormula };
}

const duties = new WeakMap();

/** A method, so that it follows a block that is cut. It is called for every slice, so it keeps its answers. */
function dutyByFormula(exponent) {
  const known = duties.get(this) ?? {};
  duties.set(this, known);
  known[exponent] ??= this.holdS.map(
    (seconds, i) => seconds * Math.abs(this.speedRpm[i]) * Math.abs(this.torqueNm[i]) ** exponent || 0,
  );
  return known[exponent];
}

/** Cuts a block of either kind at these sample numbers. */
export function splitBlock(block, cuts) {
  const edges = [...new Set([0, ...cuts.map((cut) => cut % (block.count + 1)), block.count])].sort((a, b) => a - b);
  return edges.slice(1).map((end, i) => {
    const piece = { ...block, count: end - edges[i] };
    const cut = (values) => values.slice(edges[i], end);
    for (const [key, values] of Object.entries(block)) if (values instanceof Float64Array) piece[key] = cut(values);
    piece.inputs = new Map([...block.inputs].map(([name, values]) => [name, cut(values)]));
    return i === 0 ? piece : { ...piece, gapBeforeS: 0, lostS: 0, clockRestarted: false };
  });
}

/** Feeds each piece to a new calculator that takes over from the last one through JSON. */
export function feedWithRestarts(create, pieces) {
  let calculator = create();
  for (const piece of pieces) {
    calculator.add(piece);
    const state = JSON.parse(JSON.stringify(calculator.save()));
    calculator = create();
    calculator.restore(state);
  }
  return calculator;
}
