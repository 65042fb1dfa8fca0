/** A thread that lasts for one reading of the configuration, so that a reload holds up no sample. */
import { serve } from '../runtime/thread.js';
import { loadConfigFile } from './load.js';

const jobs = { load: (file: string) => loadConfigFile(file) };
export type ConfigJobs = typeof jobs;
serve(jobs);
