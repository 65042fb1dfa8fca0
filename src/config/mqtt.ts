import { z } from 'zod';
import { filePath, name, quantity, refuse, wholeNumber } from '../settings/fields.js';
import { isLoopback } from '../settings/listener.js';
import { clientTlsSchema, readServerAddress, secret } from '../settings/server.js';

const SCHEMES = ['mqtt', 'mqtts', 'ws', 'wss'];
const CLIENT_KEYS = ['username', 'password', 'clientId', 'keepAlive', 'tls', 'sparkplug'] as const;

const userSchema = z.strictObject({
  username: z.string().min(1).describe('The name that the client signs in with'),
  password: secret.describe('Its password'),
  role: z
    .enum(['read', 'operate'])
    .default('read')
    .describe("read can only subscribe; operate can also acknowledge, and publish outside the gateway's topics"),
});

const embeddedSchema = z
  .strictObject({
    host: z.string().min(1).default('127.0.0.1').describe('The address to listen on; 0.0.0.0 for every IPv4 address'),
    port: wholeNumber(0, 65535)
      .optional()
      .describe('0 takes any free port. Default: 1883, or 8883 with TLS, or a free port when that one is busy'),
    users: z.array(userSchema).default([]).describe('Who may sign in'),
    anonymous: z
      .enum(['none', 'read', 'operate'])
      .optional()
      .describe('What a client without a login may do. Default: operate when there are no users, otherwise none'),
    tls: z
      .strictObject({
        cert: filePath.describe("The broker's certificate, followed by any intermediates, as PEM"),
        key: filePath.describe('Its private key, as PEM with no passphrase'),
        clientCa: filePath.optional().describe('Accept only clients with a certificate from this authority'),
      })
      .optional()
      .describe('Serve MQTT over TLS'),
  })
  .transform((broker, context) => {
    const { host, users, anonymous, tls } = broker;
    const twin = users.findIndex((user, i) => users.findIndex(({ username }) => username === user.username) < i);
    if (twin >= 0) return refuse(context, `"${users[twin].username}" is listed twice`, ['users', twin, 'username']);
    if (anonymous === undefined && users.length === 0 && !tls?.clientCa && !isLoopback(host)) {
      const advice = 'add users or tls.clientCa, or opt out with "anonymous: read" or "anonymous: operate"';
      return refuse(context, `"${host}" can be reached from other computers; ${advice}`, ['host']);
    }
    if (anonymous === 'none' && users.length === 0) {
      return refuse(context, 'nobody could connect; add users', ['anonymous']);
    }
    if (anonymous === 'operate' && users.length > 0) {
      return refuse(context, 'the passwords would protect nothing; use read or none, or remove users', ['anonymous']);
    }
    return { ...broker, anonymous: anonymous ?? (users.length > 0 ? 'none' : 'operate') };
  });

export const mqttSchema = z
  .strictObject({
    url: z
      .union([z.string(), z.array(z.string()).min(1).max(16)])
      .optional()
      .describe('The broker, such as mqtt://host:1883, or a list to fail over between. Default: the embedded broker'),
    username: z.string().min(1).optional().describe("The gateway's login at the broker"),
    password: secret.optional().describe('Its password'),
    clientId: z.string().min(1).max(256).optional().describe('Default: shaftwatch-GATEWAY'),
    keepAlive: quantity('time', { min: 1, max: 600 })
      .optional()
      .describe('A broker that is silent for one and a half times this long is given up. Default: 10 s'),
    tls: clientTlsSchema.optional().describe('Certificates for an mqtts:// or wss:// broker'),
    embedded: embeddedSchema.optional().describe('The embedded broker, which runs when there is no url'),
    acknowledge: z.boolean().default(false).describe('Let clients acknowledge alarms by publishing to DRIVE/ack'),
    runs: z.boolean().default(false).describe('Let clients start and stop test runs by publishing to DRIVE/run'),
    horn: z.boolean().default(false).describe('Publish the topic horn. With url it takes one more connection'),
    sparkplug: z
      .strictObject({ group: name.describe('The group id, in topics such as spBv1.0/GROUP/DDATA/GATEWAY/DRIVE') })
      .optional()
      .describe("Also publish each drive's figures as Sparkplug B. It needs url, and takes one more connection"),
  })
  .transform((mqtt, context) => {
    const { url, acknowledge, runs, embedded, clientId, tls, sparkplug, horn } = mqtt;
    if (url === undefined) {
      const stray = CLIENT_KEYS.find((key) => mqtt[key] !== undefined);
      const advice = 'it is for an external broker; add url, or set up the embedded broker under "embedded"';
      return stray
        ? refuse(context, advice, [stray])
        : { acknowledge, runs, horn, embedded: embedded ?? embeddedSchema.parse({}) };
    }
    if (embedded) return refuse(context, 'the embedded broker only runs without url; remove one of them', ['embedded']);

    const brokers = [url].flat().map((written, i) => {
      const address = readServerAddress(written, SCHEMES, context, Array.isArray(url) ? ['url', i] : ['url']);
      return {
        url: address.url,
        username: mqtt.username ?? address.username,
        password: mqtt.password ?? address.password,
      };
    });
    if (brokers.some((broker) => broker.url === undefined)) return z.NEVER;
    if (brokers.some(({ username, password }) => password && !username)) {
      return refuse(context, 'a password needs a username', ['password']);
    }
    const plain = brokers.find((broker) => /^(mqtt|ws):/.test(broker.url));
    if (tls && plain) return refuse(context, `${plain.url} is not encrypted; write mqtts:// or wss://`, ['tls']);
    const external = { brokers, clientId, keepAliveS: Math.round(mqtt.keepAlive ?? 10), tls };
    return { acknowledge, runs, horn, sparkplug, external };
  })
  .prefault({})
  .describe('Where readings, life, alarms and events are published');

export type MqttConfig = z.output<typeof mqttSchema>;
export type EmbeddedBrokerConfig = NonNullable<MqttConfig['embedded']>;
export type ExternalBrokerConfig = NonNullable<MqttConfig['external']>;
