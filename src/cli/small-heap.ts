import { setFlagsFromString } from 'node:v8';

/** Node comes with its own modules compiled, but compiles each anew once a flag of V8 has been set. */
const NEEDED_MODULES = ['crypto', 'http', 'http2', 'https', 'worker_threads', 'zlib'];

/**
 * V8 sizes its heap by the computer's memory, and lets garbage grow to several times the live data. A gateway makes
 * little garbage, so collecting early costs it next to nothing. Call this before loading the gateway's modules.
 */
export function keepHeapSmall(): void {
  for (const name of NEEDED_MODULES) process.getBuiltinModule(name);
  const stopYoungHeap = (): void => setFlagsFromString('--semi-space-growth-factor=1');
  stopYoungHeap();
  // Each new thread puts this flag back for the whole process.
  process.on('worker', (worker) => worker.once('online', stopYoungHeap));
  // So small a heap is collected sooner than other threads can be woken to help.
  setFlagsFromString('--no-parallel-scavenge');
  setFlagsFromString('--heap-growing-percent=25');
}
