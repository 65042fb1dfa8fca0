import type { VNode } from 'preact';
import { withSubscripts } from '../../../src/text/symbols.js';
import { sentence } from '../format.js';

/** A sentence of the gateway, set as a catalogue would print it. */
export function Prose({ text }: { text: string }): VNode {
  return (
    <>
      {withSubscripts(sentence(text), (subscript, i) => (
        <sub key={i}>{subscript}</sub>
      ))}
    </>
  );
}
