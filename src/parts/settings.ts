/** Settings as data. One table gives the configuration keys, the command-line flags and the types. */
import type { Bounds, MeasuredInput } from '../settings/fields.js';
import type { Dimension } from '../signal/units.js';
import { UserError } from '../signal/user-error.js';

export type Setting = { about: string } & (
  | { choices: readonly string[] }
  | ({ kind: Dimension | 'number' | 'count' | 'numbers' } & Bounds)
  // A section of keys. With `orMeasured` it may be a channel instead, or a quantity, which stands for its first key.
  | { fields: Settings; orMeasured?: Dimension }
);

export type Settings = Record<string, Setting>;

type Value<S> = S extends { choices: readonly (infer Choice)[] }
  ? Choice
  : S extends { kind: 'numbers' }
    ? number[]
    : S extends { fields: infer Fields extends Settings }
      ? Values<Fields> | (S extends { orMeasured: Dimension } ? MeasuredInput : never)
      : number;

/** Quantities are in the inside unit of their dimension. Of a table that is not known, no key is either. */
export type Values<Table extends Settings> = string extends keyof Table
  ? object
  : { [Key in keyof Table]?: Value<Table[Key]> };

/** A setting that does not fit the model or another setting. */
export class SettingError extends UserError {
  constructor(
    readonly path: string[],
    message: string,
  ) {
    super(message);
  }

  /** The message with the setting in front. */
  get located(): string {
    return this.path.length > 0 ? `${this.path.join('.')}: ${this.message}` : this.message;
  }
}

/** Several families take it, and a key has one meaning. */
export const BORE = {
  kind: 'length',
  above: 0,
  about: 'Diameter of the shaft; the smaller one where they differ',
} as const;

export const DRIVER = {
  choices: ['electric', 'diesel'],
  about:
    'electric: K_B is 1 (the default), and the exciting order is 1. diesel: K_B is 1.2, and the order follows from cylinders',
} as const;

export const CYLINDERS = { kind: 'count', min: 1, max: 24, about: 'Of a driving engine' } as const;
