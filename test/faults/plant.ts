/** The things around a gateway that the fault run breaks: links, the broker and the power. */

import { closeSync, constants, cpSync, mkdirSync, openSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { tcpInstrument } from '../support/gateway.js';
import { startMosquitto } from '../support/mosquitto.js';
import { scratchFolder, serialCable } from '../support/processes.js';
import { preloaded } from './preload.js';

export const RATE_HZ = 1000;
export const SPEED_RPM = 120;

/** Streams while `running`, and counts what it has `sent`. It never makes up for lost time. */
function streaming(link) {
  const instrument = {
    ...link,
    running: false,
    sent: 0,
    send(torquesNm) {
      instrument.sent += torquesNm.length;
      link.write(torquesNm.map((torqueNm) => `${torqueNm},${SPEED_RPM}\n`).join(''));
    },
  };
  const tenMilliseconds = Array.from({ length: RATE_HZ / 100 }, (_, index) => 1000 + index);
  const timer = setInterval(() => instrument.running && instrument.send(tenMilliseconds), 10);
  onTestFinished(() => clearInterval(timer));
  return instrument;
}

export async function networkInstrument() {
  const { source, hangUp, write } = await tcpInstrument();
  let plugged = true;
  return streaming({
    source,
    write: (text) => (plugged ? write(text) : hangUp()),
    unplug() {
      plugged = false;
      hangUp();
    },
    plugIn() {
      plugged = true;
    },
  });
}

export async function serialInstrument(context) {
  let cable = null;
  let port = null;
  async function plugIn() {
    cable = await serialCable(context, cable?.folder);
    port = openSync(cable.deviceEnd, constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  }
  function unplug() {
    if (port !== null) closeSync(port);
    port = null;
    return cable.stop();
  }
  function write(text) {
    try {
      if (port !== null) writeSync(port, text);
    } catch (error) {
      // A line that nobody reads overflows.
      if (error.code !== 'EAGAIN') throw error;
    }
  }
  await plugIn();
  onTestFinished(unplug);
  const format = { format: 'lines', fields: ['torque', 'speed'], rate: `${RATE_HZ} Hz` };
  return streaming({
    source: { type: 'serial', path: cable.gatewayEnd, baudRate: 921_600, ...format },
    write,
    unplug,
    plugIn,
  });
}

/** A Mosquitto that keeps its sessions over a restart, as a plant's broker does. */
export async function plantBroker(context) {
  const settings = `allow_anonymous true\npersistence true\npersistence_location ${scratchFolder()}/\nmax_queued_messages 0`;
  let process = await startMosquitto(context, { settings });
  const { port, url } = process;
  return {
    url,
    async stop() {
      await process?.stop();
      process = null;
    },
    async start() {
      process ??= await startMosquitto(context, { port, settings });
    },
  };
}

/** Start the gateway with `env`. After a kill, `cut()` throws away all that it had not synced. */
export function mainsSupply(context, dataDir) {
  const { folder, library } = preloaded(context, 'power-cut');
  const synced = join(folder, 'synced');
  mkdirSync(synced);
  return {
    env: { LD_PRELOAD: library, SYNCED_COPIES: synced },
    cut() {
      rmSync(dataDir, { recursive: true });
      cpSync(synced, dataDir, { recursive: true, filter: (path) => !path.endsWith('.new') });
    },
  };
}
