/** When a horn sounds. It loads no schema, so that the dashboard can share it. */

import type { AlarmMessage } from '../messages/alarm.js';
import { PRIORITIES } from '../messages/priorities.js';

type Priority = AlarmMessage['priority'];

export interface Horn {
  sound: boolean;
  /** Of the most urgent alarm that sounds it. */
  priority: Priority | null;
  unacknowledged: number;
}

/** After ISA-18.2: until the alarm is acknowledged or shelved, or has returned without being latched. */
export function hornFor(alarms: readonly Pick<AlarmMessage, 'state' | 'priority'>[]): Horn {
  const sounding = alarms.filter(({ state }) => state === 'unacknowledged');
  const priority = PRIORITIES.findLast((each) => sounding.some((alarm) => alarm.priority === each)) ?? null;
  return { sound: sounding.length > 0, priority, unacknowledged: sounding.length };
}
