/** Totals are kept by name. A new name starts at zero unless `formerly` hands it a record, and never in silence. */
import type { Alarms } from '../alarms/alarms.js';
import type { DriveConfig } from '../config/drives.js';
import type { Log } from '../runtime/log.js';
import { formatDuration } from '../signal/format.js';
import { Refusal } from '../signal/user-error.js';
import type { Saver, Store } from '../store/store.js';
import { DriveRecords, type DriveState, loadDriveState, storedDriveIds } from './saved-drive.js';

interface Surroundings {
  store: Store;
  alarms: Alarms;
  log: Log;
}

/** The names that a drive's configuration hands over. */
export function formerNamesOf({ formerly, parts }: DriveConfig): unknown[] {
  return [formerly, ...Object.entries(parts).flatMap(([id, part]) => (part.formerly ? [id, part.formerly] : []))];
}

function unusedName(id: string, taken: string[]): string {
  let number = 1;
  while (taken.includes(`${id}~${number}`)) number++;
  return `${id}~${number}`;
}

async function stored(store: Store): Promise<void> {
  if (!(await store.stored())) throw new Refusal('unavailable', `No record can change its name: ${store.trouble}.`);
}

/** Ahead of the write's alarm messages, which tell of the change under both names and must not be renamed themselves. */
function includeUntilStored(store: Store, steps: Saver): void {
  store.include((batch) => {
    batch.onRefusal(() => includeUntilStored(store, steps));
    steps(batch);
  });
}

/** Before the drive starts. Once a record has its new name, `formerly` finds nothing more to do. */
export async function takeOverRecords(id: string, config: DriveConfig, uses: Surroundings): Promise<void> {
  if (config.formerly !== undefined) await takeOverDrive(id, config.formerly, uses);
  for (const [part, { formerly }] of Object.entries(config.parts)) {
    if (formerly !== undefined) await takeOverPart(id, part, formerly, uses);
  }
}

async function takeOverDrive(id: string, formerly: string, { store, alarms, log }: Surroundings): Promise<void> {
  const [former, own] = [await loadDriveState(store, formerly), await loadDriveState(store, id)];
  // A drive with no torque has alarms, but no record.
  if (!former) return alarms.handOver(formerly, (name) => [id, name]);
  const [formerS, ownS] = [former, own].map((state) => state?.monitor.hold.coveredS[0] ?? 0);
  if (ownS > formerS) {
    const times = `${formatDuration(ownS)} against ${formatDuration(formerS)}`;
    log.warn(
      { drive: id },
      `The drive ${id} keeps its own record, which is longer than that of ${formerly} (${times}). Remove its formerly.`,
    );
    return;
  }
  await stored(store);
  let message = `The drive ${id} has taken over the totals and history of ${formerly}.`;
  if (own) {
    const aside = unusedName(id, await storedDriveIds(store));
    message += ` The ${formatDuration(ownS)} that it had measured under its new name are not in them, and are kept as ${aside}.`;
    includeUntilStored(store, (batch) => batch.add('renameDrive', [id, aside]));
    alarms.note({ drive: aside, action: 'drive-left', message, user: null });
  }
  includeUntilStored(store, (batch) => batch.add('renameDrive', [formerly, id]));
  alarms.note({ drive: id, action: 'drive-returned', message, user: null });
  alarms.handOver(formerly, (name) => [id, name]);
  log.info({ drive: id }, message);
  await stored(store);
}

async function takeOverPart(
  drive: string,
  id: string,
  formerly: string,
  { store, alarms, log }: Surroundings,
): Promise<void> {
  const state = await loadDriveState(store, drive);
  const records = state?.monitor.parts.parts ?? [];
  const [former, own] = [formerly, id].map((name) => records.find(([key]) => key === name));
  if (!state || !former) return;
  await stored(store);
  let message = `The part ${id} has taken over the record of ${formerly}.`;
  if (own) {
    own[0] = unusedName(
      id,
      records.map(([key]) => key),
    );
    message += ` The wear that it had counted under its new name is not in it, and is kept as ${own[0]}.`;
    includeUntilStored(store, (batch) => batch.add('renamePart', [drive, id, own[0]]));
  }
  former[0] = id;
  state.unbookedChecks = state.unbookedChecks.map(([part, checks]) => [part === formerly ? id : part, checks]);
  includeUntilStored(store, (batch) => {
    batch.add('renamePart', [drive, formerly, id]);
    new DriveRecords(drive).save(batch, structuredClone(state));
  });
  alarms.note({ drive, action: 'part-renamed', message, user: null });
  alarms.handOver(drive, (name) =>
    name.startsWith(`${formerly}.`) ? [drive, id + name.slice(formerly.length)] : undefined,
  );
  log.info({ drive }, message);
  await stored(store);
}

/** As a drive starts on `state`. */
export function warnOfNewParts(
  drive: string,
  config: DriveConfig,
  state: DriveState | undefined,
  { alarms, log }: Surroundings,
): void {
  const known = state?.monitor.parts.parts.map(([id]) => id) ?? [];
  const orphans = known.filter((id) => !Object.hasOwn(config.parts, id) && !/~\d+$/.test(id));
  for (const id of orphans.length > 0 ? Object.keys(config.parts).filter((id) => !known.includes(id)) : []) {
    const message = `The part ${id} of ${drive} starts at zero, and the store keeps the record of ${orphans.join(', ')}, which is not in the configuration. If it was renamed, give ${id} the key "formerly: ${orphans[0]}".`;
    log.warn({ drive }, message);
    alarms.note({ drive, action: 'part-started-at-zero', message, user: null });
  }
}

/** Once all drives have started. The journal is told once. */
export async function nameDrivesThatLeft(running: string[], { store, alarms, log }: Surroundings): Promise<void> {
  for (const id of await storedDriveIds(store)) {
    const [last] = await store.read('journal', { drive: id, action: ['drive-left', 'drive-returned'] }, 1);
    const isKnown = last?.action === 'drive-left';
    if (running.includes(id)) {
      const message = `The drive ${id} is in the configuration again, and goes on with its stored totals.`;
      if (isKnown) alarms.note({ drive: id, action: 'drive-returned', message, user: null });
      continue;
    }
    const message = `The drive ${id} has left the configuration. The store keeps its totals and history. If it was renamed, give the new drive the key "formerly: ${id}" to get them back.`;
    log[isKnown ? 'info' : 'warn']({ drive: id }, message);
    if (!isKnown) alarms.note({ drive: id, action: 'drive-left', message, user: null });
  }
  await store.stored();
}
