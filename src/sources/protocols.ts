import { mqttProtocol } from './mqtt/mqtt.js';
import { opcUaProtocol } from './opcua/opcua.js';
import type { Protocol } from './protocol.js';

export const PROTOCOLS: Protocol[] = [mqttProtocol, opcUaProtocol];

export const protocolOf = ({ type }: { type: string }): Protocol | undefined =>
  PROTOCOLS.find(({ name }) => name === type);
