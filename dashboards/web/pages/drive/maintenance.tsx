import type { VNode } from 'preact';
import type { SignalStatus } from '../../../../src/messages/signal.js';
import { signalStatus, torqueSizeNm } from '../../assessment.js';
import { Facts, Loaded, Panel } from '../../controls/panel.js';
import { Status } from '../../controls/status.js';
import { number, quantity, steady, torque, torqueUnit, withUnit } from '../../format.js';
import { api } from '../../state/api.js';
import { type Drive, usePlant } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';
import { SourcePanel, useSources } from '../source.js';
import { CalibrationPanel } from './calibration.js';
import { CorrectionsPanel } from './corrections.js';
import { ReplacementPanel } from './replacement.js';

function Signal({ signal, sizeNm }: { signal: SignalStatus; sizeNm: number }): VNode {
  const { line, raw, torqueNm, speedRpm, inputs, calibration, samples } = signal;
  const unit = torqueUnit(sizeNm);
  const faulty = Object.entries(samples).filter(([quality, count]) => quality !== 'good' && count > 0);
  const rows: [string, string][] = [
    ['Raw value', number(raw, 6)],
    ['Torque', withUnit(steady(torqueNm && torqueNm / unit.factor, sizeNm / unit.factor / 10), unit.name)],
    ['Speed', withUnit(number(speedRpm), 'rpm')],
    ...inputs.map((input): [string, string] => [input.from, quantity(input.value, input.unit)]),
    ['Gain', withUnit(number(calibration.gainNm, 6), 'N·m')],
    ['Offset', torque(calibration.offsetNm)],
    ['Zero', torque(calibration.zeroNm)],
    ['Ratio', number(calibration.ratio * (calibration.invert ? -1 : 1), 6)],
    ...faulty.map(([quality, count]): [string, string] => [`Samples: ${quality}`, number(count)]),
  ];
  return (
    <>
      <p class="status-line">{line}</p>
      <Facts rows={rows} />
      <p class="status-line hint">torque = (raw value × gain + offset − zero) × ratio</p>
    </>
  );
}

export function MaintenanceView({ drive }: { drive: Drive }): VNode {
  const signal = useFetched<SignalStatus>(api(['drives', drive.id, 'signal']), { everyS: 0.5 });
  const source = useSources().data?.find((status) => status.source === signal.data?.source);
  const { tone, text } = signalStatus(usePlant(), drive);
  return (
    <>
      <div class="pairs">
        <Panel title="Signal" hint={signal.data?.from} tools={<Status tone={tone}>{text}</Status>}>
          <Loaded from={signal}>{(data) => <Signal signal={data} sizeNm={torqueSizeNm(drive)} />}</Loaded>
        </Panel>
        {source && <SourcePanel status={source} />}
      </div>
      <CalibrationPanel drive={drive} />
      <CorrectionsPanel drive={drive.id} />
      {drive.parts.map((part) => (
        <ReplacementPanel key={part.id} drive={drive} part={part} />
      ))}
    </>
  );
}
