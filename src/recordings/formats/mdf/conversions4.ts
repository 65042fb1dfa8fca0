/** The CC blocks of MDF 4. */
import { Unsupported } from '../binary/channel.js';
import { type Conversion, tableOf } from '../binary/numbers.js';
import type { Block, Blocks } from './blocks.js';
import { parseFormula } from './formula.js';
import { nearest, pairsOf, rational } from './records.js';

export interface Converted {
  unit: string;
  /** Undefined where the raw value is the physical one. */
  conversion?: Conversion | undefined;
  /** Every value stands for a word. */
  isText?: boolean;
}

const [IDENTITY, LINEAR, RATIONAL, FORMULA, LINE_TABLE, STEP_TABLE, RANGE_TABLE, VALUE_TO_TEXT, RANGE_TO_TEXT] =
  Array(9).keys();
const LAST_TEXT_KIND = 11;
const DEEPEST = 4;
const NO_VALUE: Conversion = () => Number.NaN;

/** `bounds` has the lowest and highest value of each range. The last of `results` is for all others. */
function byRange(bounds: [number, number][], results: Conversion[], isInteger: boolean): Conversion {
  return (x) => {
    const found = bounds.findIndex(
      ([low, high]) => x >= low && (x < high || (x === high && (isInteger || low === high))),
    );
    return (results.at(found) as Conversion)(x);
  };
}

export class Conversions {
  /** Many channels share one. */
  private readonly known = new Map<string, Converted>();

  constructor(private readonly blocks: Blocks) {}

  async at(link: number, isInteger: boolean, depth = 0): Promise<Converted> {
    if (!link) return { unit: '' };
    if (depth > DEEPEST) throw new Unsupported(`has conversions within conversions, more than ${DEEPEST} deep`);
    const key = `${link} ${isInteger}`;
    const converted = this.known.get(key) ?? (await this.read(await this.blocks.read(link, ['CC']), isInteger, depth));
    this.known.set(key, converted);
    return converted;
  }

  private async read({ links, fields }: Block, isInteger: boolean, depth: number): Promise<Converted> {
    const unit = await this.blocks.text(links[1]);
    const kind = fields.u8();
    fields.skip(5);
    const count = fields.u16();
    fields.skip(16);
    const values = fields.list(count, () => fields.f64());
    const references = links.slice(4);
    if (kind === IDENTITY) return { unit };
    if (kind === LINEAR && count >= 2) return { unit, conversion: (x) => values[1] * x + values[0] };
    if (kind === RATIONAL && count >= 6) return { unit, conversion: rational(values) };
    if (kind === FORMULA) return { unit, conversion: parseFormula(await this.blocks.text(references[0])) };
    if (kind === LINE_TABLE && count >= 2) return { unit, conversion: tableOf(pairsOf(values)) };
    if (kind === STEP_TABLE && count >= 2) return { unit, conversion: tableOf(pairsOf(values), nearest) };
    if (kind === RANGE_TABLE && count % 3 === 1) {
      const bounds = pairsOf(values.filter((_, i) => i % 3 !== 2));
      const results = values.filter((_, i) => i % 3 === 2 || i === count - 1).map((value) => () => value);
      return { unit, conversion: byRange(bounds, results, isInteger) };
    }
    if (kind === VALUE_TO_TEXT || kind === RANGE_TO_TEXT) {
      const bounds = kind === RANGE_TO_TEXT ? pairsOf(values) : values.map((value): [number, number] => [value, value]);
      // A value with a text, such as "sensor fault", is no measurement. The others have a conversion of their own.
      const parts: (Converted | undefined)[] = [];
      for (let i = 0; i <= bounds.length; i++) {
        const isScale = references[i] && (await this.blocks.header(this.blocks.note(references[i]))).id === 'CC';
        const part = isScale ? await this.at(references[i], isInteger, depth + 1) : undefined;
        parts.push(part?.isText ? undefined : part);
      }
      const scale = parts.findLast(Boolean);
      if (!scale) return { unit, isText: true };
      const results = parts.map((part): Conversion => (part ? (part.conversion ?? Number) : NO_VALUE));
      return { unit: unit || scale.unit, conversion: byRange(bounds, results, isInteger) };
    }
    if (kind > RANGE_TO_TEXT && kind <= LAST_TEXT_KIND) return { unit, isText: true };
    throw new Unsupported(`has a conversion of kind ${kind} with ${count} values`);
  }
}
