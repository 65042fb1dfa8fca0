import type { Session } from '../../../src/messages/session.js';
import { Cell, preference } from './cell.js';
import { address, type Query } from './place.js';

const ANSWER_WITHIN_MS = 10_000;
/** For a shunt check or a report. */
export const LONG_WORK_MS = 150_000;

export const session = new Cell<Session | null>(null);
export const userName = preference('user');
/** Rises when what was fetched may be out of date: after a change, and after a new connection. */
export const revision = new Cell(0);

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function api(path: readonly (string | number)[], query?: Query): string {
  return address(['api', ...path], query);
}

/** `alsoFine` is a status that carries an ordinary answer. */
export async function answerTo(url: string, init: RequestInit = {}, alsoFine?: number): Promise<Response> {
  const response = await fetch(url, { signal: AbortSignal.timeout(ANSWER_WITHIN_MS), ...init }).catch(() => {
    throw new Refusal(0, 'The gateway does not answer.');
  });
  if (response.ok || response.status === alsoFine) return response;
  const { error } = await response.json().catch(() => ({}));
  throw new Refusal(response.status, error ?? `The gateway answered with status ${response.status}.`);
}

export async function get<T>(url: string, alsoFine?: number, withinMs = ANSWER_WITHIN_MS): Promise<T> {
  return (await answerTo(url, { signal: AbortSignal.timeout(withinMs) }, alsoFine)).json();
}

/** For a request that changes nothing, such as a preview. */
export async function send<T>(method: 'POST' | 'DELETE', url: string, body: object): Promise<T> {
  const headers = { 'content-type': 'application/json', 'shaftwatch-user': encodeURIComponent(userName.value) };
  const signal = AbortSignal.timeout(LONG_WORK_MS);
  return (await answerTo(url, { method, headers, body: JSON.stringify(body), signal })).json();
}

export async function post<T>(url: string, body: object = {}, method: 'POST' | 'DELETE' = 'POST'): Promise<T> {
  const answer = await send<T>(method, url, body);
  revision.set(revision.value + 1);
  return answer;
}
