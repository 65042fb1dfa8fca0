import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { Alarms } from '../alarms/alarms.js';
import { changesBetween, describeChange, type WrittenSettings } from '../config/changes.js';
import type { ConfigFile } from '../config/load.js';
import type { Config } from '../config/schema.js';
import type { ConfigJobs } from '../config/thread.js';
import type { Readings } from '../drive/live/readings.js';
import type { ConfigChange, Reload } from '../messages/reload.js';
import { LIVE_OUTPUT_SECTIONS, type Outputs } from '../outputs/outputs.js';
import type { Log } from '../runtime/log.js';
import { Thread } from '../runtime/thread.js';
import { Refusal, UserError } from '../signal/user-error.js';
import type { Store } from '../store/store.js';
import { PLANT_SECTIONS, type Plant } from './plant.js';

const SETTINGS_KEY = 'configuration';
const SETTINGS = { schema: z.record(z.string(), z.string()) };
const MOST_WAITING = 4;

const isLive = (key: string): boolean => [...PLANT_SECTIONS, ...LIVE_OUTPUT_SECTIONS].includes(key.split('.')[0]);

/** Applies an edited configuration file, and journals every change that takes effect, at a start too. */
export class Reloader {
  private inForce: WrittenSettings = {};
  private turn: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private stopped = false;

  constructor(
    private readonly file: ConfigFile,
    private readonly uses: {
      plant: Plant;
      outputs: Outputs;
      store: Store;
      alarms: Alarms;
      readings: Readings;
      log: Log;
    },
  ) {}

  async start(): Promise<void> {
    const { settings } = this.file;
    this.inForce = (await this.uses.store.loadState(SETTINGS_KEY, SETTINGS)) ?? settings;
    this.putInForce(settings, null);
  }

  /** One at a time. Throws a UserError, which is in the log and the journal too. */
  reload(user: string, note?: string): Promise<Reload> {
    const { alarms, store, log } = this.uses;
    if (this.waiting >= MOST_WAITING)
      return Promise.reject(new Refusal('conflict', `${MOST_WAITING} reloads are waiting already.`));
    this.waiting++;
    const result = this.turn
      .then(() => this.apply(user, note))
      .catch(async (error: Error) => {
        const message = `The reload failed: ${error.message}`;
        log.error(error instanceof UserError ? {} : { err: error }, message);
        alarms.note({ drive: 'gateway', action: 'reload-refused', message: message.slice(0, 2000), user, note });
        await store.stored();
        throw error;
      })
      .finally(() => this.waiting--);
    this.turn = result.catch(() => {});
    return result;
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.turn;
  }

  private async apply(user: string, note: string | undefined): Promise<Reload> {
    const { plant, store, log } = this.uses;
    const thread = new Thread<ConfigJobs>(new URL('../config/thread.js', import.meta.url));
    const { config, settings } = await thread.call('load', this.file.path).finally(() => thread.stop());
    if (this.stopped) throw new Refusal('unavailable', 'The gateway is stopping.');
    if (!(await store.stored()))
      throw new Refusal('unavailable', `Nothing was changed, because the store cannot write: ${store.trouble}.`);
    await plant.change(config);
    await this.uses.outputs.change(config);
    const pick = (from: WrittenSettings, live: boolean): [string, string][] =>
      Object.entries(from).filter(([key]) => isLive(key) === live);
    const changes = this.putInForce(
      Object.fromEntries([...pick(this.inForce, false), ...pick(settings, true)]),
      user,
      note,
    );
    const started = structuredClone(this.file.config);
    const needsRestart = (Object.keys({ ...started, ...config }) as (keyof Config)[]).filter(
      (section) => !isLive(section) && !isDeepStrictEqual(started[section], config[section]),
    );
    if (changes.length > 0) this.uses.readings.emit('reloaded');
    log.info({ changes: changes.length }, 'The configuration has been read again');
    if (needsRestart.length > 0)
      log.warn({}, `The changes of ${needsRestart.join(', ')} take effect only at the next start`);
    await store.stored();
    return { changes, needsRestart };
  }

  /** One entry for each drive that is concerned, so that its reports show it, and one for the rest. */
  private putInForce(settings: WrittenSettings, user: string | null, note?: string): ConfigChange[] {
    const { store, alarms } = this.uses;
    const changes = changesBetween(this.inForce, settings);
    const byDrive = new Map<string, string[]>();
    for (const change of changes) {
      const [section, id] = change.key.split('.');
      const drive = section === 'drives' ? id : 'gateway';
      if (!byDrive.has(drive)) byDrive.set(drive, []);
      byDrive.get(drive)?.push(describeChange(change));
    }
    for (const [drive, lines] of byDrive) {
      alarms.note({ drive, action: 'configuration-changed', message: `${lines.join('; ')}.`, user, note });
    }
    this.inForce = settings;
    store.include(store.saverOf(SETTINGS_KEY, SETTINGS, () => this.inForce));
    return changes;
  }
}
