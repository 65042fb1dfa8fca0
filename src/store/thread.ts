/** The store's thread. It alone waits for the disk. */
import { serve } from '../runtime/thread.js';
import { jobsOf, type StoreJobs } from './jobs.js';
import { openWriter } from './writer.js';

const jobs: Pick<StoreJobs, 'open'> = {
  open(dataDir): number {
    const store = openWriter(dataDir);
    Object.assign(jobs, jobsOf(store));
    return store.bytes;
  },
};
serve(jobs);
