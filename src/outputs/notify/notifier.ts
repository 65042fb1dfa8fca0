/**
 * One target of notifications. It keeps its place in the outbox like every output, but sets its own pace: while it
 * holds a digest back it must go on reading, for a more urgent alarm.
 */
import { z } from 'zod';
import { rank } from '../../alarms/alarm.js';
import type { TargetConfig } from '../../config/notify.js';
import type { AlarmAction, AlarmMessage } from '../../messages/alarm.js';
import { allOf, counter, gauge, type Health, type Metric } from '../../runtime/component.js';
import { withDeadline } from '../../runtime/deadline.js';
import type { Saver } from '../../store/store.js';
import { failuresMetric, type OutputDependencies, type RunningOutput } from '../output.js';
import type { Mailer } from './email.js';
import { Letters, letterSchema } from './letters.js';
import { Reminders } from './reminders.js';
import { Retry } from './retry.js';
import { attempt, type Sender } from './sender.js';
import { senderFor } from './senders.js';
import { MOST_AT_ONCE, Waiting } from './waiting.js';
import { noticeOf, oneLine } from './wording.js';

const NEWS: AlarmAction[] = ['raised', 'repeated', 'worsened'];
const LOOK_EVERY_S = 1;
/** For an attempt that is under way at a stop. What it leaves goes out after the next start. */
const LAST_ATTEMPT_MS = 800;

const SAVED = { schema: z.object({ sentMs: z.record(z.string(), z.number()), letters: z.array(letterSchema) }) };
type Saved = z.infer<typeof SAVED.schema>;

type Kind = 'alarm' | 'reminder';

const highestRank = (messages: AlarmMessage[]): number =>
  Math.max(-1, ...messages.map(({ priority }) => rank(priority)));

export async function startNotifier(name: string, target: TargetConfig, deps: OutputDependencies): Promise<Notifier> {
  const [fullName, newestId] = [`notify.${name}`, deps.outbox.lastId];
  const [sender, saved] = await Promise.all([senderFor(name, target), deps.store.loadState(fullName, SAVED)]);
  // A new target is not sent the past.
  if (!saved) deps.outbox.advance(fullName, newestId);
  return new Notifier(fullName, target, sender, saved ?? { sentMs: {}, letters: [] }, deps);
}

class Notifier implements RunningOutput {
  readonly kind = 'output';
  readonly url: string;
  private readonly waiting: Waiting;
  private readonly reminders: Reminders;
  private readonly letters: Letters;
  private readonly retry = new Retry();
  private readonly saver: Saver;
  private readonly sent = { alarm: 0, reminder: 0 };
  /** The last success. */
  private last = { kind: 'alarm' as Kind, rank: -1, atS: Number.NEGATIVE_INFINITY };
  private notifying: Promise<void> | undefined;
  private mailing: Promise<void> | undefined;
  private hasNews = false;
  private timer: NodeJS.Timeout | undefined;
  private isStopping = false;
  private readonly stopped = new AbortController();

  constructor(
    readonly name: string,
    private readonly target: TargetConfig,
    private readonly sender: Sender,
    saved: Saved,
    private readonly deps: OutputDependencies,
  ) {
    const { outbox, store, readings, clock } = deps;
    this.url = target.url;
    this.reminders = new Reminders(target.remindEvery, saved.sentMs, clock);
    this.letters = new Letters(target.type === 'email' ? saved.letters : [], {
      clock,
      send: (letter) => attempt((signal) => (sender as Mailer).send(letter, signal), this.stopped.signal),
      warn: (message) => this.warn(message),
      save: () => this.save(),
    });
    this.saver = store.saverOf(name, SAVED, () => ({ sentMs: this.reminders.save(), letters: this.letters.waiting }));
    const isNews = (message: AlarmMessage): boolean =>
      NEWS.includes(message.action) && !['shelved', 'out-of-service'].includes(message.state) && this.concerns(message);
    this.waiting = new Waiting(outbox, name, isNews, () => {
      this.hasNews = true;
      // Not at once, so that the alarms of one overload go together.
      this.lookAfter(0);
    });
    if (target.type === 'email' && target.reports) readings.on('report', this.onReport);
    this.save();
    this.lookAfter(0);
  }

  private readonly onReport = (file: string, period: string): void => {
    const subject = `${this.deps.gateway}: condition report for ${period}`;
    this.letters.add({ title: oneLine(subject), text: 'The report is attached. Open it in a browser.', file });
  };

  /** The gateway's own alarms concern every drive. */
  private concerns({ drive, priority }: AlarmMessage): boolean {
    const { target } = this;
    if (target.type === 'email' && target.reports === 'only') return false;
    return rank(priority) >= rank(target.priority) && (drive === 'gateway' || (target.drives?.includes(drive) ?? true));
  }

  private lookAfter(seconds: number): void {
    clearTimeout(this.timer);
    if (!this.isStopping) this.timer = setTimeout(() => this.look(), 1000 * seconds);
  }

  private look(): void {
    const { letters, retry, last, target } = this;
    const nowS = this.deps.clock.monotonicS();
    const moments = [retry.notBeforeS, letters.retry.notBeforeS, last.atS + target.digestEvery];
    this.lookAfter(Math.min(LOOK_EVERY_S, ...moments.filter((atS) => atS > nowS).map((atS) => atS - nowS)));
    this.notifying ??= this.notifyIfDue().then((hasTried) => {
      this.notifying = undefined;
      if (hasTried || this.hasNews) this.lookAfter(0);
    });
    if (letters.waiting.length === 0 || nowS < letters.retry.notBeforeS) return;
    this.mailing ??= letters.sendNext().then(() => {
      this.mailing = undefined;
      this.lookAfter(0);
    });
  }

