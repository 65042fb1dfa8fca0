import { readPart } from '../../../src/config/duty.js';
import { DriveMonitor } from '../../../src/drive/analysis/drive-monitor.js';
import { driveSamples, sampled, seededNoise } from '../../support/signals.js';
import { stepResponse } from '../transients/bites.js';

/** Its peak rating is 325 kN·m. */
export const SPINDLE = { model: 'voith R 390.8', angle: '4 deg' };
export const TOK = { model: 'reich TOK 410 F2.14', temperature: '50 °C' };

export const sine = (hz, t) => Math.sin(2 * Math.PI * hz * t);
/** From 3 s to 7 s of every 10. */
export const pass = (t, levelNm, hz = 14) =>
  levelNm * (stepResponse((t % 10) - 3, { hz }) - stepResponse((t % 10) - 7, { hz }));

/** Torque and speed are numbers, or functions of the time and of a source of normal noise. */
export function signal(seconds, rateHz, torque, speed: unknown = 60, more = {}) {
  const noise = seededNoise(7);
  const column = (at) => sampled(seconds, rateHz, (t) => (typeof at === 'number' ? at : at(t, noise)));
  return driveSamples({ rateHz, torque: column(torque), speed: column(speed), ...more });
}

export const monitorOf = (part: object | null = SPINDLE, settings = {}) =>
  new DriveMonitor({ parts: part ? { part: readPart(part) } : {}, signal: settings });

export function verdictOf(monitor) {
  const summary = monitor.summary();
  const { validity, parts } = summary;
  const status = Object.fromEntries(parts[0]?.checks.map(({ rule, status }) => [rule, status]) ?? []);
  return { ...summary, ...parts[0], codes: validity.findings.map(({ code }) => code), status };
}

export function judged(samples, part?, settings?) {
  const monitor = monitorOf(part, settings);
  monitor.add(samples);
  monitor.finish();
  return verdictOf(monitor);
}
