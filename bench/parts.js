/** The processor time of a drive's analysis with a joint shaft alone, and with one and eleven more parts of each kind. */
import { readPart } from '../dist/config/duty.js';
import { DriveMonitor } from '../dist/drive/analysis/drive-monitor.js';
import { rounded, show } from './support/figures.js';

const COUNT = 8192;
const BLOCKS = 12;
const ROUNDS = 25;
const JOINT = { model: 'voith R 390.8', angle: '4 deg' };
const BALL = {
  model: 'rolling-bearing',
  elements: 'ball',
  ratings: { dynamicLoad: '500 kN', staticLoad: '3000 kN', fatigueLoad: '20 kN' },
  radialLoad: { constant: '2 kN', perKNm: '1 kN' },
};
const FULL = { ...BALL, axialLoad: { perKNm: '2 kN' }, loadFactors: { f0: 13 }, viscosityRatio: 2, contamination: 0.5 };
const gear = (knee) => ({ model: 'gear', material: 'case-hardened', ratings: { rootTorque: knee, flankTorque: knee } });
const KINDS = {
  'ball bearing': BALL,
  'with f0 and a_ISO': FULL,
  'with a channel too': { ...FULL, axialLoad: { from: 'plc.thrust', unit: 'N' } },
  gear: gear('90 kNm'),
  'gear across its knee': gear('45 kNm'),
};

const torqueNm = Float64Array.from({ length: COUNT }, (_, i) => 4e4 + 1e4 * Math.sin(i / 100) + 100 * Math.sin(i * i));
const block = {
  ...{ count: COUNT, intervalS: 1e-4, timeS: null, lostS: 0, clockRestarted: false, torqueNm },
  speedRpm: new Float64Array(COUNT).fill(60),
  inputs: new Map([['plc.thrust', torqueNm]]),
};

/** In nanoseconds a sample: the best round of each, taken in turns. */
function timesOf(...drives) {
  const monitors = drives.map((more) => new DriveMonitor({ parts: { ...[JOINT, ...more].map(readPart) } }));
  const best = monitors.map(() => Number.POSITIVE_INFINITY);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, monitor] of monitors.entries()) {
      const before = process.cpuUsage();
      for (let n = 0; n < BLOCKS; n++) monitor.add(block);
      const { user, system } = process.cpuUsage(before);
      best[i] = Math.min(best[i], (1000 * (user + system)) / (BLOCKS * COUNT));
    }
  }
  return best;
}

export function parts() {
  for (const [name, part] of Object.entries(KINDS)) {
    const [none, one, eleven] = timesOf([], [part], Array(11).fill(part));
    show(
      name,
      `${rounded(none)} ns a sample without; the first adds ${rounded(one - none)}, each further one ${rounded((eleven - one) / 10)}`,
    );
  }
}
