import type { VNode } from 'preact';
import { date, timeOfDay } from '../format.js';
import { Field } from './dialog.js';

interface MomentFieldProps {
  label: string;
  timeMs: number;
  /** NaN while the entry is not whole. */
  onChange: (timeMs: number) => void;
}

/** A moment in the browser's time zone, to the second. */
export function MomentField({ label, timeMs, onChange }: MomentFieldProps): VNode {
  return (
    <Field label={label}>
      <input
        type="datetime-local"
        step={1}
        required
        defaultValue={Number.isNaN(timeMs) ? '' : `${date(timeMs)}T${timeOfDay(timeMs)}`}
        onInput={({ currentTarget }) => onChange(new Date(currentTarget.value).getTime())}
      />
    </Field>
  );
}
