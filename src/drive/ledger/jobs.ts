/** What the ledger's thread works out. Each job reads one consistent view of the store, and holds up no write. */
import type { PeriodLoad } from '../../messages/period.js';
import type { TimeSpan } from '../../signal/time-span.js';
import { readingStore } from '../../store/reader.js';
import { type Effect, readCorrections, readEffects } from '../../store/tables/corrections.js';
import type { Subtotal } from '../analysis/slices/recount.js';
import { type Books, Reckoning } from './reckoning.js';

export interface Reckoned {
  subtotal: Required<Subtotal>;
  effect: Effect;
  coarsestS: number;
  usedFormer: boolean;
}

function reckoned(reckoning: Reckoning, effects: Effect[], effect: Effect): Reckoned {
  const subtotal = reckoning.totals(effects);
  return { subtotal, effect, coarsestS: reckoning.coarsestS, usedFormer: reckoning.usedFormer };
}

export const ledgerJobs = {
  /** With one more correction. Undefined: nothing was measured in its period. */
  correct: (dataDir: string, books: Books, wanted: Effect, nowMs: number): Reckoned | undefined =>
    readingStore(dataDir, (store) => {
      const reckoning = new Reckoning(store, books);
      const found = reckoning.widen(wanted);
      if (!found) return undefined;
      const toMs = Math.min(found.period.toMs, Math.max(found.measured.toMs, 1000 * Math.floor(nowMs / 1000)));
      const effect = { ...wanted, ...found.period, toMs };
      return reckoned(reckoning, [...readEffects(store, books.drive), effect], effect);
    }),

  /** Without one that is in force. */
  undo: (dataDir: string, books: Books, id: number): Reckoned =>
    readingStore(dataDir, (store) => {
      const inForce = readCorrections(store, books.drive).filter(({ undone }) => !undone);
      const others = inForce.filter((each) => each.id !== id).map(({ effect }) => effect);
      const [{ effect }] = inForce.filter((each) => each.id === id);
      return reckoned(new Reckoning(store, books), others.reverse(), effect);
    }),

  period: (dataDir: string, books: Books, wanted: TimeSpan): PeriodLoad =>
    readingStore(dataDir, (store) => {
      const reckoning = new Reckoning(store, books);
      const period = reckoning.widen(wanted)?.period ?? wanted;
      const monitor = reckoning.period(readEffects(store, books.drive), period);
      const { samples, coveredS, torque, load, rainflow } = monitor.summary();
      return {
        ...{ drive: books.drive, from: new Date(period.fromMs).toISOString(), to: new Date(period.toMs).toISOString() },
        ...{ samples: samples.used, coveredS, torque, load, rainflow },
        ...{ loadSpectrum: monitor.loadSpectrum(), rainflowMatrix: monitor.rainflowMatrix() },
      };
    }),
};
export type LedgerJobs = typeof ledgerJobs;
