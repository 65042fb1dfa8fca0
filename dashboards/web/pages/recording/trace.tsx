import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ViewedRecording } from '../../../../src/messages/view.js';
import { Envelope, traceLimits } from '../../charts/envelope.js';
import { closeUp, unzoom, ZoomButtons } from '../../charts/zoom.js';
import { Button } from '../../controls/buttons.js';
import { Field } from '../../controls/dialog.js';
import { OutOfDate, Panel } from '../../controls/panel.js';
import type { TorqueUnit } from '../../format.js';
import { api } from '../../state/api.js';
import { changeQuery } from '../../state/place.js';
import { NO_TRACE, type Slices } from '../../state/slices.js';
import { useFetched } from '../../state/use-fetched.js';
import type { Stretch } from './stretch.js';

const rounded = (value: number): number => Number(value.toFixed(9));

/** The ends of the stretch, to type exactly. */
export function StretchFields({ span: [from, to] }: Stretch): VNode {
  function choose(event: SubmitEvent): void {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    const [first, last] = Array.from(form.querySelectorAll('input'));
    last.setCustomValidity(last.valueAsNumber > first.valueAsNumber ? '' : 'The end must lie after the start.');
    if (form.reportValidity())
      changeQuery({ from: rounded(1000 * first.valueAsNumber), to: rounded(1000 * last.valueAsNumber) });
  }
  const field = (label: string, timeMs: number): VNode => (
    <Field label={label}>
      <input type="number" step="any" min={0} required defaultValue={String(rounded(timeMs / 1000))} />
    </Field>
  );
  return (
    <form key={`${from} ${to}`} class="stretch-fields" noValidate onSubmit={choose}>
      {field('From, s', from)}
      {field('To, s', to)}
      <button type="submit" class="button">
        Select
      </button>
    </form>
  );
}

interface TraceProps {
  recording: ViewedRecording;
  stretch: Stretch;
  unit: TorqueUnit;
}

export function RecordingTrace({ recording, stretch: { span, isWhole, zoom }, unit }: TraceProps): VNode {
  const [fit, setFit] = useState(false);
  const trace = useFetched<Slices>(api(['recording', 'trace'], closeUp(span)));
  const limits = traceLimits(recording.parts, unit);
  const tools = (
    <>
      {!isWhole && <Button onClick={unzoom}>Whole recording</Button>}
      <ZoomButtons span={span} onZoom={zoom} />
      {limits.length > 0 && (
        <Button pressed={fit} label="Scale to the signal and not to the limits" onClick={() => setFit(!fit)}>
          Fit
        </Button>
      )}
    </>
  );
  return (
    <Panel title="Torque" hint="Drag across it to select a stretch. The figures below follow" tools={tools}>
      <OutOfDate from={trace} />
      <Envelope
        {...{ span, unit, fit, limits }}
        undated
        slices={trace.data ?? NO_TRACE}
        onZoom={zoom}
        onUnzoom={unzoom}
      />
    </Panel>
  );
}
