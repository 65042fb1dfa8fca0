/** One thread examines the snapshots of all drives. Each sensor asks one thing at a time, which bounds its queue. */
import { Thread } from '../../runtime/thread.js';
import type { JOBS } from './jobs.js';

let thread: Thread<typeof JOBS> | undefined;
let users = 0;

/** It starts with the first job, and again after it has died. */
export function examiner(): Thread<typeof JOBS> {
  thread ??= new Thread(new URL('./thread.js', import.meta.url), () => {
    thread = undefined;
  });
  return thread;
}

/** Returns the function to call when done. The thread ends with its last user. */
export function useExaminer(): () => void {
  users++;
  return () => {
    if (--users > 0) return;
    void thread?.stop();
    thread = undefined;
  };
}
