import type { ComponentChildren, VNode } from 'preact';
import { Icon, type IconName } from './icon.js';

interface ButtonProps {
  icon?: IconName;
  /** Needed when there is only an icon. */
  label?: string;
  primary?: boolean;
  pressed?: boolean;
  disabled?: boolean;
  onClick: () => void;
  children?: ComponentChildren;
}

export function Button({ icon, label, primary, pressed, disabled, onClick, children }: ButtonProps): VNode {
  return (
    <button
      type="button"
      class={`button ${primary ? 'primary' : ''} ${children ? '' : 'square'}`}
      aria-label={children ? undefined : label}
      aria-pressed={pressed}
      title={label}
      disabled={disabled}
      onClick={onClick}
    >
      {icon && <Icon name={icon} />}
      {children && <span>{children}</span>}
    </button>
  );
}

interface LinkButtonProps {
  href: string;
  icon?: IconName;
  children: ComponentChildren;
}

/** A link that leaves the pages is a download. */
export function LinkButton({ href, icon, children }: LinkButtonProps): VNode {
  return (
    <a class="button" href={href} download={href.startsWith('#') ? undefined : ''}>
      {icon && <Icon name={icon} />}
      <span>{children}</span>
    </a>
  );
}

interface ChoiceProps<Key> {
  label: string;
  options: readonly (readonly [key: Key, text: string])[];
  chosen: Key | undefined;
  onChoose: (key: Key) => void;
}

export function Choice<Key extends string>({ label, options, chosen, onChoose }: ChoiceProps<Key>): VNode {
  return (
    <fieldset class="choice" aria-label={label}>
      {options.map(([key, text]) => (
        <button key={key} type="button" aria-pressed={key === chosen} onClick={() => onChoose(key)}>
          {text}
        </button>
      ))}
    </fieldset>
  );
}

export function Tabs({ tabs }: { tabs: { href: string; text: string; current: boolean }[] }): VNode {
  return (
    <nav class="tabs" aria-label="Views">
      {tabs.map(({ href, text, current }) => (
        <a key={text} href={href} aria-current={current ? 'page' : undefined}>
          {text}
        </a>
      ))}
    </nav>
  );
}
