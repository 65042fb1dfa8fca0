/** A mill stand whose signal is a formula, for tests of what the built gateway puts out. */
import { runGateway, tcpInstrument } from '../support/gateway.js';

const STEADY_NM = 60_000;
/** Above the 325 kNm that the catalogue gives as M_Z of the spindle. */
export const PEAK_NM = 400_000;

const lines = (seconds, torqueNm) =>
  Array.from({ length: seconds * 1000 }, (_, i) => `${(torqueNm(i / 1000) + 20 * Math.sin(i * i)).toFixed(1)},60\n`);

const idle = (seconds) => lines(seconds, () => 0);
/** A step that rings at 15 Hz with a damping ratio of 0.1. */
const pass = () => lines(3, (timeS) => STEADY_NM * (1 - Math.exp(-9.4 * timeS) * Math.cos(2 * Math.PI * 15 * timeS)));

/** Three passes, and one sample of `peakNm` in the middle of the last. */
export const threePasses = (peakNm = PEAK_NM) =>
  [idle(3), pass(), idle(3), pass(), idle(3), pass().with(1500, `${peakNm},60\n`), idle(4)].flat().join('');

export const standConfig = (instrument, { drive = 'top', spindle = {}, parts, settings } = {}) => ({
  sources: { stator: instrument.source },
  drives: {
    [drive]: {
      torque: { from: 'stator.torque', unit: 'Nm' },
      speed: { from: 'stator.speed', unit: 'rpm' },
      parts: { spindle: { model: 'voith R 390.8', angle: '4 deg', ...spindle }, ...parts },
      ...settings,
    },
  },
});

/** `again()` starts the gateway once more on the same data. */
export async function runStand(outputs, { env, ...parts } = {}) {
  const instrument = await tcpInstrument({ silenceLimit: '10 min' });
  const config = { ...outputs, ...standConfig(instrument, parts) };
  const gateway = await runGateway(config, { env });
  return { gateway, instrument, config, again: () => runGateway(config, { folder: gateway.folder }) };
}
