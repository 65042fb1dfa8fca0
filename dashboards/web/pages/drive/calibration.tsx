import type { VNode } from 'preact';
import type { CalibrationRecord, SignalStatus } from '../../../../src/messages/signal.js';
import { type Entered, Field } from '../../controls/dialog.js';
import { OperateButton, OperationDialog } from '../../controls/operate.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
import { Status } from '../../controls/status.js';
import { Table } from '../../controls/table.js';
import { dateTime, percent, torque } from '../../format.js';
import { api, post } from '../../state/api.js';
import type { Drive } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';

const SHUNT_WAIT_S = 60;
const LISTED = 20;

function resultOf(record: CalibrationRecord): string {
  if (record.kind === 'zero') return `Zero set to ${torque(record.zeroNm)}; it was ${torque(record.previousZeroNm)}`;
  const { ok, measuredNm, expectedNm, deviation, tolerance } = record;
  const figures = `${torque(measuredNm)} against ${torque(expectedNm)}, off by ${percent(deviation)} of ±${percent(tolerance)} allowed`;
  return `Shunt check ${ok ? 'passed' : 'failed'}: ${figures}`;
}

function Confirm(): VNode {
  return (
    <label class="tick">
      <input type="checkbox" name="confirm" />
      <span>I confirm that the shaft stands with no load, even where the gateway cannot see it</span>
    </label>
  );
}

function ShuntPrompt({ drive }: { drive: Drive }): VNode {
  const signal = useFetched<SignalStatus>(api(['drives', drive.id, 'signal']), { everyS: 0.5 });
  return <output class="prompt">{signal.data?.awaitsShunt && 'Switch the shunt on now, and hold it for 2 s.'}</output>;
}

export function CalibrationPanel({ drive }: { drive: Drive }): VNode {
  const records = useFetched<CalibrationRecord[]>(api(['drives', drive.id, 'calibrations']), { everyS: 60 });
  async function perform(route: string, entered: Entered, more: object = {}): Promise<string> {
    const body = { note: entered('note'), confirm: entered('confirm') !== undefined, ...more };
    return resultOf(await post<CalibrationRecord>(api(['drives', drive.id, route]), body));
  }
  const zero = (): VNode => (
    <OperationDialog title={`Zero ${drive.name}`} verb="Set the zero" perform={(entered) => perform('zero', entered)}>
      <p>Stop the drive and take all load off the shaft. The mean of the next second becomes zero torque.</p>
      <Confirm />
    </OperationDialog>
  );
  const shunt = (): VNode => (
    <OperationDialog
      title={`Shunt check of ${drive.name}`}
      verb="Start the check"
      perform={(entered) =>
        perform('shunt-check', entered, {
          expectedNm: entered('expected') && Number(entered('expected')),
          waitS: SHUNT_WAIT_S,
        })
      }
    >
      <p>
        Start with the drive at rest and the shunt off. You will be asked to switch it on, and have {SHUNT_WAIT_S} s for
        that. Its step adds no load.
      </p>
      <ShuntPrompt drive={drive} />
      <Field label="Expected step, N·m" hint="if it is not in the configuration">
        <input name="expected" type="number" step="any" />
      </Field>
      <Confirm />
    </OperationDialog>
  );
  const tools = (
    <>
      <OperateButton dialog={zero}>Zero</OperateButton>
      <OperateButton dialog={shunt}>Shunt check</OperateButton>
    </>
  );
  return (
    <Panel title="Zero and shunt checks" tools={tools}>
      <Loaded from={records}>
        {(rows) =>
          rows.length > 0 ? (
            <Table
              label="Zero and shunt checks"
              rows={rows.slice(0, LISTED)}
              keyOf={({ time }) => time}
              columns={[
                { title: 'Time', cell: ({ time }) => dateTime(time) },
                { title: 'By', cell: ({ user }) => user },
                {
                  title: 'Result',
                  kind: 'text',
                  cell: (record) => (
                    <>
                      {record.kind === 'shunt' && !record.ok ? (
                        <Status tone="failed">{resultOf(record)}</Status>
                      ) : (
                        resultOf(record)
                      )}
                      <p class="hint">
                        noise {torque(record.noiseNm)} {record.note && <q>{record.note}</q>}
                      </p>
                    </>
                  ),
                },
              ]}
            />
          ) : (
            <Empty title="None is on record">
              A zero takes out the drift of the gauge. A shunt check proves its gain.
            </Empty>
          )
        }
      </Loaded>
    </Panel>
  );
}
