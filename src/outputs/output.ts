import type { Alarms } from '../alarms/alarms.js';
import type { Readings } from '../drive/live/readings.js';
import type { Clock } from '../runtime/clock.js';
import type { Component } from '../runtime/component.js';
import type { Log } from '../runtime/log.js';
import type { Outbox } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import type { DriveWithSpectrum } from './influx/collector.js';

export interface OutputDependencies {
  gateway: string;
  dataDir: string;
  drives: readonly DriveWithSpectrum[];
  readings: Readings;
  store: Store;
  outbox: Outbox;
  alarms: Alarms;
  clock: Clock;
  log: Log;
}

export interface RunningOutput extends Component {
  /** Where it delivers to, without a login. */
  readonly url: string;
  /** Call it before closing the store. */
  stop(): Promise<void>;
}
