import { tcpInstrument } from '../support/gateway.js';
import { until } from '../support/processes.js';

/** One drive with one spindle, whose peak rating is far below 100 kN·m, behind a TCP port. */
export async function smallMill(sourceSettings) {
  const instrument = await tcpInstrument(sourceSettings);
  const drive = {
    torque: { from: 'stator.torque', unit: 'Nm' },
    speed: { from: 'stator.speed', unit: 'rpm' },
    parts: { spindle: { model: 'voith S 180.5', angle: '4 deg' } },
  };
  return {
    instrument,
    config: { sources: { stator: instrument.source }, drives: { mill: drive } },
    /** Sends samples at 60 rpm, and returns the totals that hold them. */
    async feed(gateway, torquesNm) {
      const totals = () => gateway.get('/api/drives/mill');
      const { used } = (await totals()).samples;
      await instrument.send(torquesNm.map((torqueNm) => `${torqueNm},60\n`).join(''));
      await until(async () => (await totals()).samples.used === used + torquesNm.length);
      return totals();
    },
  };
}

export const steady = (count) => Array(count).fill(1000);
