/** A thread that lasts for one reading of the configuration, so that a reload holds up no sample. */
import { serve } from '../runtime/thread.js';
import { type ConfigFile, loadConfigFile } from './load.js';
import { checkNeeds } from './needs.js';

const jobs = {
  load(file: string): ConfigFile {
    const loaded = loadConfigFile(file);
    checkNeeds(loaded.config);
    return loaded;
  },
};
export type ConfigJobs = typeof jobs;
serve(jobs);
