import type { VNode } from 'preact';

export function Legend({ entries }: { entries: [look: string, text: string][] }): VNode {
  return (
    <p class="legend">
      {entries.map(([look, text]) => (
        <span key={text}>
          <span class={`swatch ${look}`} /> {text}
        </span>
      ))}
    </p>
  );
}
