import { setPriority } from 'node:os';
import { serve } from '../../runtime/thread.js';
import { JOBS } from './jobs.js';

const NICENESS = 5;

try {
  // Only on Linux does a thread have a priority of its own. On a single core, samples then come first.
  if (process.platform === 'linux') setPriority(NICENESS);
} catch {
  // The service runs at a lower priority already.
}
serve(JOBS);
