import type { VNode } from 'preact';
import type { SourceStatus } from '../../../src/messages/source.js';
import { Facts, Panel } from '../controls/panel.js';
import { Status } from '../controls/status.js';
import { Table } from '../controls/table.js';
import { capitalised, type Figure, known, number, percent, withUnit, words } from '../format.js';
import { api } from '../state/api.js';
import { usePlant } from '../state/plant.js';
import { type Fetched, useFetched } from '../state/use-fetched.js';

export const useSources = (): Fetched<SourceStatus[]> => useFetched(api(['sources']), { everyS: 2 });

function LinkState({ status: { ok, state } }: { status: SourceStatus }): VNode {
  return usePlant().connected ? (
    <Status tone={ok ? 'normal' : 'failed'}>{words(state)}</Status>
  ) : (
    <Status tone="unknown">Stale</Status>
  );
}

const rateOf = ({ observedRateHz, nominalRateHz }: SourceStatus): string =>
  `${number(observedRateHz ?? 0)} of ${withUnit(number(nominalRateHz), 'Hz')}`;

/** For more sources than panels could show at a glance. */
export function SourceTable({ statuses }: { statuses: SourceStatus[] }): VNode {
  return (
    <Panel title="Sources" hint="Counts are since the gateway started">
      <Table
        label="Sources"
        rows={statuses}
        keyOf={({ source }) => source}
        columns={[
          { title: 'State', cell: (status) => <LinkState status={status} /> },
          { title: 'Source', cell: ({ source }) => source },
          { title: 'Link', cell: ({ format, link }) => `${format}, ${link}` },
          { title: 'Rate', kind: 'figure', cell: rateOf },
          { title: 'Good samples', kind: 'figure', cell: ({ samples }) => number(samples.good) },
          { title: 'Rejected', kind: 'figure', cell: ({ samples }) => number(samples.rejected) },
          { title: 'Lost', kind: 'figure', cell: ({ samples }) => number(samples.lost) },
          { title: 'Reconnects', kind: 'figure', cell: ({ reconnects }) => number(reconnects) },
        ]}
      />
    </Panel>
  );
}

export function SourcePanel({ status }: { status: SourceStatus }): VNode {
  const { source, link, format, line, samples, bytes, channels, instrument } = status;
  const reported = (label: string, value: Figure, text: string): [string, string][] =>
    known(value) ? [[label, text]] : [];
  return (
    <Panel title={`Source ${source}`} hint={`${format}, ${link}`} tools={<LinkState status={status} />}>
      <p class="status-line">{capitalised(line)}</p>
      <Facts
        rows={[
          ['Rate', rateOf(status)],
          ['Good samples', number(samples.good)],
          ['Rejected', number(samples.rejected)],
          ['Lost', number(samples.lost)],
          ['Bytes skipped', number(bytes.skipped)],
          ['Reconnects', number(status.reconnects)],
          ...reported('Failed polls', status.failedPolls || null, number(status.failedPolls)),
          ...reported('Air-gap link', instrument.linkQuality, percent(instrument.linkQuality)),
          ...reported('Signal level', instrument.signalLevel, number(instrument.signalLevel)),
          ...reported('Rotor supply', instrument.supplyV, withUnit(number(instrument.supplyV, 3), 'V')),
          ...reported('Instrument', instrument.temperatureC, withUnit(number(instrument.temperatureC, 3), '°C')),
          ...channels.map(({ name, value, quality }): [string, string] => [
            `Raw ${name}`,
            quality === 'good' ? number(value, 6) : known(value) ? `${number(value, 6)} (${quality})` : quality,
          ]),
          ...(status.texts ?? []).map(({ name, value }): [string, string] => [`Text ${name}`, value ?? 'none']),
        ]}
      />
    </Panel>
  );
}
