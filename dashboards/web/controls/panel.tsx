import type { ComponentChildren, VNode } from 'preact';
import { UNKNOWN } from '../format.js';
import type { Fetched } from '../state/use-fetched.js';
import { Mark, type Tone } from './status.js';

interface PanelProps {
  title: ComponentChildren;
  hint?: ComponentChildren;
  tools?: ComponentChildren;
  children: ComponentChildren;
}

export function Panel({ title, hint, tools, children }: PanelProps): VNode {
  return (
    <section class="panel">
      <header>
        <h2>{title}</h2>
        {hint && <p class="hint">{hint}</p>}
        {tools && <div class="tools">{tools}</div>}
      </header>
      {children}
    </section>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

/** An old answer stays on screen when a refresh fails, and says so. */
export function Loaded<T>({ from, children }: { from: Fetched<T>; children: (data: T) => ComponentChildren }): VNode {
  if (from.data === undefined) {
    return from.error ? (
      <Empty title="This could not be loaded">{from.error}</Empty>
    ) : (
      <div class="empty loading">Loading…</div>
    );
  }
  return (
    <>
      <OutOfDate from={from} />
      {children(from.data)}
    </>
  );
}

export function OutOfDate({ from }: { from: Fetched<unknown> }): VNode | null {
  return from.error ? <p class="out-of-date">Out of date. {from.error}</p> : null;
}

interface StatProps {
  label: string;
  /** A unit after the last no-break space is set smaller. */
  value: string;
  tone?: Tone;
  stale?: boolean;
  children?: ComponentChildren;
}

export function Stat({ label, value, tone = 'normal', stale, children }: StatProps): VNode {
  return (
    <div class="stat">
      <dt>
        {label}
        {stale && value !== UNKNOWN && <span class="tag">stale</span>}
      </dt>
      <dd class={`stat-value ${tone} ${stale ? 'stale' : ''}`}>
        {tone !== 'normal' && <Mark tone={tone} />}
        <Reading text={value} />
      </dd>
      <dd class="stat-note">{children}</dd>
    </div>
  );
}

export function Reading({ text }: { text: string }): VNode {
  const [, figure = text, unit] = /^(.*\d)(\u00a0\D+)$/.exec(text) ?? [];
  return (
    <span>
      {figure}
      {unit && <small>{unit}</small>}
    </span>
  );
}

export function Facts({ rows }: { rows: [label: string, value: ComponentChildren][] }): VNode {
  return (
    <dl class="facts">
      {rows.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
