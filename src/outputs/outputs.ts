import type { Config } from '../config/schema.js';
import type { OutputDependencies } from './output.js';
import type { OutputRunner } from './runner.js';

type Start = (config: Config, deps: OutputDependencies) => Promise<OutputRunner | undefined>;

/** Every output. Its code is loaded only when the configuration asks for it. */
const OUTPUTS: Start[] = [
  async ({ mqtt }, deps) => (await import('./mqtt/mqtt.js')).startMqtt(mqtt, deps),
  async ({ influx }, deps) => influx && (await import('./influx/influx.js')).startInflux(influx, deps),
];

/** One at a time, so that the caller can stop those that run when a later one cannot start. */
export async function* startOutputs(config: Config, deps: OutputDependencies): AsyncGenerator<OutputRunner> {
  for (const start of OUTPUTS) {
    const output = await start(config, deps);
    if (output) yield output;
  }
}
