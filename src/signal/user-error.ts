/** Bad usage, configuration or file. The command line prints its message alone and exits with status 2. */
export class UserError extends Error {
  override readonly name = 'UserError';
}

/** A request that names nothing known, does not fit the present state, or cannot be served just now. */
export class Refusal extends UserError {
  constructor(
    readonly reason: 'unknown' | 'conflict' | 'unavailable',
    message: string,
  ) {
    super(message);
  }
}

/** Flags to add to a command, by their names in camel case. A value in capitals, such as UNIT, is left to the user. */
export type Answer = Record<string, string>;

/** Something that a file does not settle. The command line prints the whole command for each answer. */
export class Question extends UserError {
  constructor(
    message: string,
    /** The best first. */
    readonly answers: Answer[],
  ) {
    super(message);
  }
}
