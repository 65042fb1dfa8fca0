import type { AcknowledgementResult } from '../../messages/acknowledgement.js';
import type { Run, RunAnswer } from '../../messages/run.js';
import type { Telemetry } from '../../messages/telemetry.js';
import type { OutboxEntry } from '../../store/outbox.js';
import type { Publication } from './broker.js';
import type { HornMessage, LifeMessage } from './payloads.js';

/** The gateway's topics, and how each is delivered. Names cannot hold / + or #, so none needs escaping. */
export class Topics {
  readonly prefix: string;
  readonly acknowledgementFilter: string;
  readonly runFilter: string;
  readonly alarmFilter: string;

  constructor(gateway: string) {
    this.prefix = `shaftwatch/${gateway}/`;
    this.acknowledgementFilter = `${this.prefix}+/ack`;
    this.runFilter = `${this.prefix}+/run`;
    this.alarmFilter = `${this.prefix}+/alarms/#`;
  }

  status(payload: 'online' | 'offline'): Publication {
    return { topic: `${this.prefix}status`, payload, qos: 1, retain: true };
  }

  horn(message: HornMessage): Publication {
    return { topic: `${this.prefix}horn`, payload: JSON.stringify(message), qos: 1, retain: true };
  }

  telemetry(reading: Telemetry): Publication {
    return {
      topic: `${this.prefix}${reading.drive}/telemetry`,
      payload: JSON.stringify(reading),
      qos: 0,
      retain: false,
    };
  }

  /** A broker queues QoS 1 for an absent reader, and a full queue would cost that reader its alarms. */
  life(message: LifeMessage): Publication {
    return { topic: `${this.prefix}${message.drive}/life`, payload: JSON.stringify(message), qos: 0, retain: true };
  }

  alarm({ drive, alarm }: { drive: string; alarm: string }): string {
    return `${this.prefix}${drive}/alarms/${alarm}`;
  }

  durable(entry: OutboxEntry): Publication {
    const topic = entry.kind === 'alarm' ? this.alarm(entry.message) : `${this.prefix}${entry.drive}/events`;
    return { topic, payload: JSON.stringify(entry.message), qos: 1, retain: entry.kind === 'alarm' };
  }

  acknowledgementResult(drive: string, result: AcknowledgementResult): Publication {
    return { topic: `${this.prefix}${drive}/ack/result`, payload: JSON.stringify(result), qos: 1, retain: false };
  }

  runAnswer(drive: string, answer: RunAnswer): Publication {
    return { topic: `${this.prefix}${drive}/run/result`, payload: JSON.stringify(answer), qos: 1, retain: false };
  }

  endedRun(run: Run): Publication {
    return { topic: `${this.prefix}gateway/run/ended`, payload: JSON.stringify(run), qos: 1, retain: false };
  }

  /** Whether clients ask for something there. */
  isRequest(topic: string): boolean {
    return topicMatches(this.acknowledgementFilter, topic) || topicMatches(this.runFilter, topic);
  }

  driveOf(topic: string): string {
    return topic.slice(this.prefix.length).split('/')[0];
  }

  /** Whether the topic's messages come from the outbox. */
  isDurable(topic: string): boolean {
    return topicMatches(this.alarmFilter, topic) || topicMatches(`${this.prefix}+/events`, topic);
  }
}

/** MQTT 3.1.1, section 4.7. */
export function topicMatches(filter: string, topic: string): boolean {
  if (topic.startsWith('$') && /^[+#]/.test(filter)) return false;
  const [wanted, levels] = [filter.split('/'), topic.split('/')];
  const open = wanted.at(-1) === '#';
  if (open) wanted.pop();
  if (open ? levels.length < wanted.length : levels.length !== wanted.length) return false;
  return wanted.every((level, i) => level === '+' || level === levels[i]);
}
