import { UserError } from '../signal/user-error.js';

/** The result, or the refusal. */
export function attempt<T>(task: () => T): T | UserError {
  try {
    return task();
  } catch (error) {
    if (error instanceof UserError) return error;
    throw error;
  }
}