  private async notifyIfDue(): Promise<boolean> {
    const { waiting, retry, last, deps } = this;
    this.hasNews = false;
    await waiting.fill();
    const nowS = deps.clock.monotonicS();
    if (nowS < retry.notBeforeS || this.stopped.signal.aborted) return false;
    const news = waiting.messages;
    const isAboutToGo = ({ drive, alarm }: AlarmMessage): boolean =>
      news.some((message) => message.drive === drive && message.alarm === alarm);
    const due = this.reminders.due(deps.alarms.list().filter((alarm) => this.concerns(alarm)));
    const overdue = due.filter((alarm) => !isAboutToGo(alarm)).slice(0, MOST_AT_ONCE);
    const hasWaited = nowS >= last.atS + this.target.digestEvery;
    // A flood of lesser alarms must not keep a reminder waiting for ever, nor reminders the news.
    const isRemindersTurn = highestRank(overdue) > waiting.rank && (news.length === 0 || last.kind === 'alarm');
    if (hasWaited && isRemindersTurn) await this.notify('reminder', overdue);
    else if (news.length > 0 && (hasWaited || waiting.rank > last.rank)) await this.notify('alarm', news);
    else return false;
    return true;
  }

  private async notify(kind: Kind, messages: AlarmMessage[]): Promise<void> {
    const { gateway, clock, log, config, dashboardUrl } = this.deps;
    const labelOf = (drive: string): string => config().drives[drive]?.label || drive;
    try {
      const origin = { gateway, labelOf, dashboardUrl: this.target.dashboardUrl ?? dashboardUrl() };
      const notice = noticeOf(kind, messages, origin);
      const leftOut = await attempt((signal) => this.sender.send(notice, signal), this.stopped.signal);
      if (this.retry.problem) log.info({ output: this.name }, `Output ${this.name}: ${this.activity}`);
      this.retry.succeeded();
      this.sent[kind]++;
      this.last = { kind, rank: highestRank(messages), atS: clock.monotonicS() };
      this.reminders.sent(messages);
      if (kind === 'alarm') this.waiting.sent(messages.length);
      this.letters.followUp(notice, leftOut);
      this.save();
    } catch (error) {
      this.retry.failed(error as Error, clock.monotonicS());
      this.warn(`not ${this.activity} (${this.retry.problem})`);
    }
  }

  private get activity(): string {
    return `${this.target.type === 'email' ? 'mailing through' : 'posting to'} ${this.url}`;
  }

  private warn(message: string): void {
    if (!this.stopped.signal.aborted) this.deps.log.warn({ output: this.name }, `Output ${this.name}: ${message}`);
  }

  /** The write takes the place in the outbox along. */
  private save(): void {
    const { store } = this.deps;
    if (this.stopped.signal.aborted) return;
    store.include(this.saver);
    queueMicrotask(() => store.commit());
  }

  health(): Health {
    const { problem } = this.retry;
    const { messages, unreadable } = this.waiting;
    const isUntried = this.sent.alarm + this.sent.reminder + this.letters.counts.sent === 0;
    const well = isUntried ? `${this.activity}; nothing sent since the start` : this.activity;
    const parts = [{ ok: !problem, detail: problem ? `not ${this.activity} (${problem})` : well }];
    const count = `${messages.length}${messages.length < MOST_AT_ONCE ? '' : ' or more'}`;
    if (messages.length > 0) parts.push({ ok: true, detail: `alarm messages waiting: ${count}` });
    if (unreadable) parts.push({ ok: false, detail: `the store cannot hand out the alarms (${unreadable})` });
    return allOf([...parts, ...this.letters.remarks()]);
  }

  metrics(): Metric[] {
    const { counts, retry, waiting } = this.letters;
    const sent = Object.entries({ ...this.sent, mail: counts.sent }).map(
      ([kind, count]): Metric => ({
        ...counter('notify_sent_total', 'Notifications that were accepted; mail is a report or a second try', count),
        labels: { kind },
      }),
    );
    return [
      ...sent,
      failuresMetric(this.retry.failures + retry.failures),
      gauge('notify_waiting_messages', 'Alarm messages that wait, up to 1,000', this.waiting.messages.length),
      gauge('notify_waiting_mails', 'Reports, and mails that some recipients lack', waiting.length),
      counter('notify_given_up_mails_total', 'Such mails that were given up', counts.givenUp),
      counter('notify_refused_recipients_total', 'Recipients that were refused for good', counts.refusedRecipients),
    ].map((metric) => ({ ...metric, labels: { output: this.name, ...metric.labels } }));
  }

  async stop(): Promise<void> {
    if (this.isStopping) return;
    this.isStopping = true;
    clearTimeout(this.timer);
    await withDeadline(Promise.all([this.notifying, this.mailing]), LAST_ATTEMPT_MS);
    this.deps.readings.off('report', this.onReport);
    this.waiting.close();
    this.deps.store.include(this.saver);
    this.stopped.abort();
    // After a reload, its successor goes on from what the disk has.
    await this.deps.store.stored();
  }
}
