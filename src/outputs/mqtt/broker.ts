/** What the publisher needs of a broker, whether it is the embedded one or the plant's. */
import type { Health, Metric } from '../../runtime/component.js';

export interface Publication {
  topic: string;
  payload: string;
  qos: 0 | 1;
  retain: boolean;
}

/** Nothing is kept or sent again once a connection has closed: the outbox is the only queue. */
export interface Connection {
  /** `onAccepted` is called when the broker has confirmed a QoS 1 message, and never if the connection closes first. */
  publish(publication: Publication, onAccepted?: () => void): void;
  /** So much waits to be sent that readings should be skipped. */
  congested(): boolean;
}

export interface BrokerListener {
  opened(connection: Connection): void;
  closed(): void;
  /** A client has published to `DRIVE/ack`. `user` is its login, where the broker tells it. */
  acknowledgement(topic: string, payload: Buffer, user?: string): void;
}

export interface Broker {
  readonly url: string;
  start(listener: BrokerListener): void;
  health(): Health;
  metrics(): Metric[];
  stop(): Promise<void>;
}
