/** Markup in which whatever is put in stays text, unless it is markup made here. */
import { withSubscripts } from '../../text/symbols.js';

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | null | undefined | Content[];

function textOf(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(textOf).join('');
  if (content === false || content === null || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(pieces: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(pieces.map((piece, i) => piece + textOf(contents[i])).join(''));
}

/** A sentence of the gateway, with its symbols set as a catalogue would print them. */
export function prose(text: string): Content {
  return withSubscripts(text, (subscript) => html`<sub>${subscript}</sub>`);
}

/** Words in the place of a name. The name stays at hand for whoever looks for it in the configuration or the journal. */
export function named(name: string, words: string): Markup {
  return html`<span title="${name}">${words}</span>`;
}

/** For a sentence that names settings: `axialOffset` reads `axial offset`. Channels and units keep their capitals. */
export function proseOfSettings(text: string): Content {
  return text
    .split(/(?<![\w.])([a-z]{3,}(?:[A-Z][a-z]+)+)(?![\w-]|\.\w)/)
    .map((piece, i) => (i % 2 === 0 ? prose(piece) : named(piece, piece.replace(/[A-Z]/g, ' $&').toLowerCase())));
}

/** A heading that begins with > is that of a column of numbers. */
export function table(headings: string[], rows: Content[][], kind = ''): Markup {
  const aligned = (column: number): Markup | false => headings[column].startsWith('>') && html` class="number"`;
  return html`<table class="${kind}"><thead><tr>${headings.map(
    (heading, column) => html`<th${aligned(column)}>${heading.replace(/^>/, '')}</th>`,
  )}</tr></thead><tbody>${rows.map(
    (row) => html`<tr>${row.map((cell, column) => html`<td${aligned(column)}>${cell}</td>`)}</tr>\n`,
  )}</tbody></table>`;
}

export function list(items: Content[]): Markup {
  return html`<ul>${items.map((item) => html`<li>${item}</li>\n`)}</ul>`;
}
