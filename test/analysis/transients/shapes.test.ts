/** Bites that swing far, slowly or early, and signals that only look like one. */
import { expect, test } from 'vitest';
import { sampled, seededNoise } from '../../support/signals.js';
import { dampedHz, eventsOf, passes, stepResponse, stepTaf, within } from './bites.js';

const fading = (t, { hz, zeta }) => Math.exp((-2 * Math.PI * hz * zeta * t) / Math.sqrt(1 - zeta ** 2));

/** Each gives the share of the steady torque, `t` seconds after the bite. */
const SHAPES = {
  'a smooth rise': (t, { hz, zeta, taf }) =>
    t < 0.5 / hz
      ? (taf * (1 - Math.cos(2 * Math.PI * hz * t))) / 2
      : 1 - (taf - 1) * fading(t - 0.5 / hz, { hz, zeta }) * Math.cos(2 * Math.PI * hz * t),
  'a blow': (t, { hz, zeta, taf }) => 1 + (taf - 1) * fading(t, { hz, zeta }) * Math.cos(2 * Math.PI * hz * t),
  'a level that settles': (t, { hz, zeta, taf }) =>
    1 - Math.exp(-t / 0.03) + (taf - 1) * fading(t, { hz, zeta }) * Math.sin(2 * Math.PI * hz * t),
};

test.each([
  { shape: 'a smooth rise', hz: 3, zeta: 0.1, taf: 3.4, atS: 2 },
  { shape: 'a smooth rise', hz: 3, zeta: 0.02, taf: 3.5, atS: 0.45 },
  { shape: 'a smooth rise', hz: 5, zeta: 0.01, taf: 3, atS: 2 },
  { shape: 'a smooth rise', hz: 80, zeta: 0.2, taf: 1.3, atS: 2 },
  { shape: 'a blow', hz: 18, zeta: 0.02, taf: 3.5, atS: 2 },
  { shape: 'a blow', hz: 8, zeta: 0.01, taf: 2.6, atS: 2 },
  { shape: 'a level that settles', hz: 18, zeta: 0.02, taf: 3.5, atS: 0.05 },
  { shape: 'a level that settles', hz: 12, zeta: 0.1, taf: 1.3, atS: 2 },
])('$shape to $taf at $hz Hz and ζ = $zeta, after $atS s, is one bite', ({ shape, atS, ...drive }) => {
  const clean = sampled(atS + 6, 2000, (t) => (t >= atS && t < atS + 4 ? SHAPES[shape](t - atS, drive) : 0));
  const noise = seededNoise(5);
  const events = eventsOf(
    clean.map((share) => -8e5 * (share + 0.001 * noise())),
    2000,
  );
  expect(events).toMatchObject([{ kind: 'bite', complete: true }]);
  within(events[0].taf, Math.max(...clean), 0.02);
  within(events[0].ringingHz, drive.hz, 0.02);
  within(events[0].durationS, 4, 0.05);
});

test.each([3, 8, 12].flatMap((hz) => [0.05, 0.2].map((atS) => ({ hz, atS }))))(
  'a step that rings at $hz Hz is found $atS s after the start',
  ({ hz, atS }) => {
    const drive = { hz, zeta: 0.02 };
    const events = eventsOf(passes([[atS, 9, 20]], { seconds: 2, noise: 0.1, ...drive }));
    expect(events).toMatchObject([{ kind: 'bite', complete: false }]);
    within(events[0].taf, stepTaf(drive.zeta), 0.02);
    within(events[0].ringingHz, dampedHz(drive), 0.02);
  },
);

test('a converter that flickers by one count shows no bite', () => {
  for (let seed = 1; seed <= 10; seed++) {
    const noise = seededNoise(seed);
    const counts = sampled(60, 500, () => Math.round(0.2 * noise()));
    expect(eventsOf(counts, 500)).toEqual([]);
  }
});

test('a steady vibration whose recording starts in a trough is no bite', () => {
  for (const hz of [3, 8, 25]) {
    expect(eventsOf(sampled(5, 1000, (t) => 1000 * stepResponse(t, { hz, zeta: 0 })))).toEqual([]);
  }
});
