import type { VNode } from 'preact';
import type { SourceStatus } from '../../../src/messages/source.js';
import { Facts, Panel } from '../controls/panel.js';
import { Status } from '../controls/status.js';
import { type Figure, known, number, percent, withUnit, words } from '../format.js';
import { api } from '../state/api.js';
import { usePlant } from '../state/plant.js';
import { type Fetched, useFetched } from '../state/use-fetched.js';

export const useSources = (): Fetched<SourceStatus[]> => useFetched(api(['sources']), { everyS: 2 });

export function SourcePanel({ status }: { status: SourceStatus }): VNode {
  const { source, link, format, state, ok, line, samples, bytes, channels, instrument } = status;
  const reported = (label: string, value: Figure, text: string): [string, string][] =>
    known(value) ? [[label, text]] : [];
  const verdict = usePlant().connected ? (
    <Status tone={ok ? 'normal' : 'high'}>{words(state)}</Status>
  ) : (
    <Status tone="unknown">Stale</Status>
  );
  return (
    <Panel title={`Source ${source}`} hint={`${format}, ${link}`} tools={verdict}>
      <p class="status-line">{line}</p>
      <Facts
        rows={[
          ['Rate', `${number(status.observedRateHz)} of ${withUnit(number(status.nominalRateHz), 'Hz')}`],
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
            number(value, 6) + (quality === 'good' ? '' : ` (${quality})`),
          ]),
        ]}
      />
    </Panel>
  );
}
