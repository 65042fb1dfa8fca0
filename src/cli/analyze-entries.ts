/** The files that `analyze --each` goes through. */
import { type Dirent, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readFailure, STANDARD_INPUT } from '../recordings/open.js';
import { UserError } from '../signal/user-error.js';

export interface Entry {
  file: string;
  /** Why it is not even tried. */
  problem?: string;
}

const MOST_FILES = 100_000;
/** Hidden files, and what Windows, Excel and LabVIEW put beside a recording. */
const NO_RECORDING = /^\.|^~\$|^(?:thumbs\.db|desktop\.ini|__MACOSX)$|\.tdms_index$/i;
/** `run2` comes before `run10`. */
const { compare } = new Intl.Collator('en', { numeric: true });

/** The reader says what is wrong with a path that cannot be looked at. */
function kindOf(path: string): 'folder' | 'file' | 'other' {
  try {
    const stats = statSync(path);
    return stats.isDirectory() ? 'folder' : stats.isFile() ? 'file' : 'other';
  } catch {
    return 'file';
  }
}

function* entriesIn(folder: string): Generator<Entry> {
  let entries: Dirent[];
  try {
    entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !NO_RECORDING.test(name));
  } catch (error) {
    yield { file: folder, problem: (readFailure(folder, error) as Error).message };
    return;
  }
  for (const entry of entries.sort((a, b) => compare(a.name, b.name))) {
    const file = join(folder, entry.name);
    // A link to a folder may lead in a circle, and a pipe may never end.
    if (entry.isDirectory()) yield* entriesIn(file);
    else if (kindOf(file) === 'file') yield { file };
    else yield { file, problem: `${file}: is a link to a folder, a pipe or a device; to read it, name it itself` };
  }
}

/** Each file as given, and for a folder every file in and below it, by name. */
export function entriesOf(paths: string[]): Entry[] {
  if (paths.indexOf(STANDARD_INPUT) !== paths.lastIndexOf(STANDARD_INPUT))
    throw new UserError('Standard input can be read only once');
  const entries: Entry[] = [];
  for (const file of paths) {
    const before = entries.length;
    for (const entry of file !== STANDARD_INPUT && kindOf(file) === 'folder' ? entriesIn(file) : [{ file }]) {
      if (entries.push(entry) > MOST_FILES) throw new UserError(`--each takes at most ${MOST_FILES} files; name fewer`);
    }
    if (entries.length === before) entries.push({ file, problem: `${file}: is a folder with no files` });
  }
  return entries;
}
