import type { Alarms } from '../../alarms/alarms.js';
import { reasonInWords } from '../../alarms/titles.js';
import { hasTorque } from '../../config/drives.js';
import type { Run, RunDetails, RunStart } from '../../messages/run.js';
import type { Clock } from '../../runtime/clock.js';
import { unknownName } from '../../signal/nearest.js';
import { Refusal, UserError } from '../../signal/user-error.js';
import type { Store } from '../../store/store.js';
import type { RunFilter, RunWithResults, StoredRun } from '../../store/tables/runs.js';
import { csvLine } from '../../text/csv.js';
import type { Drive } from '../drive.js';
import type { Readings } from '../live/readings.js';
import type { DriveRun } from './drive-run.js';
import type { RunKeeper } from './drive-runs.js';
import { worstVerdict } from './verdict.js';

/** Each costs as much work as the drive itself. A drive's own channel may start one more. */
const MOST_AT_ONCE = 4;

interface Surroundings {
  store: Store;
  alarms: Alarms;
  readings: Readings;
  clock: Clock;
  drives(): Drive[];
}

export interface StoredRuns {
  lastId: number;
  open: StoredRun[];
}

export async function loadRuns(store: Store): Promise<StoredRuns> {
  const open = await store.read('runs', { isOpen: 1 }, Number.MAX_SAFE_INTEGER);
  return { lastId: await store.read('lastRunId'), open: open.map(({ results, ...run }) => run) };
}

export function runOf({ id, name, tags, user, from, to, driveIds, results }: RunWithResults): Run {
  const each = Object.entries(results);
  // A drive that has left the configuration has no result, and may have had any load.
  const lacking = each.length < driveIds.length ? (['inconclusive'] as const) : [];
  return {
    ...{ id, name, tags, user, from, to },
    verdict: worstVerdict([...each.map(([, { verdict }]) => verdict), ...lacking]),
    drives: Object.fromEntries(each.map(([drive, { summary }]) => [drive, summary])),
    results: Object.fromEntries(each.map(([drive, { summary, columns, pieces, ...result }]) => [drive, result])),
  };
}

/** The gateway's named runs. Each drive measures its own share; this starts, ends and finds them. */
export class Runs implements RunKeeper {
  private lastId: number;
  private readonly open: Map<number, StoredRun>;

  constructor(
    stored: StoredRuns,
    readonly quotaBytes: number,
    private readonly uses: Surroundings,
  ) {
    this.lastId = stored.lastId;
    this.open = new Map(stored.open.map((run) => [run.id, run]));
  }

  isOpen(id: number): boolean {
    return this.open.has(id);
  }

  /** It begins at the next sample. A disk that refuses is no reason to miss a test, so it then waits in memory. */
  async start({ name, drives: wanted, tags = [] }: RunStart, user: string): Promise<Run> {
    const all = this.uses.drives();
    const drives = wanted
      ? [...new Set(wanted)].map((id) => this.driveOf(id))
      : all.filter(({ config }) => hasTorque(config));
    const without = drives.find(({ config }) => !hasTorque(config));
    if (without || drives.length === 0)
      throw new UserError(`A run needs a torque, and ${without?.id ?? 'this gateway'} measures none.`);
    const busy = drives.find(({ runs }) => runs.open.size >= MOST_AT_ONCE);
    if (busy)
      throw new Refusal(
        'conflict',
        `${busy.id} is in ${MOST_AT_ONCE} runs, which is the most. Stop one of ${[...busy.runs.open.keys()].join(', ')}.`,
      );
    const run = this.soFar(this.begin({ name, tags, user }, drives));
    await this.uses.store.stored();
    return run;
  }

  beginTriggered(drive: string, name: string): void {
    this.begin({ name, tags: [], user: null }, [this.driveOf(drive)]);
  }

  async stop(id: number, user: string): Promise<Run> {
    if (!this.open.has(id)) throw new Refusal('conflict', `Run ${id} ended at ${(await this.find(id)).to}.`);
    const run = this.end(id, user);
    return (await this.uses.store.stored()) ? this.get(id) : run;
  }

  /** The newest that goes on, of one drive or of any. */
  newestOf(drive: string | undefined): number {
    const ids = [...(drive === undefined ? this.open : this.driveOf(drive).runs.open).keys()];
    if (ids.length === 0) throw new Refusal('conflict', 'No run is going on.');
    return Math.max(...ids);
  }

