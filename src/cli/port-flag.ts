import { UserError } from '../signal/user-error.js';

export function portFlag(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new UserError(`--port is "${text}"; use a whole number up to 65535, or 0 for any free port`);
}
