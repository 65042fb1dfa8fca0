import { STATUS_CODES } from 'node:http';
import type { WebhookConfig } from '../../config/notify.js';
import { type LeftOut, type Sender, SendFailure } from './sender.js';
import { WEBHOOK_BODIES } from './webhook-bodies.js';

/** RFC 9110, 10.2.3: seconds, or a date. */
function retryAfterS(header: string | null): number | undefined {
  const seconds = /^\d+$/.test(header ?? '') ? Number(header) : (Date.parse(header ?? '') - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : seconds;
}

function adviceOn(status: number): string {
  if (status < 400) return '; a redirection is not followed, so give the final address';
  return [401, 403, 404, 410].includes(status) ? '; check the address and its login' : '';
}

/** Failures quote neither the answer's body nor fetch's own message, since both may repeat the address. */
export function webhookSender({ url, hiddenPath, format, topic, authorization }: WebhookConfig): Sender {
  return {
    async send(notice, signal): Promise<LeftOut[]> {
      const response = await fetch(`${url}${hiddenPath}`, {
        method: 'POST',
        headers: { 'content-type': 'application/json', ...(authorization && { authorization }) },
        body: JSON.stringify(WEBHOOK_BODIES[format](notice, topic)),
        // It would follow a 302 as a GET without the body, and report the 200 of that.
        redirect: 'manual',
        signal,
      }).catch(({ cause }: { cause?: NodeJS.ErrnoException }) => {
        const isBarred = cause?.message === 'bad port';
        throw new SendFailure(
          isBarred ? 'web clients bar this port' : `the request failed: ${cause?.code ?? 'no answer'}`,
        );
      });
      const { ok, status, headers, body } = response;
      void body?.cancel().catch(() => {});
      if (ok) return [];
      const reason = `HTTP ${status} ${STATUS_CODES[status] ?? ''}`.trim() + adviceOn(status);
      throw new SendFailure(reason, { retryAfterS: retryAfterS(headers.get('retry-after')) });
    },
  };
}
