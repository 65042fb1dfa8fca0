// Each equal slot of the shaft's angle takes the mean of the torque over it, with straight lines between samples.
import { HOLD, ROOM, SPEED, TORQUE } from './block';

/** The angle that one step from sample to sample may cover, in slots. */
const MAX_STEP_SLOTS: i32 = 8;

/** The slots that one call fills, as single floats. */
export const ORDER_SLOTS: usize = memory.data(4 * (MAX_STEP_SLOTS * ROOM + 2), 16);
/** In and out: angle, area, spacing, and the last torque, speed and hold. Out: how many slots were filled. */
export const ORDER_STATE: usize = memory.data(7 * 8, 16);

/** Goes on until `wanted` slots are filled, or a step is too long or not known. Returns the first sample that it left. */
export function trackOrders(from: usize, to: usize, wanted: usize, slotsPerRpmS: f64, standstillRpm: f64): usize {
  let angle = load<f64>(ORDER_STATE);
  let area = load<f64>(ORDER_STATE, 8);
  let spacing = load<f64>(ORDER_STATE, 16);
  let lastNm = load<f64>(ORDER_STATE, 24);
  let lastRpm = load<f64>(ORDER_STATE, 32);
  let lastHoldS = load<f64>(ORDER_STATE, 40);
  let filled: usize = 0;
  let i = from;
  for (; i < to && filled < wanted; i++) {
    const torque = load<f64>(i * 8, TORQUE);
    const speed = abs(load<f64>(i * 8, SPEED));
    let step = (speed + lastRpm) * lastHoldS * slotsPerRpmS;
    if (speed < standstillRpm) step = 0;
    if (!(step <= f64(MAX_STEP_SLOTS))) break;
    spacing += step * step;
    while (angle + step >= 1 && filled < wanted) {
      const rest = 1 - angle;
      const boundaryNm = lastNm + ((torque - lastNm) * rest) / step;
      store<f32>(filled++ * 4, f32(0.5 * (area + (lastNm + boundaryNm) * rest)), ORDER_SLOTS);
      lastNm = boundaryNm;
      step -= rest;
      angle = 0;
      area = 0;
    }
    angle += step;
    area += (lastNm + torque) * step;
    lastNm = torque;
    lastRpm = speed;
    lastHoldS = load<f64>(i * 8, HOLD);
  }
  store<f64>(ORDER_STATE, angle);
  store<f64>(ORDER_STATE, area, 8);
  store<f64>(ORDER_STATE, spacing, 16);
  store<f64>(ORDER_STATE, lastNm, 24);
  store<f64>(ORDER_STATE, lastRpm, 32);
  store<f64>(ORDER_STATE, lastHoldS, 40);
  store<f64>(ORDER_STATE, f64(filled), 48);
  return i;
}
