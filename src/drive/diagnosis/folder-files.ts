/** The far side of a snapshot folder. Its files are only ever read. */
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type Examination, examine, type Listened } from '../../analysis/diagnosis/examine.js';
import { type Snapshot, thinned, turnsOf } from '../../analysis/diagnosis/snapshot.js';
import { SnapshotCutter, turnsFor } from '../../analysis/diagnosis/snapshot-cutter.js';
import type { RecordingOptions } from '../../recordings/options.js';
import { readRecordings } from '../../recordings/read.js';
import { UserError } from '../../signal/user-error.js';

/** Files are taken in the order in which they arrived, which copying them with their dates does not hide. */
export interface Arrival {
  name: string;
  changedMs: number;
}

export interface DroppedFile extends Arrival {
  writtenMs: number;
  bytes: number;
}

export interface ExaminedFile {
  /** Undefined where the shaft stood. */
  taken: { snapshot: Snapshot; examination: Examination } | undefined;
  durationS: number;
}

const MOST_FILES = 200_000;
const LARGEST_FILE_BYTES = 2e9;
const STILL_WRITTEN = /^[.~]|\.(?:tmp|temp|part|partial|filepart|crdownload|lock|tdms_index)$/i;

const byArrival = (a: Arrival, b: Arrival): number =>
  a.changedMs - b.changedMs || Number(a.name > b.name) - Number(a.name < b.name);

/** The files that came after `last`, in order, up to `most` of them; and how long it took to find them. */
export async function filesAfter(
  folder: string,
  last: Arrival | null,
  most: number,
): Promise<{ files: DroppedFile[]; listingS: number }> {
  const startMs = performance.now();
  const names = await readdir(folder).catch((error: Error) => {
    throw new UserError(`The folder cannot be read: ${error.message}`);
  });
  if (names.length > MOST_FILES)
    throw new UserError(`${folder} holds more than ${MOST_FILES} files. Move the old ones away`);
  const files: DroppedFile[] = [];
  for (const name of names.filter((each) => !STILL_WRITTEN.test(each))) {
    const found = await stat(join(folder, name)).catch(() => undefined);
    if (found?.isFile())
      files.push({ name, changedMs: found.ctimeMs, writtenMs: Math.round(found.mtimeMs), bytes: found.size });
  }
  const isNew = (file: Arrival): boolean => !last || byArrival(file, last) > 0;
  return { files: files.filter(isNew).sort(byArrival).slice(0, most), listingS: (performance.now() - startMs) / 1000 };
}

/** Of a long file, the snapshot with the most turns. */
export async function examineFile(
  folder: string,
  file: DroppedFile,
  options: RecordingOptions,
  listened: Listened[],
): Promise<ExaminedFile> {
  const path = join(folder, file.name);
  if (file.bytes > LARGEST_FILE_BYTES) throw new UserError(`${path} is larger than 2 GB, which is the limit`);
  let best: Snapshot | undefined;
  const cutter = new SnapshotCutter(turnsFor(listened), (snapshot) => {
    if (best && turnsOf(snapshot) <= 1.01 * turnsOf(best)) return;
    best = { ...snapshot, accelerationG: snapshot.accelerationG.slice(), speedRpm: thinned(snapshot.speedRpm) };
  });
  const { recordings } = await readRecordings([path], options, (samples) => cutter.add(samples));
  cutter.finish();
  const [{ rows, intervalS }] = recordings;
  return { taken: best && { snapshot: best, examination: examine(best, listened) }, durationS: rows * intervalS };
}
