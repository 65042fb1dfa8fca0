/** All that the diagnosis thread can be asked. */
import { examine } from '../../analysis/diagnosis/examine.js';
import type { examineFile, filesAfter } from './folder-files.js';

export const JOBS = {
  examine,
  filesAfter: async (...args: Parameters<typeof filesAfter>) => (await import('./folder-files.js')).filesAfter(...args),
  examineFile: async (...args: Parameters<typeof examineFile>) =>
    (await import('./folder-files.js')).examineFile(...args),
};
