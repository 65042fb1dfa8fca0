import type { DriveConfig } from '../config/drives.js';
import type { Log } from '../runtime/log.js';
import type { SampleBlock } from '../signal/block.js';
import { unknownName } from '../signal/nearest.js';
import { Refusal } from '../signal/user-error.js';
import type { Source } from '../sources/source.js';
import type { Store } from '../store/store.js';
import { Drive, type DriveSurroundings, type StoredDrive } from './drive.js';
import { LISTED_EVENTS } from './history/drive-history.js';
import { driveStateOf, recordKeysOf, storedDriveIds } from './saved-drive.js';

/** Throws a UserError if a record does not have its shape. */
export async function loadDrive(store: Store, id: string): Promise<StoredDrive> {
  const [lastBooking, notableEvents, ...records] = await Promise.all([
    store.read('lastBooking', id),
    store.read('notableEvents', id, LISTED_EVENTS / 5),
    ...recordKeysOf(id).map((key) => store.read('state', key)),
  ]);
  return { lastBooking, notableEvents, state: driveStateOf(id, records) };
}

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

  /** Throws a UserError if the store's record of it is wrong. */
  async start(id: string, config: DriveConfig): Promise<Drive> {
    const stored = await loadDrive(this.uses.store, id);
    if (this.running.has(id)) throw new Refusal('conflict', `The drive ${id} is running already.`);
    const drive = new Drive(id, config, stored, this.uses);
    this.running.set(id, drive);
    this.readers.clear();
    return drive;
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

  /** A drive that was renamed starts at zero, which must not pass in silence. The journal is told once. */
  async nameThoseThatLeft(): Promise<void> {
    const { store, alarms, log } = this.uses;
    for (const id of await storedDriveIds(store)) {
      const [last] = await store.read('journal', { drive: id, action: ['drive-left', 'drive-returned'] }, 1);
      const isKnown = last?.action === 'drive-left';
      if (this.running.has(id)) {
        const message = `The drive ${id} is in the configuration again, and goes on with its stored totals.`;
        if (isKnown) alarms.note({ drive: id, action: 'drive-returned', message, user: null });
        continue;
      }
      const message = `The drive ${id} has left the configuration. The store keeps its totals and history. If it was renamed, name it ${id} again to get them back; label can show another name.`;
      log[isKnown ? 'info' : 'warn']({ drive: id }, message);
      if (!isKnown) alarms.note({ drive: id, action: 'drive-left', message, user: null });
    }
    await store.stored();
  }
}
