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
