import type { VNode } from 'preact';
import type { GatewayHealth } from '../../../src/messages/health.js';
import { Loaded, Panel } from '../controls/panel.js';
import { Status } from '../controls/status.js';
import { Table } from '../controls/table.js';
import { words } from '../format.js';
import { usePlant } from '../state/plant.js';
import { type Fetched, useFetched } from '../state/use-fetched.js';
import { version } from '../version.js';
import { SourcePanel, SourceTable, useSources } from './source.js';

const MOST_PANELS = 8;

export const useHealth = (): Fetched<GatewayHealth> => useFetched('healthz', { everyS: 5, alsoFine: 503 });

export function SystemPage(): VNode {
  const { connected } = usePlant();
  const [health, sources] = [useHealth(), useSources()];
  return (
    <>
      <header class="page-head">
        <h1>System</h1>
        <p class="hint">
          shaftwatch {version} · <a href="api/openapi.json">API</a> · <a href="metrics">Metrics</a> ·{' '}
          <a href="licences.txt">Licences</a>
        </p>
      </header>
      <Panel title="Health" hint="The gateway itself, not the machine">
        <Loaded from={health}>
          {({ components = [] }) => (
            <Table
              label="Health"
              rows={components
                .filter(({ kind, ok }) => !ok || (kind !== 'source' && kind !== 'drive'))
                .sort((a, b) => Number(a.ok) - Number(b.ok))}
              keyOf={({ kind, name }) => `${kind} ${name}`}
              columns={[
                {
                  title: 'State',
                  cell: ({ ok }) =>
                    connected ? <Status tone={ok ? 'normal' : 'failed'}>{ok ? 'Well' : 'Fault'}</Status> : 'Stale',
                },
                { title: 'Kind', cell: ({ kind }) => words(kind) },
                { title: 'Name', cell: ({ name }) => name },
                { title: 'Detail', kind: 'text', cell: ({ detail }) => detail },
              ]}
            />
          )}
        </Loaded>
      </Panel>
      <Loaded from={sources}>
        {(statuses) => {
          const faultyFirst = statuses.toSorted((a, b) => Number(a.ok) - Number(b.ok));
          return statuses.length > MOST_PANELS ? (
            <SourceTable statuses={faultyFirst} />
          ) : (
            <div class="pairs">
              {faultyFirst.map((status) => (
                <SourcePanel key={status.source} status={status} />
              ))}
            </div>
          );
        }}
      </Loaded>
    </>
  );
}
