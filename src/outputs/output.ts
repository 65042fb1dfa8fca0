/** What an output has to provide. The runner does the rest: the place in the outbox, retries, drops and health. */

import type { Alarms } from '../alarms/alarms.js';
import type { Config } from '../config/schema.js';
import type { Readings } from '../drive/live/readings.js';
import type { Runs } from '../drive/runs/runs.js';
import type { Backoff } from '../runtime/backoff.js';
import type { Clock } from '../runtime/clock.js';
import { type Component, counter, type Health, type Metric } from '../runtime/component.js';
import type { Log } from '../runtime/log.js';
import type { Outbox, OutboxEntry } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import type { Figures } from './figures.js';
import type { DriveWithSpectrum } from './influx/collector.js';

export interface OutputDependencies {
  gateway: string;
  dataDir: string;
  drives: { all(): DriveWithSpectrum[] };
  /** As last read. Its drives are in force; a section that needs a restart may not be. */
  config(): Config;
  dashboardUrl(): string | undefined;
  readings: Readings;
  figures: Figures;
  runs: Runs;
  store: Store;
  outbox: Outbox;
  alarms: Alarms;
  clock: Clock;
  log: Log;
}

/**
 * An output, as the gateway sees it. One that delivers alarms or events is an `Output` in a runner. A server of figures
 * is this alone, and follows `figures`.
 */
export interface RunningOutput extends Component {
  /** Where it listens or delivers to, without any secret. */
  readonly url: string;
  stop(): Promise<void>;
}

export interface Output {
  /** Its name in /healthz, and that of its place in the outbox. */
  readonly name: string;
  /** Where it delivers to at present, without a login or any other secret. */
  readonly url: string;
  /** What it does while all is well, in words that can follow "not": `writing to http://db:8086`. */
  readonly activity: string;
  readonly pace?: Partial<Pace>;
  /** Readings that it queues by itself. They go out while no alarm or event waits. */
  readonly backlog?: Backlog;

  /** Resolves when the receiver has these alarms and events. After a rejection they come again, unless it `isFinal`. */
  deliver(entries: OutboxEntry[]): Promise<void>;
  /** Whether this error of `deliver` blames the messages, so that they must not hold up others. They are counted. */
  isFinal?(error: Error): boolean;
  /** For a receiver that can take a message out of order: one that it refused is offered again now and then, for a day. */
  deliverLate?(entry: OutboxEntry): Promise<void>;
  /**
   * Called at the start, and again after each failure. `deliver` goes on from the entry after `afterId`. An output
   * that has this counts as unwell until it calls `answered` or has delivered something.
   */
  connect?(afterId: number): Promise<void>;
  /** What else its line in /healthz should say. */
  remarks?(): Health[];
  metrics?(): Metric[];
  stop?(): Promise<void>;
}

export interface Pace {
  /** The most messages in one call of `deliver`. */
  batchSize: number;
  /** How many calls of `deliver` may be under way. Above 1, the output has to keep them in order. */
  batchesInFlight: number;
  retry: Backoff;
  /** How many addresses `connect` tries in turn. The runner waits only after all of them have failed. */
  addresses: number;
  /** The waits between retries start short again once it has worked for this long. */
  stableAfterS: number;
  /** For a receiver that confirms before it has passed on: a message is delivered if it still answers this much later. */
  settledAfterS: number;
}

export interface Backlog {
  readonly isEmpty: boolean;
  /** Delivers the oldest batch. Returns nothing if none is at hand; call `Runner.wake` when one is. */
  deliverNext(): Promise<void> | undefined;
  /** The gateway is stopping: add the last readings. */
  finish(): void;
}

/** The runner, as its output sees it. */
export interface Runner {
  readonly working: boolean;
  /** Alarms and events that the receiver has not confirmed. */
  readonly waiting: number;
  readonly failures: number;
  /** The receiver has shown that it is there, other than by taking a delivery. */
  answered(): void;
  /** The connection is lost. Calls of `connect` and `deliver` that are under way no longer count. */
  failed(reason: string, longestWaitS?: number): void;
  /** The receiver has confirmed a goodbye, and so has dealt with everything before it. */
  signedOff(): void;
  /** Something was given up for good. It shows as ill health for a minute. */
  lost(what: string): void;
  wake(): void;
}

/** Every output has it, with its name as the label `output`. */
export const failuresMetric = (count: number): Metric =>
  counter('output_failures_total', 'Failed connections and deliveries, which are tried again', count);
