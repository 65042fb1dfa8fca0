import { z } from 'zod';
import { refuse, wholeNumber } from '../settings/fields.js';
import { isLoopback, listenHost } from '../settings/listener.js';
import { secret } from '../settings/server.js';

const userSchema = z.strictObject({
  username: z.string().min(1).describe('The name that the client signs in with'),
  password: secret.describe('Its password'),
});

export const opcUaServerSchema = z
  .strictObject({
    host: listenHost,
    port: wholeNumber(0, 65535).default(4840).describe('0 takes any free port'),
    users: z
      .array(userSchema)
      .max(64)
      .default([])
      .describe('Who may read. With any, only Basic256Sha256 with SignAndEncrypt is offered'),
    anonymous: z.literal('read').optional().describe('Let anyone read, with security None, also from other computers'),
  })
  .superRefine(({ host, users, anonymous }, context) => {
    const twin = users.findIndex((user, i) => users.findIndex(({ username }) => username === user.username) < i);
    if (twin >= 0) refuse(context, `"${users[twin].username}" is listed twice`, ['users', twin, 'username']);
    if (anonymous && users.length > 0)
      refuse(context, 'the passwords would protect nothing; remove this, or users', ['anonymous']);
    if (!anonymous && users.length === 0 && !isLoopback(host))
      refuse(context, `"${host}" can be reached from other computers; add users, or opt out with "anonymous: read"`, [
        'host',
      ]);
  })
  .describe("A read-only OPC UA server of each drive's figures. It needs the package node-opcua");

export type OpcUaServerConfig = z.output<typeof opcUaServerSchema>;
