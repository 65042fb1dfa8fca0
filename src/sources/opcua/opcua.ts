import { needOpcUaPackage } from '../../runtime/opcua-package.js';
import { Quality } from '../../signal/block.js';
import { channelNames, isText } from '../channel-settings.js';
import { setScaled, textOf } from '../channel-value.js';
import type { Problem } from '../decoder.js';
import { Link } from '../links/link.js';
import type { Feed } from '../live-source.js';
import { loginProblems } from '../login.js';
import { PolledSamples } from '../polled-samples.js';
import { feedOn, type Protocol } from '../protocol.js';
import type { Tally } from '../tally.js';
import { PollingEndpoint, type PollListener } from './polling.js';
import { readServerCertificate } from './server-certificate.js';
import { type OpcUaSettings, opcUaKeys } from './settings.js';

function problems(settings: OpcUaSettings): Problem[] {
  const { security, serverCert } = settings;
  const found: [key: string, message: string | false][] = [
    [
      'serverCert',
      security === 'encrypt' &&
        !serverCert &&
        "is missing; give the file of the server's certificate, or do without encryption by security: none",
    ],
    ['serverCert', security === 'none' && !!serverCert && 'is not checked with security: none; leave out one of them'],
  ];
  return [...loginProblems(settings), ...found.flatMap(([key, message]) => (message ? { key, message } : []))];
}

function sampler({ nodes, pollEvery }: OpcUaSettings, tally: Tally): PollListener {
  const { channels, texts = [] } = channelNames(nodes);
  const samples = new PolledSamples(tally, channels.length, pollEvery);
  const places = Object.entries(nodes).map(([name, node]) => ({
    ...node,
    name,
    index: (isText(node) ? texts : channels).indexOf(name),
    // A Float holds the code only as nearly as it can.
    noValue: node.noValue?.flatMap((code) => (Number.isInteger(code) ? code : [code, Math.fround(code)])),
  }));
  return {
    failed: (reason) => tally.pollFailed(reason),
    answered(readings, arrivedS): void {
      tally.received(0, arrivedS);
      for (const [i, reading] of readings.entries()) {
        const place = places[i];
        if ('problem' in reading) tally.skipped(0, `${place.name} (${place.id}) ${reading.problem}`);
        if (isText(place)) tally.text(place.index, 'value' in reading ? textOf(reading.value, place) : null);
        else if ('value' in reading) setScaled(samples.buffer, place.index, Number(reading.value), place);
        else samples.buffer.set(place.index, Number.NaN, Quality.malformed);
      }
      if (channels.length > 0 || readings.some((reading) => 'value' in reading)) samples.send(arrivedS);
      else tally.rejectedWhole();
    },
  };
}

export const opcUaProtocol: Protocol<OpcUaSettings> = {
  name: 'opcua',
  description: 'Variables of an OPC UA server. It needs the package node-opcua',
  settings: opcUaKeys,
  problems,
  checkNeeds({ serverCert }, key): void {
    needOpcUaPackage(key);
    if (serverCert) readServerCertificate(serverCert, `${key}.serverCert`);
  },
  signal: ({ nodes, pollEvery }) => ({ ...channelNames(nodes), intervalS: pollEvery }),
  createFeed(settings, tally, surroundings): Feed {
    const { clock, dataDir = '.' } = surroundings;
    const endpoint = new PollingEndpoint(settings, sampler(settings, tally), { clock, dataDir });
    const events = { opened: () => endpoint.startPolling(), closed: () => tally.interrupt() };
    const link = new Link(endpoint, events, surroundings, () => settings.warmUp);
    return feedOn(link, false, 'the server answers, but gives no values');
  },
};
