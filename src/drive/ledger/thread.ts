/** A thread that lasts for one job of the ledger. */
import { serve } from '../../runtime/thread.js';
import { ledgerJobs } from './jobs.js';

serve(ledgerJobs);
