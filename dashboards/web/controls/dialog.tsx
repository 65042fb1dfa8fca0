import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Cell } from '../state/cell.js';
import { Button } from './buttons.js';

const TOAST_MS = 6000;

export const openDialog = new Cell<VNode | null>(null);
export const toast = new Cell('');
let toastTimer: number | undefined;

export function tell(text: string): void {
  toast.set(text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => toast.set(''), TOAST_MS);
}

/** The text of a form's field, by its name; undefined when it was left empty. */
export type Entered = (name: string) => string | undefined;

interface FormProps {
  /** What it throws is shown in the form, which keeps what was typed. */
  onSubmit: (entered: Entered) => Promise<void>;
  verb: string;
  onCancel?: () => void;
  children: ComponentChildren;
}

export function Form({ onSubmit, verb, onCancel, children }: FormProps): VNode {
  const [{ busy, error }, setState] = useState({ busy: false, error: '' });
  async function submit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    if (busy) return;
    const fields = new FormData(event.target as HTMLFormElement);
    setState({ busy: true, error: '' });
    try {
      await onSubmit((name) => String(fields.get(name) ?? '').trim() || undefined);
      setState({ busy: false, error: '' });
    } catch (thrown) {
      setState({ busy: false, error: (thrown as Error).message });
    }
  }
  return (
    <form class="form" onSubmit={submit}>
      {children}
      {error && (
        <p class="form-error" role="alert">
          {error}
        </p>
      )}
      <footer>
        {onCancel && <Button onClick={onCancel}>Cancel</Button>}
        <button type="submit" class="button primary" aria-disabled={busy}>
          {busy ? 'Working…' : verb}
        </button>
      </footer>
    </form>
  );
}

export function FormDialog({ title, onSubmit, ...form }: Omit<FormProps, 'onCancel'> & { title: string }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const close = (): void => dialog.current?.close();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} aria-labelledby="dialog-title" onClose={() => openDialog.set(null)}>
      <h2 id="dialog-title">{title}</h2>
      <Form {...form} onCancel={close} onSubmit={(entered) => onSubmit(entered).then(close)} />
    </dialog>
  );
}

export function Field({ label, hint, children }: { label: string; hint?: string; children: VNode }): VNode {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is the child
    <label class="field">
      <span>
        {label} {hint && <small>{hint}</small>}
      </span>
      {children}
    </label>
  );
}
