import type { DriveConfig } from '../config/drives.js';
import type { Log } from '../runtime/log.js';
import type { SampleBlock } from '../signal/block.js';
import { unknownName } from '../signal/nearest.js';
import { Refusal } from '../signal/user-error.js';
import type { Source } from '../sources/source.js';
import { Drive, type DriveSurroundings, type StoredDrive } from './drive.js';
import { nameDrivesThatLeft, takeOverRecords, warnOfNewParts } from './former-names.js';
import { LISTED_EVENTS } from './history/drive-history.js';
import { loadDriveState } from './saved-drive.js';

interface Surroundings extends DriveSurroundings {
  log: Log;
  faults: { contain(job: string, work: () => void): void };
}

/** The drives that are running. Each starts and stops alone, while the sources and the others go on. */
export class Drives {
  private readonly running = new Map<string, Drive>();
  private readonly readers = new Map<Source, Drive[]>();

  constructor(private readonly uses: Surroundings) {}

  all(): Drive[] {
    return [...this.running.values()];
  }

  get(id: string): Drive {
    const drive = this.running.get(id);
    if (!drive) throw new Refusal('unknown', unknownName('drive', id, [...this.running.keys()]));
    return drive;
  }

  /** Throws a UserError if the drive could not start on what the store has of it. */
  async checkRecords(id: string, { formerly }: DriveConfig): Promise<void> {
    for (const name of formerly === undefined ? [id] : [id, formerly]) await loadDriveState(this.uses.store, name);
  }

  /** Throws a UserError if the store's record of it is wrong. */
  async start(id: string, config: DriveConfig): Promise<void> {
    const { store } = this.uses;
    if (this.running.has(id)) throw new Refusal('conflict', `The drive ${id} is running already.`);
    await takeOverRecords(id, config, this.uses);
    const [state, lastBooking, notableEvents] = await Promise.all([
      loadDriveState(store, id),
      store.read('lastBooking', id),
      store.read('notableEvents', id, LISTED_EVENTS / 5),
    ]);
    this.run(id, config, { state, lastBooking, notableEvents });
  }

  /** Ends a drive, and returns the function that starts it again on the same totals. Call that before any block comes. */
  pause(id: string): (config: DriveConfig) => void {
    const stored = this.get(id).handOver();
    return (config) => this.run(id, config, stored);
  }

  /** Lists them in this order from now on. */
  arrange(ids: string[]): void {
    for (const drive of this.all().sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id))) {
      this.running.delete(drive.id);
      this.running.set(drive.id, drive);
    }
  }

  /** False: the disk has not yet taken its last totals, so it must not be started again. */
  stop(...ids: string[]): Promise<boolean> {
    for (const drive of ids.map((id) => this.get(id))) {
      this.running.delete(drive.id);
      this.uses.faults.contain('stopping', () => drive.stop());
    }
    this.readers.clear();
    return this.uses.store.stored();
  }

  /** For the end of the gateway. They stay listed, for the outputs' last words. */
  stopAll(): Promise<boolean> {
    for (const drive of this.all()) this.uses.faults.contain('stopping', () => drive.stop());
    return this.uses.store.stored();
  }

  receive(source: Source, block: SampleBlock): void {
    const readers = this.readers.get(source) ?? this.all().filter((drive) => drive.reads(source));
    this.readers.set(source, readers);
    for (const drive of readers) this.uses.faults.contain('counting samples', () => drive.receive(source, block));
  }

  nameThoseThatLeft(): Promise<void> {
    return nameDrivesThatLeft([...this.running.keys()], this.uses);
  }

  private run(id: string, config: DriveConfig, stored: StoredDrive): void {
    warnOfNewParts(id, config, stored.state, this.uses);
    this.running.set(id, new Drive(id, config, stored, this.uses));
    this.readers.clear();
  }
}
