/** The report of a run that has ended. */
import { runOf } from '../drive/runs/runs.js';
import type { RunDetails } from '../messages/run.js';
import { ratePart } from '../parts/rated-part.js';
import { UserError } from '../signal/user-error.js';
import type { StoreReader } from '../store/reader.js';
import { readRunDetails, readRuns } from '../store/tables/runs.js';
import type { ReportSubject } from './of-period.js';
import { reportOfSignal } from './of-recording.js';
import type { Report } from './report.js';

export function reportOfRun(store: StoreReader, subject: ReportSubject, id: number, writtenMs: number): Report {
  const [stored] = readRuns(store, { id }, 1);
  if (!stored) throw new UserError(`There is no run ${id}.`);
  const run = runOf(stored);
  const drives = Object.entries(run.drives).map(([drive, summary]) => {
    const { parts = {}, label } = subject.drives[drive] ?? {};
    // The assumptions and limit lines of a part that has since been exchanged for another model would mislead.
    const same = Object.entries(parts).filter(([part, config]) =>
      summary.parts.some(({ id, model }) => id === part && model === ratePart(config).model.name),
    );
    return {
      ...reportOfSignal(drive, summary, readRunDetails(store, id, drive) as RunDetails, Object.fromEntries(same)),
      label,
    };
  });
  const { simulated = false } = subject;
  return { subject: `Run ${id}: ${run.name}`, span: null, run, writtenMs, simulated, drives, alarms: [], remarks: [] };
}
