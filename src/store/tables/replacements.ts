import type { PartReplacement } from '../../messages/part.js';
import type { StoreReader } from '../reader.js';
import type { StoreWriter } from '../writer.js';

/** For each part: a replacement every week for 19 years. */
const MOST_REPLACEMENTS = 1000;

/** From inside a write. */
export function insertReplacement(store: StoreWriter, replacement: Omit<PartReplacement, 'id'>): void {
  const { drive, part } = replacement;
  store
    .prepare('INSERT INTO part_replacements (drive, part, json) VALUES (?, ?, ?)')
    .run(drive, part, JSON.stringify(replacement));
  store
    .prepare(
      `DELETE FROM part_replacements WHERE id IN
       (SELECT id FROM part_replacements WHERE drive = ? AND part = ? ORDER BY id DESC LIMIT -1 OFFSET ?)`,
    )
    .run(drive, part, MOST_REPLACEMENTS);
}

/** Newest first. */
export function readReplacements(store: StoreReader, drive: string, part: string): PartReplacement[] {
  return store
    .prepare<{ id: number; json: string }>(
      'SELECT id, json FROM part_replacements WHERE drive = ? AND part = ? ORDER BY id DESC',
    )
    .all(drive, part)
    .map(({ id, json }) => ({ id, ...JSON.parse(json) }));
}
