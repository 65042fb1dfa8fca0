/** All that the store's thread can be asked. Each write and read takes the store first, and then plain data. */

import type { SpectraState } from '../analysis/vibration/spectra.js';
import type { TimeSpan } from '../signal/time-span.js';
import { bookFormerPeriod, bookPeriod, readLastBooking } from './history/booking.js';
import { FORMER_LOAD, LOAD, type LoadSums } from './history/load-sums.js';
import { readPasses } from './history/pass-trend.js';
import { findProducts, readProductCost } from './history/products.js';
import { readSpectra } from './history/spectra.js';
import { readTrend } from './history/torque-trend.js';
import { readWaveformRows, readWaveformView } from './history/waveform-view.js';
import { insertCorrection, readCorrections, undoCorrection } from './tables/corrections.js';
import {
  readDiagnoses,
  readDiagnosisPoints,
  readDiagnosisSnapshot,
  saveDiagnosis,
  thinDiagnosis,
} from './tables/diagnosis.js';
import { readEvents, readNotableEvents, thinEvents } from './tables/events.js';
import { insertInJournal, readJournal } from './tables/journal.js';
import { type OutboxChanges, readOutbox, readOutboxAlarms, readStoredOutbox, saveOutbox } from './tables/outbox.js';
import { enterHours } from './tables/periods.js';
import { renameDrive, renamePart } from './tables/renaming.js';
import { insertReplacement, readReplacements } from './tables/replacements.js';
import {
  readLastRunId,
  readRunDetails,
  readRunRows,
  readRuns,
  saveRun,
  saveRunResult,
  saveRunSamples,
} from './tables/runs.js';
import { adoptSlices, insertSlices, pruneSlices } from './tables/slices.js';
import { saveTrend } from './tables/trends.js';
import { makeRoom, readLastWaveformId, readWaveform, readWaveforms, saveWaveform } from './tables/waveforms.js';
import type { StoreWriter, WriteEnd } from './writer.js';

const WRITES = {
  state: (store: StoreWriter, key: string, state: unknown) => store.saveState(key, state),
  outbox: saveOutbox,
  journal: insertInJournal,
  replacement: insertReplacement,
  thinEvents,
  trend: saveTrend,
  booking: bookPeriod,
  loadHours: (store: StoreWriter, drive: string, hours: Map<number, LoadSums>) => {
    for (const kind of [LOAD, FORMER_LOAD]) enterHours(store, kind, drive, hours);
  },
  formerBooking: bookFormerPeriod,
  slices: insertSlices,
  pruneSlices,
  adoptSlices,
  correction: insertCorrection,
  undoCorrection,
  run: saveRun,
  runResult: saveRunResult,
  runSamples: saveRunSamples,
  waveform: saveWaveform,
  waveformQuota: makeRoom,
  diagnosis: saveDiagnosis,
  thinDiagnosis,
  renameDrive,
  renamePart,
};

const READS = {
  state: (store: StoreWriter, key: string) => store.loadState(key),
  stateKeys: (store: StoreWriter) => store.stateKeys(),
  storedOutbox: readStoredOutbox,
  outbox: readOutbox,
  outboxAlarms: readOutboxAlarms,
  journal: readJournal,
  replacements: readReplacements,
  corrections: readCorrections,
  lastRunId: readLastRunId,
  runs: readRuns,
  runDetails: readRunDetails,
  runRows: readRunRows,
  events: readEvents,
  products: findProducts,
  productCost: readProductCost,
  notableEvents: readNotableEvents,
  trend: readTrend,
  passes: readPasses,
  lastBooking: readLastBooking,
  spectra(store: StoreWriter, drive: string, span: TimeSpan): TimeSpan & { state: SpectraState } {
    const { spectra, ...widened } = readSpectra(store, drive, span);
    return { ...widened, state: spectra.save() };
  },
  lastWaveformId: readLastWaveformId,
  waveforms: readWaveforms,
  waveform: readWaveform,
  waveformView: readWaveformView,
  waveformRows: readWaveformRows,
  diagnoses: readDiagnoses,
  diagnosisPoints: readDiagnosisPoints,
  diagnosisSnapshot: readDiagnosisSnapshot,
};

export type Writes = typeof WRITES;
export type Reads = typeof READS;
export type ArgumentsOf<Job> = Job extends (store: StoreWriter, ...args: infer Arguments) => unknown
  ? Arguments
  : never;
export type Step = [name: keyof Writes, args: unknown[]];

export interface WriteReply extends WriteEnd {
  /** Of each step. A step that is among the `faults` has none. */
  results: Map<number, unknown>;
  faults: Error[];
  bytes: number;
}

export type StoreJobs = {
  open(dataDir: string): number;
  write(steps: Step[]): WriteReply;
  read(name: keyof Reads, args: unknown[]): unknown;
  close(): void;
};

type AnyJob = (store: StoreWriter, ...args: unknown[]) => unknown;

/** A step with a fault of its own, such as an unreadable row, is left out: it must not keep the totals off the disk. */
function transact(store: StoreWriter, steps: Step[]): Omit<WriteReply, 'bytes'> {
  const left = new Map(steps.entries());
  const faults: Error[] = [];
  for (;;) {
    const results = new Map<number, unknown>();
    try {
      const end = store.write(() => {
        for (const [index, [name, args]] of left) results.set(index, (WRITES[name] as AnyJob)(store, ...args));
      });
      return { ...end, results, faults };
    } catch (error) {
      const faulty = [...left.keys()].find((index) => !results.has(index));
      if (faulty === undefined) throw error;
      left.delete(faulty);
      faults.push(error as Error);
    }
  }
}

export function jobsOf(store: StoreWriter): Omit<StoreJobs, 'open'> {
  return {
    write(steps): WriteReply {
      const reply = transact(store, steps);
      const changes = steps.find(([name]) => name === 'outbox')?.[1][0] as OutboxChanges | undefined;
      if (changes && reply.committed) store.reserve.clear();
      else if (changes)
        store.reserve.keep(changes.entries.flatMap(({ kind, message }) => (kind === 'alarm' ? [message] : [])));
      if (!changes?.entries.length) store.foldSamples();
      return { ...reply, bytes: store.bytes };
    },
    read: (name, args) => (READS[name] as AnyJob)(store, ...args),
    close: () => store.close(),
  };
}
