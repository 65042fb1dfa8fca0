import type { Alarms } from '../../alarms/alarms.js';
import { type AcknowledgementResult, acknowledgementSchema } from '../../messages/acknowledgement.js';
import { UserError } from '../../signal/user-error.js';

const MAX_REQUEST_BYTES = 8192;

/** Carries out a request from `DRIVE/ack`. `login` is known only on the embedded broker; `user` is an unchecked claim. */
export function acknowledge(alarms: Alarms, drive: string, payload: Buffer, login?: string): AcknowledgementResult {
  const unreadable = (error: string): AcknowledgementResult => ({ alarm: null, ok: false, error });
  if (payload.length > MAX_REQUEST_BYTES) return unreadable(`The request is longer than ${MAX_REQUEST_BYTES} bytes.`);
  let json: unknown;
  try {
    json = JSON.parse(payload.toString());
  } catch {
    return unreadable('The request is not JSON. Send, for example, {"alarm":"spindle.peak-torque"}.');
  }
  const request = acknowledgementSchema.safeParse(json);
  if (!request.success) {
    return unreadable(request.error.issues.map(({ path, message }) => [...path, message].join(': ')).join('; '));
  }
  const { alarm, seq, user, note } = request.data;
  const way = login ? `mqtt:${login}` : 'mqtt';
  try {
    alarms.acknowledge(drive, alarm, { user: user ? `${user} (${way})` : way, note, seq });
    return { alarm, ok: true, error: null };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { alarm, ok: false, error: error.message };
  }
}
