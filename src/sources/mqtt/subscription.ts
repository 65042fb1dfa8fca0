import { randomBytes } from 'node:crypto';
import type { MqttClient } from 'mqtt';
import { type Certificates, readCertificates } from '../../runtime/certificates.js';
import type { Connection, ConnectionEvents, Endpoint } from '../links/link.js';
import { connectionAdvice } from '../links/tcp.js';
import { loginOf } from '../login.js';
import type { MqttSettings } from './settings.js';

const KEEP_ALIVE_S = 10;
/** The library would gather up to 256 MB of one message before it could be rejected. */
const MOST_GATHERED_BYTES = 16 << 20;

/** Every connection is a new, clean client at QoS 0: the broker keeps nothing for it, so nothing comes twice. */
export function subscriptionEndpoint(
  settings: MqttSettings,
  onMessage: (payload: Buffer, isRetained: boolean) => void,
): Endpoint {
  const { url, topic, tls } = settings;
  // Its own, so that it pushes no other client off the broker. Every broker must take 23 letters and digits.
  const clientId = `shaftwatchin${randomBytes(5).toString('hex')}`;
  let certificates: Certificates | undefined;

  function follow(client: MqttClient, events: ConnectionEvents): void {
    let gathered = 0;
    let isOpen = false;
    client.on('error', (error) => events.closed(connectionAdvice(error as Error)));
    client.on('close', () => events.closed('the broker closed the connection'));
    client.on('connect', () => client.subscribe(topic, { qos: 0 }, () => {}));
    client.on('packetreceive', (packet) => {
      gathered = 0;
      if (packet.cmd === 'suback' && packet.granted[0] === 0x80)
        events.closed('the broker refuses the subscription: check its access rules');
      // A retained message may come before the answer to the subscription.
      else if (!isOpen && (packet.cmd === 'suback' || packet.cmd === 'publish')) {
        isOpen = true;
        events.opened();
      }
    });
    client.on('message', (_, payload, { retain }) => client.disconnecting || onMessage(payload, retain));
    client.stream.on('data', ({ length }: Buffer) => {
      gathered += length;
      if (gathered > MOST_GATHERED_BYTES) events.closed(`a message is longer than ${MOST_GATHERED_BYTES >> 20} MiB`);
    });
  }

  return {
    label: `${url.url} ${topic}`,
    characterS: 0,
    silenceAdvice: 'check the topic, that the device publishes, and that this login may read it',
    connect(events): Connection {
      let client: MqttClient | undefined;
      let isClosed = false;
      import('mqtt')
        .then(({ connect }) => {
          if (isClosed) return;
          certificates ??= readCertificates(tls, 'tls');
          client = connect(url.url, {
            ...certificates,
            ...loginOf(settings),
            clientId,
            clean: true,
            protocolVersion: 4,
            keepalive: KEEP_ALIVE_S,
            reconnectPeriod: 0,
            writeCache: false,
          });
          follow(client, events);
        })
        .catch((error: Error) => events.closed(error.message));
      return {
        write: () => {},
        async close(): Promise<void> {
          isClosed = true;
          client?.end(true);
          client?.stream.destroy();
        },
      };
    },
  };
}
