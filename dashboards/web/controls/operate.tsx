/** What every change by an operator shares: the right to make it, a name and a note. */
import type { ComponentChildren, VNode } from 'preact';
import type { Session } from '../../../src/messages/session.js';
import { api, post, session, userName } from '../state/api.js';
import { useCell } from '../state/cell.js';
import { usePlant } from '../state/plant.js';
import { Button } from './buttons.js';
import { type Entered, Field, FormDialog, openDialog, tell } from './dialog.js';
import type { IconName } from './icon.js';

export function NameField(): VNode {
  return (
    <Field label="Your name" hint="for the journal">
      <input name="user" defaultValue={userName.value} maxLength={64} autocomplete="username" />
    </Field>
  );
}

export function SignInFields(): VNode {
  return (
    <>
      <NameField />
      <Field label="Token">
        <input name="token" type="password" required autocomplete="current-password" />
      </Field>
    </>
  );
}

export async function signIn(entered: Entered): Promise<void> {
  userName.set(entered('user') ?? '');
  session.set(await post<Session>(api(['session', 'sign-in']), { token: entered('token') }));
}

export function askToSignIn(): void {
  openDialog.set(
    <FormDialog title="Sign in" verb="Sign in" onSubmit={signIn}>
      <p>Changes need the operator's token.</p>
      <SignInFields />
    </FormDialog>,
  );
}

interface OperationProps {
  title: string;
  verb: string;
  /** Gives the sentence that confirms it. */
  perform: (entered: Entered) => Promise<string>;
  /** With it a note is required, and this is its first text. */
  note?: string;
  children?: ComponentChildren;
}

export function OperationDialog({ perform, note, children, ...dialog }: OperationProps): VNode {
  async function submit(entered: Entered): Promise<void> {
    userName.set(entered('user') ?? '');
    tell(await perform(entered));
  }
  return (
    <FormDialog {...dialog} onSubmit={submit}>
      {children}
      <Field label="Note" hint={note === undefined ? 'optional' : undefined}>
        <input name="note" defaultValue={note} required={note !== undefined} maxLength={1000} autocomplete="off" />
      </Field>
      <NameField />
    </FormDialog>
  );
}

type OperateButtonProps = { icon?: IconName; primary?: boolean; children: ComponentChildren } & (
  | { dialog: () => VNode }
  | { atOnce: () => Promise<string> }
);

export function OperateButton({ icon, primary, children, ...does }: OperateButtonProps): VNode {
  const { right, canSignIn } = useCell(session) ?? {};
  const { connected } = usePlant();
  const readOnly = right !== 'operate' && !canSignIn;
  function click(): void {
    if (right !== 'operate') askToSignIn();
    else if ('dialog' in does) openDialog.set(does.dialog());
    else does.atOnce().then(tell, (error: Error) => tell(error.message));
  }
  const label = readOnly ? 'This gateway is read-only' : undefined;
  return (
    <Button icon={icon} primary={primary} label={label} disabled={readOnly || !connected} onClick={click}>
      {children}
    </Button>
  );
}
