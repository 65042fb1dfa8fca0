import type { Alarms } from '../../alarms/alarms.js';
import type { MqttConfig } from '../../config/mqtt.js';
import type { Readings } from '../../drive/live/readings.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { Telemetry } from '../../messages/telemetry.js';
import type { Clock } from '../../runtime/clock.js';
import type { Component } from '../../runtime/component.js';
import type { Log } from '../../runtime/log.js';
import type { Outbox } from '../../store/outbox.js';
import type { Store } from '../../store/store.js';
import { acknowledge } from './acknowledge.js';
import type { Broker } from './broker.js';
import { Publisher } from './publisher.js';
import { Topics } from './topics.js';

/** Each costs a commit, which acquisition has to wait for. */
const MAX_ACKNOWLEDGEMENTS_PER_S = 200;

interface Dependencies {
  gateway: string;
  readings: Readings;
  store: Store;
  outbox: Outbox;
  alarms: Alarms;
  clock: Clock;
  log: Log;
}

export interface MqttOutput extends Component {
  /** Of the broker in use, without its login. */
  readonly url: string;
  stop(): Promise<void>;
}

/** Returns once the embedded broker listens, and never waits for an external one. Stop it before closing the store. */
export async function startMqtt(config: MqttConfig, deps: Dependencies): Promise<MqttOutput> {
  const { readings, alarms, clock, log } = deps;
  const topics = new Topics(deps.gateway);
  const broker = await openBroker(config, { ...deps, topics, acknowledge: config.acknowledge });
  const publisher = new Publisher({ ...deps, topics });

  const requests = { second: 0, count: 0 };
  broker.start({
    opened: (connection) => publisher.opened(connection),
    closed: () => publisher.closed(),
    acknowledgement: (topic, payload, login) => {
      const second = Math.floor(clock.monotonicS());
      Object.assign(requests, { second, count: second === requests.second ? requests.count + 1 : 1 });
      if (requests.count > MAX_ACKNOWLEDGEMENTS_PER_S) {
        log.warn({}, `MQTT acknowledgements beyond ${MAX_ACKNOWLEDGEMENTS_PER_S} a second are ignored`);
        return;
      }
      const drive = topics.driveOf(topic);
      publisher.sendIfFree(topics.acknowledgementResult(drive, acknowledge(alarms, drive, payload, login)));
    },
  });
  const onTelemetry = (reading: Telemetry): void => publisher.telemetry(reading);
  const onLife = (drive: string, summary: DriveSummary): void => publisher.life(drive, summary);
  readings.on('telemetry', onTelemetry).on('life', onLife);

  return {
    kind: 'output',
    name: 'mqtt',
    get url(): string {
      return broker.url;
    },
    health: () => {
      const { ok, detail } = broker.health();
      return {
        ok,
        detail: publisher.waiting > 0 ? `${detail}; alarms and events waiting: ${publisher.waiting}` : detail,
      };
    },
    metrics: () => [...publisher.metrics(), ...broker.metrics()],
    stop: async () => {
      readings.off('telemetry', onTelemetry).off('life', onLife);
      await publisher.signOff();
      await broker.stop();
      publisher.closed();
    },
  };
}

/** Only the package that this broker needs is loaded. */
async function openBroker(
  config: MqttConfig,
  deps: Dependencies & { topics: Topics; acknowledge: boolean },
): Promise<Broker> {
  if (config.external) return new (await import('./external-broker.js')).ExternalBroker(config.external, deps);
  return (await import('./embedded-broker.js')).EmbeddedBroker.open(config.embedded, deps);
}
