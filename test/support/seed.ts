import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.SHAFTWATCH_SEED ?? 281), numRuns: 100 });
