import { createRequire } from 'node:module';

/** Loads a CommonJS package at its first use, where the caller cannot wait for `import()`. */
export function loadPackage<Package>(name: string): Package {
  return createRequire(import.meta.url)(name);
}