  end(id: number, user: string | null = null): Run {
    const { store, alarms, readings, clock } = this.uses;
    const head = { ...(this.open.get(id) as StoredRun), to: new Date(clock.wallMs()).toISOString() };
    const results: RunWithResults['results'] = {};
    this.open.delete(id);
    for (const drive of this.uses.drives()) {
      const ended = drive.runs.end(id);
      if (!ended) continue;
      const result = ended.result();
      results[drive.id] = { ...result, csv: csvOf(ended) };
      store.enter('runResult', id, drive.id, result, ended.details());
      const reasons = result.reasons.map((reason) => reasonInWords(reason).replace(/\.?$/, '.'));
      const message = `Run ${id}, "${head.name}", has ended: ${result.verdict}. ${reasons.join(' ')}`.trimEnd();
      alarms.note({ drive: drive.id, action: 'run-ended', message, user });
    }
    const run = runOf({ ...head, results });
    store.enter('run', { ...head, verdict: run.verdict });
    readings.emit('run', run);
    return run;
  }

  async get(id: number): Promise<Run> {
    const head = this.open.get(id);
    return head ? this.soFar(head) : runOf(await this.find(id));
  }

  /** Newest first. */
  async list(filter: RunFilter, limit: number): Promise<Run[]> {
    const runs = await this.uses.store.read('runs', filter, limit);
    return runs.map((run) => (this.open.has(run.id) ? this.soFar(run) : runOf(run)));
  }

  async details(id: number, drive: string): Promise<RunDetails> {
    const going = this.sharesOf(id).get(drive);
    if (going) return going.details();
    await this.resultOf(id, drive);
    return (await this.uses.store.read('runDetails', id, drive)) as RunDetails;
  }

  async csv(id: number, drive: string): Promise<{ isWhole: boolean; text: AsyncIterable<string> }> {
    const { store } = this.uses;
    const { columns, pieces, csv } = await this.resultOf(id, drive);
    if (csv === 'none')
      throw new Refusal(
        'unknown',
        `The samples of run ${id} are not kept, for want of room within history.runs.quota.`,
      );
    async function* lines(): AsyncGenerator<string> {
      yield csvLine(columns);
      let read = 0;
      for (let rows = await store.read('runRows', id, drive, 0, columns.length); rows; read++) {
        yield rows.text;
        rows = await store.read('runRows', id, drive, rows.after, columns.length);
      }
      // Breaks off the download, so that half a run does not pass for a whole one.
      if (csv === 'whole' && read < pieces)
        throw new Error(`run ${id} gave way to a newer one while it was being read`);
    }
    return { isWhole: csv === 'whole', text: lines() };
  }

  /** Refuses a run that is not known, or goes on. */
  async find(id: number): Promise<RunWithResults> {
    if (this.open.has(id)) throw new Refusal('conflict', `Run ${id} is still going on. Stop it first.`);
    const { store } = this.uses;
    const read = async (): Promise<RunWithResults | undefined> => (await store.read('runs', { id }, 1))[0];
    let run = await read();
    // One that has only just ended may not have been written yet.
    if (id <= this.lastId && !run?.to && (await store.stored())) run = await read();
    if (run?.to) return run;
    if (run) throw new Refusal('unavailable', `Run ${id} has ended, and waits for the store: ${store.trouble}.`);
    throw new Refusal('unknown', `There is no run ${id}.`);
  }

  private async resultOf(id: number, drive: string): Promise<RunWithResults['results'][string]> {
    const { results } = await this.find(id);
    if (!Object.hasOwn(results, drive))
      throw new Refusal('unknown', `In run ${id} ${unknownName('drive', drive, Object.keys(results))}`);
    return results[drive];
  }

  private begin(given: Pick<StoredRun, 'name' | 'tags' | 'user'>, drives: Drive[]): StoredRun {
    const { store, clock } = this.uses;
    const run = {
      id: ++this.lastId,
      ...given,
      from: new Date(clock.wallMs()).toISOString(),
      to: null,
      driveIds: drives.map(({ id }) => id),
    };
    this.open.set(run.id, run);
    for (const drive of drives) drive.runs.begin(run.id, given.user === null);
    store.enter('run', run);
    return run;
  }

  private sharesOf(id: number): Map<string, DriveRun> {
    const shares = new Map<string, DriveRun>();
    for (const { id: drive, monitor, runs } of this.uses.drives()) {
      const share = runs.open.get(id);
      if (!share) continue;
      monitor.flush();
      shares.set(drive, share);
    }
    return shares;
  }

  private soFar(head: StoredRun): Run {
    const results = Array.from(this.sharesOf(head.id), ([drive, share]) => [
      drive,
      { ...share.result(), csv: csvOf(share) },
    ]);
    return runOf({ ...head, results: Object.fromEntries(results) });
  }

  private driveOf(id: string): Drive {
    const all = this.uses.drives();
    const drive = all.find((each) => each.id === id);
    if (!drive)
      throw new Refusal(
        'unknown',
        unknownName(
          'drive',
          id,
          all.map((each) => each.id),
        ),
      );
    return drive;
  }
}

const csvOf = ({ samples }: DriveRun): 'whole' | 'cut' => (samples.saved().isCut ? 'cut' : 'whole');
