/** What each kind of webhook expects. In none can a user's text become markup or a mention. */

import { rank } from '../../alarms/alarm.js';
import type { WebhookConfig } from '../../config/notify.js';
import { hostOfUrl } from '../../runtime/address.js';
import { isLoopback } from '../../settings/listener.js';
import type { Notice } from './wording.js';

/** In bytes. ntfy reads twice its 4,096 of a message as JSON. */
const MOST = { teamsBody: 27_000, ntfyMessage: 4000, ntfyBody: 8000 };
const SLACK_ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** Between two characters. */
const cutTo = (bytes: number, text: string): string =>
  text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(bytes)).read);

/** JSON spells some characters with several bytes, so the text is cut until the whole body fits. */
function fitted(mostBytes: number, text: string, bodyOf: (text: string) => object): object {
  const body = bodyOf(text);
  if (text === '' || Buffer.byteLength(JSON.stringify(body)) <= mostBytes) return body;
  return fitted(mostBytes, cutTo(Math.floor(0.9 * Buffer.byteLength(text)), text), bodyOf);
}

/** A tap that leads to the reader's own device would only hide the message. */
const reachable = (link: string | undefined): link is string => link !== undefined && !isLoopback(hostOfUrl(link));

/** A TextRun, unlike a TextBlock, reads no Markdown. */
const paragraph = (text: string, style = {}): object => ({
  type: 'RichTextBlock',
  inlines: [{ type: 'TextRun', text, ...style }],
});

export const WEBHOOK_BODIES: Record<WebhookConfig['format'], (notice: Notice, topic?: string) => object> = {
  json: ({ gateway, kind, title, text, alarms }) => ({ gateway, kind, title, text, alarms }),

  slack: ({ title, text }) => ({
    text: `${title}\n${text}`.replace(/[&<>]/g, (character) => SLACK_ESCAPES[character]),
    mrkdwn: false,
  }),

  teams: ({ title, text, link }) =>
    fitted(MOST.teamsBody, text, (fitting) => ({
      type: 'message',
      attachments: [
        {
          contentType: 'application/vnd.microsoft.card.adaptive',
          content: {
            $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
            type: 'AdaptiveCard',
            version: '1.2',
            body: [paragraph(title, { weight: 'Bolder' }), ...fitting.split('\n').map((line) => paragraph(line))],
            ...(reachable(link) && { actions: [{ type: 'Action.OpenUrl', title: 'Open the alarms', url: link }] }),
          },
        },
      ],
    })),

  ntfy: ({ title, text, priority, link }, topic) =>
    fitted(MOST.ntfyBody, cutTo(MOST.ntfyMessage, text), (message) => ({
      topic,
      title,
      message,
      priority: rank(priority) + 2,
      ...(reachable(link) && { click: link }),
    })),
};
