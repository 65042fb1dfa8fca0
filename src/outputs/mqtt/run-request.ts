import type { Runs } from '../../drive/runs/runs.js';
import { type RunAnswer, runRequestSchema } from '../../messages/run.js';
import { UserError } from '../../signal/user-error.js';
import { readRequest, requester } from './requests.js';

/** Carries out a request from `DRIVE/run`. Under `gateway` it is for all drives, or for those that it names. */
export async function requestRun(runs: Runs, topicDrive: string, payload: Buffer, login?: string): Promise<RunAnswer> {
  const drive = topicDrive === 'gateway' ? undefined : topicDrive;
  try {
    const request = readRequest(payload, runRequestSchema, '{"action":"start","name":"Endurance 1"}');
    const user = requester(request.user, login);
    if (request.action === 'stop')
      return { ok: true, error: null, run: await runs.stop(request.id ?? runs.newestOf(drive), user) };
    if (drive && request.drives)
      throw new UserError('drives: the topic names the drive; publish to gateway/run to name several');
    return {
      ok: true,
      error: null,
      run: await runs.start({ ...request, drives: drive ? [drive] : request.drives }, user),
    };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { ok: false, error: error.message, run: null };
  }
}
