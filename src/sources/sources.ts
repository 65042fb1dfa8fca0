import { listenHost } from '../settings/listener.js';
import { formatNamed, MODBUS_FORMATS } from './formats/formats.js';
import type { Endpoint } from './links/link.js';
import { TcpListener, udpEndpoint } from './links/listeners.js';
import { portIdentity } from './links/port-names.js';
import { serialEndpoint } from './links/serial.js';
import { tcpEndpoint } from './links/tcp.js';
import { LiveSource } from './live-source.js';
import { Bus } from './modbus/bus.js';
import { ModbusFeed } from './modbus/modbus-feed.js';
import { protocolOf } from './protocols.js';
import { type LinkConfig, listens, type SourceConfig, wireFormatOf } from './settings.js';
import type { Source, Surroundings } from './source.js';
import { StreamFeed } from './stream-feed.js';

type ModbusConfig = Extract<SourceConfig, { unitId: number }>;

export function endpointOf(config: LinkConfig): Endpoint {
  if ('path' in config) return serialEndpoint(config);
  if (config.type === 'udp') return udpEndpoint(config);
  const address = { ...config, host: listenHost.parse(config.host) };
  return listens(config) ? new TcpListener(address) : tcpEndpoint(address);
}

const lineOf = (config: ModbusConfig): string =>
  'path' in config ? portIdentity(config.path) : `${config.type} ${config.host.toLowerCase()} ${config.port}`;

/** Makes sources, also while others run. Modbus units at one port or address share a bus: many gateways take one connection. */
export function sourceMaker(surroundings: Surroundings): (name: string, config: SourceConfig) => Source {
  const buses = new Map<Bus, ModbusConfig>();

  function busFor(config: ModbusConfig): Bus {
    const line = lineOf(config);
    for (const [bus, first] of buses) {
      if (bus.hasEnded) buses.delete(bus);
      else if (lineOf(first) === line) return bus;
    }
    const bus = new Bus(config.type, endpointOf(config), surroundings);
    buses.set(bus, config);
    return bus;
  }

  return (name, config) => {
    const { warmUp: warmUpS } = config;
    const common = { name, silenceLimitS: config.silenceLimit };
    const protocol = protocolOf(config);
    if (protocol) {
      const outline = { ...common, format: protocol.name, signal: protocol.signal(config) };
      return new LiveSource(outline, (tally) => protocol.createFeed(config, tally, surroundings), surroundings);
    }
    if (!('unitId' in config)) {
      const format = wireFormatOf(config);
      return new LiveSource(
        { ...common, format: format.name, signal: format.signal(config) },
        (tally, silenceLimitS) =>
          new StreamFeed(
            { endpoint: endpointOf(config as LinkConfig), format, settings: config, warmUpS, silenceLimitS },
            tally,
            surroundings,
          ),
        surroundings,
      );
    }

    const format = formatNamed(MODBUS_FORMATS, config.format);
    const { unitId, timeout: timeoutS, pause: pauseS, pollEvery: pollEveryS, echo = false } = config;
    const signal = { ...format.signal(config), silenceLimitS: 5 * pollEveryS };
    const unit = { bus: busFor(config), format, settings: config, unitId, timeoutS, pauseS, pollEveryS, warmUpS, echo };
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
