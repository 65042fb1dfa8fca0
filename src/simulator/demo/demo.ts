import { demoRoutes } from '../../api/routes/demo.js';
import { parseConfig } from '../../config/load.js';
import { startGateway } from '../../gateway/gateway.js';
import { systemClock } from '../../runtime/clock.js';
import { splitChannel } from '../../settings/fields.js';
import { MeasuringDevice } from '../device.js';
import { statorStream } from '../instruments/stator.js';
import type { Plant } from '../plant.js';
import { Player } from '../player.js';
import { listenOnTcp } from '../ports.js';
import { enterMonth } from './month.js';
import { playPast, RewoundClock } from './past.js';
import { createMachines, DRIVES, LOAD_SHARING, PAST_S } from './works.js';
import { enterSnapshots, withHousing } from './worn-bearing.js';

const LOOPBACK = '127.0.0.1';

export interface Demo {
  url: string;
  mqttUrl: string;
  broken: Promise<void>;
  stop(): Promise<void>;
}

/** A stator on a loopback port of its own. `source` is how a gateway reaches it. */
async function startStator(plant: Plant): Promise<{ source: object; stop(): Promise<void> }> {
  const port = await listenOnTcp(LOOPBACK, 0);
  const sensor = statorStream.connectTo(plant);
  const device = new MeasuringDevice(plant, sensor, { bootId: 1 });
  const player = new Player({ device, pace: 1, faults: [], seed: 1 }, port, systemClock);
  return {
    source: { type: 'tcp', host: LOOPBACK, port: port.port, ...sensor.source },
    stop: () => {
      player.stop();
      return port.close();
    },
  };
}

/** An ordinary gateway that reads simulated machines over TCP. */
export async function startDemo(dataDir: string, httpPort: number): Promise<Demo> {
  const { cell, ...others } = createMachines('live');
  const machines: Record<string, Plant> = { ...others, ...withHousing(cell) };
  const stators = await Promise.all(
    Object.entries(machines).map(async ([name, plant]) => ({ name, ...(await startStator(plant)) })),
  );
  const stopStators = (): Promise<unknown> => Promise.all(stators.map(({ stop }) => stop()));
  try {
    const config = parseConfig({
      gateway: 'demo',
      dataDir,
      logLevel: 'error',
      http: { port: httpPort },
      sources: Object.fromEntries(stators.map(({ name, source }) => [name, source])),
      drives: DRIVES,
      loadSharing: LOAD_SHARING,
    });
    const overloads = new Map(
      Object.entries(config.drives).map(([drive, { torque }]) => {
        const [source, channel] = splitChannel(torque?.from ?? '');
        const plant = machines[source];
        return [drive, () => plant.overload(plant.channels.findIndex(({ name }) => name === channel))];
      }),
    );
    const clock = new RewoundClock(PAST_S);
    const gateway = await startGateway(config, {
      clock,
      simulated: true,
      routes: demoRoutes({ overloads, historyUntilMs: clock.presentMs, clock }),
      async beforeStart(core): Promise<void> {
        enterMonth(core, createMachines('month'), clock.wallMs());
        await playPast(core, createMachines('past'), clock);
        await enterSnapshots(core.drives.get('engine-bench'), clock.presentMs - 1000 * PAST_S);
      },
    });
    return {
      url: gateway.url,
      mqttUrl: gateway.mqttUrl,
      broken: gateway.broken,
      stop: async () => {
        await gateway.stop();
        await stopStators();
      },
    };
  } catch (error) {
    await stopStators();
    throw error;
  }
}
