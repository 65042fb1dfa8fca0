import type { Clock } from '../../runtime/clock.js';
import { Thread } from '../../runtime/thread.js';
import type { Connection, ConnectionEvents, Endpoint } from '../links/link.js';
import type { OpcUaSettings } from './settings.js';
import type { ClientJobs } from './thread.js';
import type { Reading } from './values.js';

const ANSWER_WITHIN_S = 5;
const SESSION_WITHIN_S = 10;
/** A small computer may need this long to load the library and make a key. */
const LOADING_WITHIN_S = 300;

/** The library takes its memory in each thread, so all sources share one. It ends with the last of them. */
const shared = { thread: undefined as Thread<ClientJobs> | undefined, users: new Set<object>(), lastId: 0 };

function threadFor(user: object): Thread<ClientJobs> {
  shared.users.add(user);
  shared.thread ??= new Thread<ClientJobs>(new URL('./thread.js', import.meta.url), () => {
    shared.thread = undefined;
  });
  return shared.thread;
}

export interface PollListener {
  answered(readings: Reading[], arrivedS: number): void;
  failed(reason: string): void;
}

/** One read at a time. Polls that were missed are skipped, not made up for. */
export class PollingEndpoint implements Endpoint {
  readonly label: string;
  readonly characterS = 0;
  readonly opensWithinS = LOADING_WITHIN_S;
  readonly silenceAdvice = 'the server does not answer';
  private closing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly settings: OpcUaSettings,
    private readonly listener: PollListener,
    private readonly uses: { clock: Clock; dataDir: string },
  ) {
    this.label = settings.url.url;
  }

  connect(events: ConnectionEvents): Connection {
    const { settings, listener } = this;
    const { clock, dataDir } = this.uses;
    const [thread, id] = [threadFor(this), ++shared.lastId];
    let timer: NodeJS.Timeout | undefined;
    let isClosed = false;
    let dueS = 0;
    const after = (seconds: number, work: () => void): void => {
      clearTimeout(timer);
      if (!isClosed) timer = setTimeout(work, 1000 * seconds);
    };
    const fail = (reason: string): void => {
      if (isClosed) return;
      listener.failed(reason);
      events.closed(reason);
    };
    const poll = (): void => {
      const startS = clock.monotonicS();
      dueS = (startS - dueS < settings.pollEvery ? dueS : startS) + settings.pollEvery;
      after(ANSWER_WITHIN_S, () => fail(`no answer to a read in ${ANSWER_WITHIN_S} s`));
      thread.ask('read', [id], (outcome) => {
        if (outcome.error) return fail(outcome.error.message);
        if (!isClosed) listener.answered(outcome.result, clock.monotonicS());
        after(Math.max(0, dueS - clock.monotonicS()), poll);
      });
    };
    const open = async (): Promise<void> => {
      await thread.call('prepare', dataDir);
      if (isClosed) return;
      // A server that cannot decrypt the request may say nothing at all.
      const advice = `check ${settings.serverCert ? 'serverCert, ' : ''}the address and the network`;
      after(SESSION_WITHIN_S, () => events.closed(`no answer to connecting: ${advice}`));
      await thread.call('open', id, settings);
      clearTimeout(timer);
      this.startPolling = poll;
      events.opened();
    };
    open().catch(({ message }: Error) => events.closed(message));
    return {
      write: () => {},
      close: async (): Promise<void> => {
        isClosed = true;
        clearTimeout(timer);
        this.closing = thread.call('close', id).catch(() => {});
        await this.closing;
      },
    };
  }

  /** For the link to call, once its warm-up is over. */
  startPolling = (): void => {};

  async release(): Promise<void> {
    shared.users.delete(this);
    if (shared.users.size > 0) return;
    const { thread } = shared;
    shared.thread = undefined;
    await thread?.stop();
  }
}
