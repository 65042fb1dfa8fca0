/** Runs before each test file. */
import fc from 'fast-check';
import { afterEach, vi } from 'vitest';

fc.configureGlobal({ seed: Number(process.env.SHAFTWATCH_SEED ?? 281), numRuns: 100 });

// A stopped clock would otherwise hang the next file of this worker.
afterEach(() => vi.useRealTimers());
