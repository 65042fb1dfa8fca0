import { formatNamed, MODBUS_FORMATS, WIRE_FORMATS } from './formats/formats.js';
import type { Endpoint } from './links/link.js';
import { serialEndpoint } from './links/serial.js';
import { tcpEndpoint } from './links/tcp.js';
import { LiveSource } from './live-source.js';
import { Bus } from './modbus/bus.js';
import { ModbusFeed } from './modbus/modbus-feed.js';
import type { SourceConfig } from './settings.js';
import type { Source, Surroundings } from './source.js';
import { StreamFeed } from './stream-feed.js';

export const endpointOf = (config: SourceConfig): Endpoint =>
  'path' in config ? serialEndpoint(config) : tcpEndpoint(config);

/** Makes sources, also while others run. RTU units at one port or address share a bus; each Modbus TCP source has its own. */
export function sourceMaker(surroundings: Surroundings): (name: string, config: SourceConfig) => Source {
  const buses = new Map<string, Bus>();

  return (name, config) => {
    const endpoint = endpointOf(config);
    const common = { name, silenceLimitS: config.silenceLimit };
    if (config.type === 'serial' || config.type === 'tcp') {
      const format = formatNamed(WIRE_FORMATS, config.format);
      return new LiveSource(
        { ...common, format: format.name, signal: format.signal(config) },
        (tally, silenceLimitS) =>
          new StreamFeed({ endpoint, format, settings: config, silenceLimitS }, tally, surroundings),
        surroundings,
      );
    }

    const shared = config.type !== 'modbus-tcp';
    const known = shared ? buses.get(endpoint.label) : undefined;
    const bus = known && !known.hasEnded ? known : new Bus(config.type, endpoint, surroundings);
    if (shared) buses.set(endpoint.label, bus);
    const format = formatNamed(MODBUS_FORMATS, config.format);
    const { unitId, timeout: timeoutS, pause: pauseS, pollEvery: pollEveryS } = config;
    const signal = { ...format.signal(config), silenceLimitS: 5 * pollEveryS };
    const unit = { bus, format, settings: config, unitId, timeoutS, pauseS, pollEveryS };
    return new LiveSource(
      { ...common, format: format.name, signal },
      (tally) => new ModbusFeed(unit, tally, surroundings),
      surroundings,
    );
  };
}

export function createSources(configs: Record<string, SourceConfig>, surroundings: Surroundings): Map<string, Source> {
  const createSource = sourceMaker(surroundings);
  return new Map(Object.entries(configs).map(([name, config]) => [name, createSource(name, config)]));
}
