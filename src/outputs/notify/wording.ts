/** What a notification says, whichever way it goes. */
import { rank } from '../../alarms/alarm.js';
import type { Priority } from '../../analysis/condition.js';
import type { AlarmMessage } from '../../messages/alarm.js';
import type { Notification } from '../../messages/notification.js';

const MOST_LISTED = 20;

export interface Notice extends Notification {
  /** The title's. */
  priority: Priority;
  link: string | undefined;
}

export interface Origin {
  gateway: string;
  dashboardUrl: string | undefined;
}

/** A line break in a label must not begin a header, or a line that looks like another alarm. */
export const oneLine = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

function notice(
  { gateway, dashboardUrl }: Origin,
  { subject, lines, ...rest }: Pick<Notice, 'kind' | 'priority' | 'alarms'> & { subject: string; lines: string[] },
): Notice {
  const link = dashboardUrl && `${dashboardUrl.replace(/\/$/, '')}/#/alarms`;
  const title = oneLine(`[${rest.priority}] ${gateway}: ${subject}`);
  return { gateway, ...rest, title, text: [...lines.map(oneLine), ...(link ? [link] : [])].join('\n'), link };
}

/** `messages` holds at least one. */
export function noticeOf(
  kind: 'alarm' | 'reminder',
  messages: AlarmMessage[],
  origin: Origin & { labelOf(drive: string): string },
): Notice {
  const alarms = messages.map((message) => ({ ...message, label: origin.labelOf(message.drive) }));
  const listed = [...alarms].sort((a, b) => rank(b.priority) - rank(a.priority)).slice(0, MOST_LISTED);
  const [{ priority, label, alarm }] = listed;
  const unlisted = alarms.length - listed.length;
  return notice(origin, {
    kind,
    priority,
    alarms,
    subject: `${label} ${alarm}${alarms.length > 1 ? ` (+${alarms.length - 1} more)` : ''}`,
    lines: [
      ...(kind === 'reminder' ? ['Reminder: still not acknowledged.'] : []),
      // A lock screen shows two lines or so, which are for what happened.
      ...listed.map((each) => `${each.label} ${each.alarm}: ${each.message} (${each.priority}, ${each.time})`),
      ...(unlisted > 0 ? [`And ${unlisted} more.`] : []),
    ],
  });
}

export function testNotice(target: string, origin: Origin): Notice {
  const lines = [`This is a test of the target ${target}. No alarm was raised.`];
  return notice(origin, { kind: 'test', priority: 'low', alarms: [], subject: 'test notification', lines });
}
