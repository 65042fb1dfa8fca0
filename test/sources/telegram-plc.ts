import { fileURLToPath } from 'node:url';
import { needPython } from '../support/needs.js';
import { startProcess } from '../support/processes.js';

export const TELEGRAM = {
  format: 'telegram',
  bytes: 64,
  samples: 10,
  rate: '200 Hz',
  sequence: { at: 4, type: 'int16' },
  expect: [{ at: 0, type: 'int16', value: 64 }],
  layout: { coil: { at: 8, type: 'text', bytes: 16 }, torque: { at: 24, type: 'float32', stride: 4 } },
};

/** Python's struct and socket. `way` is udp, connect or accept. */
export function startPlc(context, way, { host = '127.0.0.1', port }) {
  const script = fileURLToPath(new URL('telegram-plc.py', import.meta.url));
  const { child } = startProcess(needPython(context, 'struct'), [script, way, host, String(port)]);
  const plc = {
    counter: 32_760,
    /** Holds a torque for so many seconds of the sample clock, twenty telegrams to the second. */
    hold(seconds, torque, coil = '') {
      for (let i = 0; i < Math.round(20 * seconds); i++)
        child.stdin.write(`${JSON.stringify([(plc.counter++ << 16) >> 16, coil, Array(10).fill(torque)])}\n`);
    },
  };
  return plc;
}
