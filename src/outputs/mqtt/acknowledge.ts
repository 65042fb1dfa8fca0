import type { Alarms } from '../../alarms/alarms.js';
import { type AcknowledgementResult, acknowledgementSchema } from '../../messages/acknowledgement.js';
import { UserError } from '../../signal/user-error.js';
import { readRequest, requester } from './requests.js';

/** Carries out a request from `DRIVE/ack`. */
export function acknowledge(alarms: Alarms, drive: string, payload: Buffer, login?: string): AcknowledgementResult {
  let alarm: string | null = null;
  try {
    const request = readRequest(payload, acknowledgementSchema, '{"alarm":"spindle.peak-torque"}');
    ({ alarm } = request);
    alarms.acknowledge(drive, alarm, { user: requester(request.user, login), note: request.note, seq: request.seq });
    return { alarm, ok: true, error: null };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { alarm, ok: false, error: error.message };
  }
}
