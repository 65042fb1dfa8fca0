import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Alarms } from '../alarms/alarms.js';
import type { Config } from '../config/schema.js';
import type { Drives } from '../drive/drives.js';
import { formerNamesOf } from '../drive/former-names.js';
import type { History } from '../drive/history/history.js';
import type { Component, Health, Metric } from '../runtime/component.js';
import { Refusal } from '../signal/user-error.js';
import type { SourceConfig } from '../sources/settings.js';
import type { Source } from '../sources/source.js';
import type { Store } from '../store/store.js';

/** The sections that can change while the gateway runs. */
export const PLANT_SECTIONS = ['sources', 'drives', 'loadSharing'] as const;
export type PlantConfig = Pick<Config, (typeof PLANT_SECTIONS)[number]>;

const TRY_AGAIN_MS = 1000;

interface Parts {
  store: Store;
  sources: Map<string, Source>;
  makeSource(name: string, config: SourceConfig): Source;
  drives: Drives;
  alarms: Alarms;
  history: History;
}

/** The sources and drives, as a configuration wants them. */
export class Plant implements Component {
  readonly kind = 'gateway';
  readonly name = 'configuration';

  constructor(
    public config: PlantConfig,
    private readonly parts: Parts,
  ) {}

  /** Its sources exist from here on, and are opened by `openSources`. */
  async startDrives(): Promise<void> {
    const { sources, makeSource, drives } = this.parts;
    for (const [name, config] of Object.entries(this.config.sources)) sources.set(name, makeSource(name, config));
    for (const [id, config] of Object.entries(this.config.drives)) await drives.start(id, config);
    await drives.nameThoseThatLeft();
  }

  async openSources(names = Object.keys(this.config.sources)): Promise<void> {
    const { sources, drives } = this.parts;
    const opening = names.map((name) => sources.get(name) as Source);
    await Promise.all(opening.map((source) => source.start((block) => drives.receive(source, block))));
  }

  /** Touches only what differs. Throws, with nothing changed, if the store cannot give a drive's record. */
  async change(next: PlantConfig): Promise<void> {
    const { sources, makeSource, drives, alarms, history } = this.parts;
    const before = this.config;
    const differing = (section: keyof PlantConfig): string[] =>
      Object.keys({ ...before[section], ...next[section] }).filter(
        (name) => !isDeepStrictEqual(structuredClone(before[section][name]), structuredClone(next[section][name])),
      );
    const [changedSources, changedDrives] = [differing('sources'), differing('drives')];
    // A record changes its name on the disk, so its drive cannot hand its totals on in memory.
    const keepsItsNames = (id: string): boolean =>
      Object.hasOwn(next.drives, id) &&
      isDeepStrictEqual(formerNamesOf(drives.get(id).config), formerNamesOf(next.drives[id]));
    const stopping = changedDrives.filter((id) => this.isRunning(id) && !keepsItsNames(id));
    const starting = Object.keys(next.drives).filter((id) => !this.isRunning(id) || stopping.includes(id));
    for (const id of starting) await drives.checkRecords(id, next.drives[id]);

    const oldSources = changedSources.flatMap((name) => sources.get(name) ?? []);
    // A serial port must be free before it is opened again.
    await Promise.all(oldSources.map((source) => source.stop()));
    void drives.stop(...stopping);
    const restarting = drives
      .all()
      .filter((drive) => changedDrives.includes(drive.id) || oldSources.some((source) => drive.reads(source)));
    for (const name of changedSources) sources.delete(name);
    const newSources = changedSources.filter((name) => Object.hasOwn(next.sources, name));
    for (const name of newSources) sources.set(name, makeSource(name, next.sources[name]));
    // With no wait from here to the last restart, no block finds its drive missing.
    const renewals = restarting.map(({ id }) => drives.pause(id));
    this.config = next;
    const paired = differing('loadSharing').flatMap((name) => before.loadSharing[name]?.drives[0] ?? []);
    // The alarms of a drive that has stopped are not retired before a new name has had its turn to take them over.
    const leaving = Object.fromEntries(stopping.map((id) => [id, {}]));
    alarms.configure({ ...leaving, ...next.drives }, [...new Set([...changedDrives, ...paired])]);
    history.configure(next);
    for (const [index, { id }] of restarting.entries()) renewals[index](next.drives[id]);
    await this.openSources(newSources);
    for (const id of starting)
      while (!(await this.tryToStart(id))) await sleep(TRY_AGAIN_MS, undefined, { ref: false });
    alarms.configure(next.drives, []);
    drives.arrange(Object.keys(next.drives));
    await drives.nameThoseThatLeft();
  }

  /** A drive that is not running has no line of its own to say so. */
  health(): Health {
    const missing = Object.keys(this.config.drives).filter((id) => !this.isRunning(id));
    return {
      ok: missing.length === 0,
      detail: missing.length === 0 ? 'in force' : `not yet running: ${missing.join(', ')}`,
    };
  }

  metrics(): Metric[] {
    return [];
  }

  private isRunning(id: string): boolean {
    return this.parts.drives.all().some((drive) => drive.id === id);
  }

  /** False while the disk has not taken the last totals of the drives that have stopped, or does not answer. */
  private async tryToStart(id: string): Promise<boolean> {
    if (!(await this.parts.store.stored())) return false;
    try {
      await this.parts.drives.start(id, this.config.drives[id]);
      return true;
    } catch (error) {
      if (error instanceof Refusal && error.reason === 'unavailable') return false;
      throw error;
    }
  }
}
