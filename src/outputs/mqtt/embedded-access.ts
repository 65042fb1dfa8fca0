/** Who may connect to the embedded broker, and what they may publish. */
import { TLSSocket } from 'node:tls';
import type { Client } from 'aedes';
import type { EmbeddedBrokerConfig } from '../../config/mqtt.js';
import { sameSecret } from '../../runtime/same-secret.js';
import { type Topics, topicMatches } from './topics.js';

export interface Visitor {
  /** The login or the certificate's common name. */
  user: string | undefined;
  role: 'read' | 'operate';
}

export function identify(
  { users, anonymous }: EmbeddedBrokerConfig,
  client: Client,
  username: string | undefined,
  password: Readonly<Buffer> | undefined,
): Visitor | undefined {
  if (username && users.length > 0) {
    const known = users.find((user) => user.username === username);
    const right = sameSecret(password ?? '', known?.password ?? '');
    return known && right ? { user: username, role: known.role } : undefined;
  }
  if (anonymous === 'none') return undefined;
  const commonName = client.conn instanceof TLSSocket ? client.conn.getPeerCertificate().subject?.CN : undefined;
  return { user: commonName && String(commonName), role: anonymous };
}

/** Why a client may not publish to this topic, if it may not. Wills come through here too. */
export function publishRefusal(
  { role }: Visitor,
  { topic, isWill }: { topic: string; isWill: boolean },
  { topics, acknowledge, takesRuns }: { topics: Topics; acknowledge: boolean; takesRuns: boolean },
): string | undefined {
  if (role === 'read') return 'this client may only read';
  if (!topic || /^\$|[+#\0]/.test(topic)) return 'this is not a topic that a client can publish to';
  if (!topic.startsWith(topics.prefix)) return undefined;
  if (isWill || !topics.isRequest(topic)) return `only the gateway publishes under ${topics.prefix}`;
  if (topicMatches(topics.runFilter, topic))
    return takesRuns ? undefined : 'test runs over MQTT are off; set mqtt.runs';
  return acknowledge ? undefined : 'acknowledging over MQTT is off; set mqtt.acknowledge';
}
