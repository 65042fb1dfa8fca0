import { z } from 'zod';
import { quantity, refuse } from '../settings/fields.js';
import { clientTlsSchema, readServerAddress, secret } from '../settings/server.js';

const influxName = z.string().regex(/^[^\p{Cc}\\]{1,255}$/u, {
  error: ({ input }) => `"${input}" cannot be a name in InfluxDB; use up to 255 characters without a backslash`,
});

export const influxSchema = z
  .strictObject({
    url: z.string().describe('The server, such as http://127.0.0.1:8086'),
    database: influxName.default('shaftwatch').describe('The database; in InfluxDB 2, the name mapped to a bucket'),
    retentionPolicy: influxName.optional().describe("Default: the database's own default"),
    username: z.string().min(1).optional().describe('The login for InfluxDB 1'),
    password: secret.optional().describe('Its password'),
    token: secret.optional().describe('The API token for InfluxDB 2 or 3'),
    tls: clientTlsSchema.optional().describe('Certificates for an https:// server'),
    queueLimit: quantity('size', { min: 1e6, max: 2e10 })
      .prefault('500 MB')
      .describe('Disk space for points that wait for the server. Beyond it the oldest readings are dropped'),
  })
  .transform(({ queueLimit, ...influx }, context) => {
    const address = readServerAddress(influx.url, ['http', 'https'], context, ['url']);
    if (address.url === undefined) return z.NEVER;
    const [username, password] = [influx.username ?? address.username, influx.password ?? address.password];
    if (influx.token && (username || password)) {
      return refuse(context, 'give either a token, or a username and password', ['token']);
    }
    if (password && !username) return refuse(context, 'a password needs a username', ['password']);
    if (influx.tls && address.url.startsWith('http:')) {
      return refuse(context, `${address.url} is not encrypted; write https://`, ['tls']);
    }
    return { ...influx, url: address.url, username, password, queueLimitBytes: queueLimit };
  })
  .describe('Write readings, life, alarms and events to InfluxDB');

export type InfluxConfig = z.output<typeof influxSchema>;
