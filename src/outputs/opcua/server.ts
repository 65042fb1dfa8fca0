import { once } from 'node:events';
import { createServer } from 'node:net';
import type { OpcUaServerConfig } from '../../config/opcua-server.js';
import { backoffS } from '../../runtime/backoff.js';
import { counter, gauge, type Health, type Metric } from '../../runtime/component.js';
import { withDeadline } from '../../runtime/deadline.js';
import { Thread } from '../../runtime/thread.js';
import { listeningAdvice } from '../../sources/links/listeners.js';
import { labelOf } from '../../sources/links/tcp.js';
import { type Snapshot, UNKNOWN_FIGURES } from '../figures.js';
import type { OutputDependencies, RunningOutput } from '../output.js';
import type { ServerJobs } from './thread.js';

const RETRY = { firstS: 1, longestS: 30 };
const GOODBYE_MS = 500;
/** A thread that takes no figures for so many renewals is serving old ones, or nothing. */
const SKIPPED = { unwell: 5, hung: 60 };

/** Far cheaper than loading the library to find that out. */
async function checkPortIsFree({ host, port }: OpcUaServerConfig): Promise<void> {
  const probe = createServer((socket) => socket.destroy()).listen(port, host);
  await once(probe, 'listening');
  await once(probe.close(), 'close');
}

/** The server takes seconds to start, and the gateway does not wait for it. It is started again whenever it fails. */
export class OpcUaServer implements RunningOutput {
  readonly kind = 'output';
  readonly name = 'opcuaServer';
  private port: number;
  private thread: Thread<ServerJobs> | undefined;
  /** `null` while it serves. */
  private problem: string | null = 'starting';
  private clients = { sessions: 0, refused: 0 };
  private skipped = 0;
  private failures = 0;
  private isStopped = false;
  private retry: NodeJS.Timeout | undefined;
  private unfollow = (): void => {};

  constructor(
    private readonly config: OpcUaServerConfig,
    private readonly deps: OutputDependencies,
  ) {
    this.port = config.port;
    void this.start();
  }

  get url(): string {
    return `opc.tcp://${labelOf({ host: this.config.host, port: this.port })}`;
  }

  health(): Health {
    const problem = this.problem ?? (this.skipped >= SKIPPED.unwell ? 'its thread does not answer' : null);
    if (problem !== null) return { ok: false, detail: `not serving ${this.url}: ${problem}` };
    return { ok: true, detail: `serving ${this.url}; sessions: ${this.clients.sessions}` };
  }

  metrics(): Metric[] {
    return [
      gauge('opcua_server_up', '1 while the OPC UA server serves fresh figures', Number(this.health().ok)),
      gauge('opcua_server_sessions', 'Open OPC UA sessions', this.clients.sessions),
      counter('opcua_server_refused_sessions_total', 'OPC UA sessions that were refused', this.clients.refused),
    ];
  }

  async stop(): Promise<void> {
    const { thread, problem } = this;
    this.isStopped = true;
    clearTimeout(this.retry);
    this.release('stopped');
    if (thread && problem === null) await withDeadline(thread.call('stop'), GOODBYE_MS);
    await thread?.stop();
  }

  private async start(): Promise<void> {
    const { gateway, dataDir, figures, log } = this.deps;
    let thread: Thread<ServerJobs> | undefined;
    try {
      await checkPortIsFree(this.config);
      if (this.isStopped) return;
      const started = new Thread<ServerJobs>(new URL('./thread.js', import.meta.url), (cause) =>
        this.fail(thread, cause),
      );
      thread = this.thread = started;
      await started.call('prepare', this.config, gateway, dataDir);
      if (this.thread !== started) return;
      this.unfollow = figures.follow((snapshot) => this.show(started, snapshot));
      this.port = await started.call('listen');
      if (this.thread !== started) return;
      this.problem = null;
      this.failures = 0;
      log.info({ url: this.url }, `The OPC UA server listens on ${this.url}`);
    } catch (error) {
      this.fail(thread, error as Error);
    }
  }

  private show(thread: Thread<ServerJobs>, snapshot: Snapshot): void {
    if (thread.unanswered > 0) {
      if (++this.skipped >= SKIPPED.hung) this.fail(thread, new Error('its thread has hung'));
      return;
    }
    this.skipped = 0;
    // A drive that a reload has stopped for a moment keeps its nodes, and its subscribers.
    const ids = Object.keys(this.deps.config().drives);
    const drives = new Map(ids.map((id) => [id, snapshot.drives.get(id) ?? UNKNOWN_FIGURES]));
    thread.ask('show', [{ ...snapshot, drives }], (outcome) => {
      if (outcome.error) this.fail(thread, outcome.error);
      else this.clients = outcome.result;
    });
  }

  private fail(thread: Thread<ServerJobs> | undefined, error: Error): void {
    if (this.isStopped || thread !== this.thread) return;
    const problem = `${listeningAdvice(error).split('\n')[0]}; trying again`;
    if (problem !== this.problem) this.deps.log.warn({ url: this.url }, `The OPC UA server is not serving: ${problem}`);
    this.release(problem);
    void thread?.stop();
    clearTimeout(this.retry);
    this.retry = setTimeout(() => this.start(), 1000 * backoffS(RETRY, this.failures++));
  }

  private release(problem: string): void {
    this.unfollow();
    this.unfollow = (): void => {};
    this.thread = undefined;
    this.problem = problem;
    this.clients = { ...this.clients, sessions: 0 };
  }
}
