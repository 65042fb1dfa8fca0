// Four-point rainflow counting (ISO 12110-2): first the reversals behind a gate, then the cycles that they close.

export const ROOM: i32 = 2048;
export const MAX_RESIDUE: i32 = 1024;
/** A signal is judged restless or not by so many samples, if more than so many of them reverse it. */
const STRETCH: i32 = 128;
const RESTLESS: i32 = 12;

export const SAMPLES: usize = memory.data(8 * ROOM, 16);
export const RESIDUE: usize = memory.data(8 * (MAX_RESIDUE + 1), 16);
/** In and out: the furthest point since the last reversal, the direction (±1), and the depth of the residue. */
export const STATE: usize = memory.data(3 * 8, 16);

/** Each reversal is a torque, and the sample that confirms it. */
const REVERSALS: usize = memory.data(16 * (ROOM + 1), 16);

/** A cycle takes at least one reversal away, so there are no more than came in or were waiting. */
export const MOST_CYCLES: i32 = ROOM + MAX_RESIDUE;
export const FROM: usize = memory.data(8 * MOST_CYCLES, 16);
export const TO: usize = memory.data(8 * MOST_CYCLES, 16);
export const COUNT: usize = memory.data(8 * MOST_CYCLES, 16);
export const SAMPLE: usize = memory.data(4 * MOST_CYCLES, 16);

/** Both finders write at `reversal`, and return where the next one goes. */
function findFewReversals(from: usize, to: usize, gate: f64, reversal: usize): usize {
  let direction = load<f64>(STATE, 8);
  let furthest = direction * load<f64>(STATE);
  for (let i = from; i < to; i++) {
    const onward = direction * load<f64>(i * 8, SAMPLES);
    if (onward > furthest) {
      furthest = onward;
    } else if (furthest - onward > gate) {
      store<f64>(reversal, direction * furthest);
      store<usize>(reversal, i, 8);
      reversal += 16;
      furthest = -onward;
      direction = -direction;
    }
  }
  store<f64>(STATE, direction * furthest);
  store<f64>(STATE, direction, 8);
  return reversal;
}

/** The same with masks in place of branches, which noise would make the processor guess wrong. Only lane 0 counts. */
function findManyReversals(from: usize, to: usize, gate: f64, reversal: usize): usize {
  const gates = f64x2.splat(gate);
  const signBit = f64x2.splat(-0.0 * gate);
  let falls = v128.and(v128.load64_splat(STATE, 8), signBit);
  let furthest = v128.xor(v128.load64_splat(STATE), falls);
  for (let i = from; i < to; i++) {
    const onward = v128.xor(v128.load64_splat(i * 8, SAMPLES), falls);
    const reverses = f64x2.gt(f64x2.sub(furthest, onward), gates);
    v128.store(reversal, v128.xor(furthest, falls));
    store<usize>(reversal, i, 8);
    reversal += i32x4.extract_lane(reverses, 0) & 16;
    furthest = v128.bitselect(v128.xor(onward, signBit), f64x2.pmax(furthest, onward), reverses);
    falls = v128.xor(falls, v128.and(reverses, signBit));
  }
  v128.store64_lane(STATE, v128.xor(furthest, falls), 0);
  store<f64>(STATE, copysign<f64>(1, f64x2.extract_lane(falls, 0)), 8);
  return reversal;
}

function close(cycle: usize, from: f64, to: f64, count: f64, sample: usize): void {
  store<f64>(cycle * 8, from, FROM);
  store<f64>(cycle * 8, to, TO);
  store<f64>(cycle * 8, count, COUNT);
  store<usize>(cycle * 4, sample, SAMPLE);
}

/** Counts `count` samples, of which the first has the number `first`. Returns how many cycles they closed. */
export function countCycles(count: usize, gate: f64, first: usize): usize {
  // The first reversal is a peak if the signal rises, and from there they alternate.
  let sign = load<f64>(STATE, 8);
  let end = REVERSALS;
  for (let from: usize = 0, before = end; from < count; from += STRETCH) {
    const to = min(count, from + STRETCH);
    const isRestless = end - before > usize(RESTLESS * 16);
    before = end;
    end = isRestless ? findManyReversals(from, to, gate, end) : findFewReversals(from, to, gate, end);
  }

  let top = RESIDUE + usize(load<f64>(STATE, 16)) * 8;
  let cycles: usize = 0;
  for (let reversal = REVERSALS; reversal < end; reversal += 16, sign = -sign) {
    const d = load<f64>(reversal);
    const sample = first + load<usize>(reversal, 8);
    for (; top >= RESIDUE + 24; top -= 16) {
      const b = load<f64>(top - 16);
      const c = load<f64>(top - 8);
      // b–c closes if it lies within a–d.
      if (i32(sign * d < sign * b) | i32(sign * c < sign * load<f64>(top - 24))) break;
      inline.always(close(cycles++, b, c, 1, sample));
    }
    store<f64>(top, d);
    top += 8;
    if (top > RESIDUE + MAX_RESIDUE * 8) {
      inline.always(close(cycles++, load<f64>(RESIDUE), load<f64>(RESIDUE, 8), 0.5, sample));
      memory.copy(RESIDUE, RESIDUE + 8, MAX_RESIDUE * 8);
      top -= 8;
    }
  }
  store<f64>(STATE, f64((top - RESIDUE) / 8), 16);
  return cycles;
}
