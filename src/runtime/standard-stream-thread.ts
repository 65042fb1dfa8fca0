/** The thread that waits for a log file's disk, or for a terminal that cannot be written without waiting. */
import { writeSome } from './standard-stream.js';
import { serve } from './thread.js';

serve({ writeSome });
