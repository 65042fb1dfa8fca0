import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const LONG = 'test/**/*.long.test.ts';

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: 'quick', include: ['test/**/*.test.ts'], exclude: [LONG] } },
      { extends: true, test: { name: 'long', include: [LONG] } },
    ],
    // More workers than cores, because many tests wait for a peer.
    maxWorkers: Math.min(2 * availableParallelism(), 8),
    // A worker loads each module once for all its files, so what a test replaces is put back after it.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    unstubGlobals: true,
    setupFiles: ['test/support/set-up.ts'],
    // Generous: tests wait for conditions and never measure speed.
    testTimeout: 90_000,
    hookTimeout: 60_000,
    // Real servers and browsers now and then fail by themselves. The report names each test that needed its second try.
    retry: process.env.CI ? 1 : 0,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 50 } },
  },
});
