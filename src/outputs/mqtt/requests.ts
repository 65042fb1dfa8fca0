import type { z } from 'zod';
import { UserError } from '../../signal/user-error.js';

const MAX_REQUEST_BYTES = 8192;

/** Throws a UserError that says what is wrong with it. */
export function readRequest<Request>(payload: Buffer, schema: z.ZodType<Request>, example: string): Request {
  if (payload.length > MAX_REQUEST_BYTES) throw new UserError(`The request is longer than ${MAX_REQUEST_BYTES} bytes.`);
  let json: unknown;
  try {
    json = JSON.parse(payload.toString());
  } catch {
    throw new UserError(`The request is not JSON. Send, for example, ${example}.`);
  }
  const request = schema.safeParse(json);
  if (request.success) return request.data;
  throw new UserError(request.error.issues.map(({ path, message }) => [...path, message].join(': ')).join('; '));
}

/** For the journal. `login` is known only on the embedded broker; `claimed` is unchecked. */
export function requester(claimed: string | undefined, login: string | undefined): string {
  const way = login ? `mqtt:${login}` : 'mqtt';
  return claimed ? `${claimed} (${way})` : way;
}
