import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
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
  const input = useRef<HTMLInputElement>(null);
  const text = Number.isNaN(timeMs) ? '' : `${date(timeMs)}T${timeOfDay(timeMs)}`;
  // It follows a zoom, but never undoes what is being typed.
  useLayoutEffect(() => {
    if (input.current && text && input.current !== document.activeElement) input.current.value = text;
  }, [text]);
  return (
    <Field label={label}>
      <input
        type="datetime-local"
        step={1}
        required
        ref={input}
        onInput={({ currentTarget }) => onChange(new Date(currentTarget.value).getTime())}
      />
    </Field>
  );
}
