import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { formatNumber } from '../signal/format.js';
import { backUp } from '../store/backup.js';

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

export function define(command: Command): void {
  command
    .argument('<config>', 'the YAML configuration, or the data folder itself, which needs none of its secrets')
    .argument('<target>', 'a new file, or a folder in which the copy is named by the time')
    .addHelpText('after', '\nTo restore, put the copy into an empty data folder under the name shaftwatch.db.')
    .action(async (from: string, target: string) => {
      const dataDir = isFolder(from) ? from : (await import('../config/load.js')).loadConfig(from).dataDir;
      const stamp = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
      const file = isFolder(target) || /[/\\]$/.test(target) ? join(target, `shaftwatch-${stamp}.db`) : target;
      const bytes = backUp(dataDir, file);
      console.log(`Wrote ${file} (${formatNumber(bytes / 1e6, 3)} MB)`);
    });
}
