import { unescape as unescapeUrl } from 'node:querystring';
import { z } from 'zod';
import { prioritySchema } from '../messages/alarm.js';
import { name, namedSection, quantity, refuse } from '../settings/fields.js';
import { clientTlsSchema, readServerAddress, secret } from '../settings/server.js';

const MOST = { targets: 32, recipients: 100 };
const ADDRESS = String.raw`[^\s\p{Cc}<>()[\]@,;:"\\]+@[^\s\p{Cc}<>()[\]@,;:"\\]+`;
const MAILBOX = new RegExp(String.raw`^(?:(${ADDRESS})|"?([^\p{Cc}<>"@]*?)"? ?<(${ADDRESS})>)$`, 'u');

export interface Mailbox {
  name: string;
  address: string;
}

const mailbox = z
  .string()
  .trim()
  .max(320)
  .transform((written, context): Mailbox => {
    const [found, bare, name = '', address = bare] = MAILBOX.exec(written) ?? [];
    const advice = 'write shift@plant.example or "Shift B <shift@plant.example>", and several as a list in [ ]';
    return found && address ? { name, address } : refuse(context, `"${written}" is not one e-mail address; ${advice}`);
  });

const ofEveryTarget = {
  priority: prioritySchema.default('high').describe('The least priority that is sent'),
  drives: z.array(name).min(1).optional().describe("Only these drives' alarms, and the gateway's own. Default: all"),
  digestEvery: quantity('time', { min: 0, max: 86_400 })
    .prefault('30 s')
    .describe('After a notification the next waits this long, unless its priority is higher'),
  remindEvery: quantity('time', { min: 0, max: 30 * 86_400 })
    .prefault('1 h')
    .describe('An alarm that nobody has acknowledged is sent again after this long. 0 s is never'),
  dashboardUrl: z
    .string()
    .transform((written, context) => readServerAddress(written, ['http', 'https'], context).url)
    .optional()
    .describe(
      "Where the readers reach the dashboard, for the link. Default: from the http section and the computer's name",
    ),
};

const emailSchema = z
  .strictObject({
    type: z.literal('email'),
    url: z.string().describe('The mail server, such as smtp://mail:25 or smtps://mail:465'),
    from: mailbox.describe('The sender'),
    to: z.union([mailbox, z.array(mailbox).min(1).max(MOST.recipients)]).describe('The recipients'),
    username: z.string().min(1).optional().describe('The login, which is only ever sent encrypted'),
    password: secret.optional().describe('Its password'),
    tls: clientTlsSchema.optional().describe('Certificates. With them, mail is only ever sent encrypted'),
    startTls: z.boolean().default(true).describe('false sends unencrypted, also to a server that offers encryption'),
    reports: z
      .union([z.boolean(), z.literal('only')], { error: 'give true, false or only' })
      .default(false)
      .describe('true also mails each scheduled report; only mails those and no alarms'),
    ...ofEveryTarget,
  })
  .transform((email, context) => {
    const address = readServerAddress(email.url, ['smtp', 'smtps'], context, ['url']);
    if (address.url === undefined) return z.NEVER;
    const [username, password] = [email.username ?? address.username, email.password ?? address.password];
    if (!username !== !password) return refuse(context, 'a login needs both username and password', ['password']);
    if (!email.startTls && (username || email.tls || address.url.startsWith('smtps:'))) {
      return refuse(context, 'a login, tls and smtps:// need encryption; remove either them or this', ['startTls']);
    }
    const { protocol, host } = new URL(address.url);
    return { ...email, url: `${protocol}//${host}`, username, password, to: [email.to].flat() };
  });

/** No message quotes the address, since its path and query are what lets anyone post there. */
const webhookSchema = z
  .strictObject({
    type: z.literal('webhook'),
    url: z
      .string()
      .max(8192)
      .describe('Where to post. For ntfy it ends in the topic. Its path and query are never shown'),
    format: z.enum(['json', 'slack', 'teams', 'ntfy']).default('json').describe('What the receiver expects'),
    token: secret.optional().describe('Sent as "Authorization: Bearer TOKEN"'),
    ...ofEveryTarget,
  })
  .transform(({ token, ...webhook }, context) => {
    const url = URL.canParse(webhook.url) ? new URL(webhook.url) : undefined;
    if (!url || !['http:', 'https:'].includes(url.protocol)) {
      return refuse(context, 'this is not an address; write one that starts with https:// or http://', ['url']);
    }
    const { origin, pathname, search, username, password } = url;
    if (token && (username || password)) return refuse(context, 'give a token or a login in url, not both', ['token']);
    if (token && !/^[!-~]+$/.test(token)) return refuse(context, 'a token is ASCII, without spaces', ['token']);
    const login = Buffer.from(`${unescapeUrl(username)}:${unescapeUrl(password)}`).toString('base64');
    const authorization = username || password ? `Basic ${login}` : token && `Bearer ${token}`;
    const [, folder, topic] = (webhook.format === 'ntfy' && /^(.*\/)([\w-]{1,64})\/?$/.exec(pathname)) || [];
    if (webhook.format === 'ntfy' && !topic) {
      const advice = 'of up to 64 letters, digits, - and _, as in https://ntfy.sh/TOPIC';
      return refuse(context, `for ntfy the address ends in the topic, ${advice}`, ['url']);
    }
    return { ...webhook, url: origin, hiddenPath: `${folder ?? pathname}${search}`, topic, authorization };
  });

export const notifySchema = namedSection(
  z.discriminatedUnion('type', [emailSchema, webhookSchema]),
  MOST.targets,
).describe('Who is told of alarms by e-mail or webhook, by name');

export type EmailConfig = z.output<typeof emailSchema>;
export type WebhookConfig = z.output<typeof webhookSchema>;
export type TargetConfig = EmailConfig | WebhookConfig;
