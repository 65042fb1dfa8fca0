/** What the MQTT output needs of a broker, whether it is the embedded one or the plant's. */
import type { Health, Metric } from '../../runtime/component.js';

/** Each message is confirmed by itself. 64 unconfirmed ones fill a slow link, and are few enough to send again. */
export const IN_FLIGHT = { batchSize: 1, batchesInFlight: 64 };
/** A connection that ends sooner counts as a failure, so that a broker that throws us out is not hammered. */
export const STABLE_S = 5;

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
  /** `onAnswered` is called when the broker has shown that it is still there. */
  ping(onAnswered: () => void): void;
  /** So much waits to be sent that readings should be skipped. */
  congested(): boolean;
}

export interface BrokerListener {
  opened(connection: Connection): void;
  /** The connection could not be opened, or has ended. `hungUp`: the broker ended it. */
  failed(problem: string, hungUp?: boolean): void;
  /** The will of an earlier connection may have replaced our status by now. */
  statusInDoubt(): void;
  /** A client has published to `DRIVE/ack`. `user` is its login, where the broker tells it. */
  request(topic: string, payload: Buffer, user?: string): void;
  /** What the broker retained on one of our alarm topics before this connection. */
  retainedAlarm(topic: string, payload: Buffer): void;
}

export interface Broker {
  readonly url: string;
  readonly activity: string;
  readonly addresses: number;
  /** Each call tries the next address. */
  connect(listener: BrokerListener): void;
  remarks?(): Health[];
  metrics(): Metric[];
  stop(): Promise<void>;
}
