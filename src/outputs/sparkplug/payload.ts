/** The part of Sparkplug B's payload that we use. The numbers are those of Sparkplug 3.0.0, chapter 6. */
import protobuf from 'protobufjs';

// proto3 would leave a seq of 0, and a value of false, off the wire.
const SCHEMA = `
  syntax = "proto2";
  message Payload {
    optional uint64 timestamp = 1;
    repeated Metric metrics = 2;
    optional uint64 seq = 3;
  }
  message Metric {
    optional string name = 1;
    optional uint64 timestamp = 3;
    optional uint32 datatype = 4;
    optional bool isNull = 7;
    optional uint32 intValue = 10;
    optional uint64 longValue = 11;
    optional double doubleValue = 13;
    optional bool booleanValue = 14;
    optional string stringValue = 15;
  }`;
const PAYLOAD = protobuf.parse(SCHEMA).root.lookupType('Payload');

const TYPES = {
  Int64: [4, 'longValue'],
  UInt16: [6, 'intValue'],
  Double: [10, 'doubleValue'],
  Boolean: [11, 'booleanValue'],
  String: [12, 'stringValue'],
} as const;

export const REBIRTH = 'Node Control/Rebirth';
const LONGEST_COMMAND = 1 << 16;

export interface SparkplugMetric {
  name: string;
  type: keyof typeof TYPES;
  value: number | boolean | string | null;
}

/** Only a node's death has no `stamp`. */
export function encodePayload(metrics: SparkplugMetric[], stamp?: { timestamp: number; seq: number }): Buffer {
  const written = metrics.map(({ name, type, value }) => {
    const [datatype, field] = TYPES[type];
    return { name, timestamp: stamp?.timestamp, datatype, ...(value === null ? { isNull: true } : { [field]: value }) };
  });
  return Buffer.from(PAYLOAD.encode({ ...stamp, metrics: written }).finish());
}

export function asksForRebirth(command: Buffer): boolean {
  if (command.length > LONGEST_COMMAND) return false;
  try {
    const { metrics = [] } = PAYLOAD.toObject(PAYLOAD.decode(command));
    return metrics.some(({ name, booleanValue }: Record<string, unknown>) => name === REBIRTH && booleanValue === true);
  } catch {
    return false;
  }
}
