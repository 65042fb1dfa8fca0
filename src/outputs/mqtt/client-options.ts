import type { IClientOptions } from 'mqtt';
import type { ExternalBrokerConfig } from '../../config/mqtt.js';

/** How long a broker may be silent, or confirm nothing. */
export const patienceMsOf = ({ keepAliveS }: ExternalBrokerConfig): number => keepAliveS * 1500;

/**
 * For the broker at `turn`. Each attempt has a client of its own, with the library's reconnection off. That leaves no
 * queue inside the library to grow or to reorder messages, and a refused login is one more failed attempt.
 */
export function clientOptions(config: ExternalBrokerConfig, turn: number, gateway: string): IClientOptions {
  const { username, password } = config.brokers[turn];
  return {
    username,
    password,
    // The same id each time makes the broker drop our half-dead connection when we return.
    clientId: config.clientId ?? `shaftwatch-${gateway}`,
    protocolVersion: 4,
    keepalive: config.keepAliveS,
    connectTimeout: Math.min(patienceMsOf(config), 10_000),
    reconnectPeriod: 0,
    queueQoSZero: false,
    // The cache is 65,536 small buffers, and saves nothing at our rates.
    writeCache: false,
  };
}
