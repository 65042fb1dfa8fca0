import { setFlagsFromString } from 'node:v8';

/**
 * V8 sizes its heap by the computer's memory, and lets garbage grow to several times the live data. A gateway makes
 * little garbage, so collecting early costs it next to nothing. Call this before loading the gateway's modules.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=25');
}
