import { readCertificates } from '../../runtime/certificates.js';
import { channelNames } from '../channel-settings.js';
import type { Problem } from '../decoder.js';
import { Link } from '../links/link.js';
import type { Feed } from '../live-source.js';
import { loginProblems } from '../login.js';
import { feedOn, type Protocol } from '../protocol.js';
import { GUESSED_INTERVAL_S, JsonSamples } from './json-samples.js';
import { type MqttSettings, mqttKeys } from './settings.js';
import { subscriptionEndpoint } from './subscription.js';

function problems(settings: MqttSettings): Problem[] {
  const { url } = settings.url;
  const isPlain = settings.tls !== undefined && /^(?:mqtt|ws):/.test(url);
  const unencrypted = { key: 'tls', message: `${url} is not encrypted; write mqtts:// or wss://` };
  return [...loginProblems(settings), ...(isPlain ? [unencrypted] : [])];
}

export const mqttProtocol: Protocol<MqttSettings> = {
  name: 'mqtt',
  description: 'JSON messages from an MQTT broker',
  settings: mqttKeys,
  problems,
  checkNeeds: ({ tls }, key) => void readCertificates(tls, `${key}.tls`),
  signal: ({ paths, rate }) => ({ ...channelNames(paths), intervalS: rate ? 1 / rate : GUESSED_INTERVAL_S }),
  createFeed(settings, tally, surroundings): Feed {
    const samples = new JsonSamples(settings, tally);
    function onMessage(payload: Buffer, isRetained: boolean): void {
      if (link.state !== 'open' && !isRetained) return;
      const nowS = surroundings.clock.monotonicS();
      tally.received(payload.length, nowS);
      if (isRetained) samples.takeRetained(payload);
      else samples.take(payload, nowS);
    }
    function closed(): void {
      tally.interrupt();
      // A text may change unseen from here on, and no later message need repeat it.
      tally.latestTexts.fill(null);
    }
    const link = new Link(subscriptionEndpoint(settings, onMessage), { closed }, surroundings, () => settings.warmUp);
    return feedOn(link, settings.rate !== undefined, 'only a retained message has come, and its age is not known');
  },
};
