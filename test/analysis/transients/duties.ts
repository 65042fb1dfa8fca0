/** Made-up duties that are no rolling, or not only. Each gives the torque, and the speed where it matters. */
import { sampled, seededNoise, seededRandom } from '../../support/signals.js';
import { stepResponse } from './bites.js';

export const RATE_HZ = 500;

/** The shaft torque of one mass on a spring under `loadAt`, with noise. */
function throughShaft(seconds, loadAt, { hz = 14, zeta = 0.05, noiseNm = 200, seed = 1 } = {}) {
  const [noise, omega, stepS] = [seededNoise(seed), 2 * Math.PI * hz, 1 / RATE_HZ / 4];
  let [torque, rate] = [loadAt(0), 0];
  return sampled(seconds, RATE_HZ, (t) => {
    for (let step = 0; step < 4; step++) {
      rate += stepS * (omega ** 2 * (loadAt(t) - torque) - 2 * zeta * omega * rate);
      torque += stepS * rate;
    }
    return torque + noiseNm * noise();
  });
}

/** Every 10 s: speed up for 1 s, roll for 4 s, brake for 1 s, and turn round. */
export function reversingStand(passes, accelerationNm) {
  const sign = (t) => (Math.floor(t / 10) % 2 === 0 ? 1 : -1);
  const during = (t, from, to) => Number(t % 10 >= from && t % 10 < to);
  const loadAt = (t) => sign(t) * (100e3 * during(t, 3, 7) + accelerationNm * (during(t, 1, 2) - during(t, 8, 9)));
  const speedAt = (t) => 60 * sign(t) * Math.max(0, Math.min(1, (t % 10) - 1, 9 - (t % 10)));
  return { torque: throughShaft(10 * passes, loadAt), speed: sampled(10 * passes, RATE_HZ, speedAt) };
}

/** A level that `levelOf` draws anew after each time that `holdOf` draws. */
function levels(seed, holdOf, levelOf) {
  const random = seededRandom(seed);
  let [untilS, levelNm] = [0, 0];
  return (t) => {
    if (t >= untilS) [untilS, levelNm] = [t + holdOf(random()), levelOf(random(), t)];
    return levelNm;
  };
}

function lumps(seed, perS, lastS) {
  const random = seededRandom(seed);
  let [loadNm, atS] = [0, 0];
  return (t) => {
    if (t > atS)
      loadNm = loadNm * Math.exp((atS - t) / lastS) + (random() < perS / RATE_HZ ? -40e3 * Math.log(random()) : 0);
    atS = t;
    return 10e3 + loadNm;
  };
}

function blows(seed, perS) {
  const random = seededRandom(seed);
  let open: number[][] = [];
  let atS = 0;
  return (t) => {
    if (t > atS && random() < perS / RATE_HZ) open = [...open, [t + 0.1 + 0.7 * random(), 20e3 + 60e3 * random()]];
    atS = t;
    open = open.filter(([endS]) => endS > t);
    return open.reduce((sum, [, loadNm]) => sum + loadNm, 10e3);
  };
}

export const CRUSHERS = {
  'lumps that are ground away': (seconds) => throughShaft(seconds, lumps(1, 1.5, 0.5)),
  'stones that break at once': (seconds) => throughShaft(seconds, blows(2, 1.2)),
  'a load that jumps about': (seconds) =>
    throughShaft(
      seconds,
      levels(
        3,
        (r) => 0.1 + r,
        (r) => 5e3 + 100e3 * r * r,
      ),
    ),
};

const smoothly = (seconds, loadAt) => throughShaft(seconds, loadAt, { hz: 3, zeta: 1, noiseNm: 2 });
const POINTS = [100, 400, 150, 600, 250, 800, 200, 500];
const setPoint = (t) => POINTS[Math.floor(t / 5) % POINTS.length];

export const BENCHES = {
  'a controller that settles without overshoot': (seconds) => smoothly(seconds, setPoint),
  'steps that ring a little': (seconds) => throughShaft(seconds, setPoint, { zeta: 0.3, noiseNm: 2 }),
  'two set points': (seconds) =>
    sampled(seconds, RATE_HZ, (t) => 200 + 200 * (stepResponse((t % 10) - 2) - stepResponse((t % 10) - 7))),
};
