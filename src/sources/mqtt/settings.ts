import { z } from 'zod';
import { clientTlsSchema } from '../../settings/server.js';
import { channelsSchema, numberOrText, scalingKeys } from '../channel-settings.js';
import type { SettingsOf } from '../decoder.js';
import { sampleRate } from '../formats/settings.js';
import { loginKeys, serverUrl } from '../login.js';

/** MQTT 3.1.1, section 4.7: a wildcard is a whole level, and # is the last. */
const TOPIC_FILTER = /^(?:(?:[^/+#\p{Cc}]*|\+)\/)*(?:[^/+#\p{Cc}]*|[+#])$/u;

const channelSchema = z.strictObject({
  path: z
    .union([z.string().max(256), z.int().min(0).transform(String)])
    .default('')
    .describe('Keys and list positions, such as data.torque or ids.0. Default: the whole message'),
  type: numberOrText,
  ...scalingKeys,
});

export const mqttKeys = {
  url: serverUrl('mqtt', 'mqtts', 'ws', 'wss').describe('The broker, such as mqtt://host:1883'),
  topic: z
    .string()
    .min(1)
    .max(1024)
    .regex(TOPIC_FILTER, {
      error: 'this is not a topic; + and # stand only for a whole level, and # only for the last',
    })
    .describe('The topic of one device. All its messages are taken as one signal'),
  ...loginKeys,
  tls: clientTlsSchema.optional().describe('Certificates for an mqtts:// or wss:// broker'),
  rate: sampleRate.optional().describe('Samples a second. Without it, a message is one sample, stamped on arrival'),
  paths: channelsSchema(channelSchema, 'torque: { path: data.torque }'),
};
export type MqttSettings = SettingsOf<typeof mqttKeys>;
