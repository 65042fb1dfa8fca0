/** The formulas of MDF conversions, such as `(X - 32) / 1.8`. They are parsed, and never run as code. */
import { excerpt } from '../../../text/excerpt.js';
import { Unsupported } from '../binary/channel.js';
import type { Conversion } from '../binary/numbers.js';

const LONGEST = 1000;
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|\w+|\*\*|\S/g;
const { abs, sqrt, exp, log10, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh } = Math;
/** `log` is left out: its base depends on the writer. */
const FUNCTIONS = new Map<string, Conversion>(
  Object.entries({
    abs,
    sqrt,
    exp,
    ln: Math.log,
    log10,
    sin,
    cos,
    tan,
    asin,
    acos,
    atan,
    sinh,
    cosh,
    tanh,
    arcsin: asin,
    arccos: acos,
    arctan: atan,
  }),
);

type Operation = (a: number, b: number) => number;
const SUMS = new Map<string, Operation>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
]);
const PRODUCTS = new Map<string, Operation>([
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
]);

export function parseFormula(text: string): Conversion {
  const tokens: string[] = text.length > LONGEST ? [] : (text.toLowerCase().match(TOKEN) ?? []);
  const fail = (): never => {
    throw new Unsupported(`is converted by the formula "${excerpt(text)}"`);
  };
  const accept = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;
  const between = (before: string, after: string): Conversion => {
    const inner = accept(before) ? sum() : fail();
    return accept(after) ? inner : fail();
  };

  function atom(): Conversion {
    if (tokens[0] === '(') return between('(', ')');
    const token = tokens.shift() ?? fail();
    if (token === 'x' || token === 'x1') return (x) => x;
    const number = token === 'pi' ? Math.PI : Number(token);
    if (Number.isFinite(number)) return () => number;
    if (token === 'pow') {
      const [base, exponent] = [between('(', ','), sum()];
      return accept(')') ? (x) => base(x) ** exponent(x) : fail();
    }
    const [apply, argument] = [FUNCTIONS.get(token) ?? fail(), between('(', ')')];
    return (x) => apply(argument(x));
  }

  function signed(): Conversion {
    if (accept('+')) return signed();
    if (accept('-')) {
      const inner = signed();
      return (x) => -inner(x);
    }
    const base = atom();
    if (!accept('^') && !accept('**')) return base;
    const exponent = signed();
    return (x) => base(x) ** exponent(x);
  }

  function chain(operations: Map<string, Operation>, operand: () => Conversion): Conversion {
    let result = operand();
    while (operations.has(tokens[0])) {
      const [left, operate, right] = [result, operations.get(tokens.shift() ?? '') as Operation, operand()];
      result = (x) => operate(left(x), right(x));
    }
    return result;
  }

  function sum(): Conversion {
    return chain(SUMS, () => chain(PRODUCTS, signed));
  }

  const formula = sum();
  return tokens.length === 0 ? formula : fail();
}
