import type { Alarms } from '../../alarms/alarms.js';
import type { Correction, CorrectionAnswer } from '../../messages/correction.js';
import type { PeriodLoad } from '../../messages/period.js';
import type { Slice } from '../../messages/slice.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { Clock } from '../../runtime/clock.js';
import { Thread } from '../../runtime/thread.js';
import { MAX_TORQUE_NM } from '../../signal/block.js';
import { formatTorque } from '../../signal/format.js';
import { HOUR_S, type TimeSpan } from '../../signal/time-span.js';
import { Refusal, UserError } from '../../signal/user-error.js';
import type { Store } from '../../store/store.js';
import type { Effect } from '../../store/tables/corrections.js';
import { monitorSettings } from '../analysis/settings.js';
import { atFrameEnd, Recount } from '../analysis/slices/recount.js';
import type { Drive } from '../drive.js';
import { LISTED_EVENTS } from '../history/drive-history.js';
import { changesBetween, describeChanges, describeCorrection, remarksOn } from './describe.js';
import type { LedgerJobs, Reckoned } from './jobs.js';
import type { Books } from './reckoning.js';

const MOST = { waiting: 8, corrections: 1000 };

export interface Act {
  user: string;
  note?: string | undefined;
  preview?: boolean | undefined;
}

export interface CorrectionRequest extends Act, TimeSpan {
  /** Undefined for a strike. */
  factor?: number | undefined;
}

type Reckoner = Pick<Thread<LedgerJobs>, 'call' | 'stop'>;
type Outcome = Pick<CorrectionAnswer, 'before' | 'after' | 'changes' | 'remarks'> & { effect: Effect };

const startThread = (): Reckoner => new Thread<LedgerJobs>(new URL('./thread.js', import.meta.url));
const iso = (timeMs: number): string => new Date(timeMs).toISOString();

/** Reads and corrects the past of the running drives, one request after the other, away from the samples. */
export class Ledger {
  private turn: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  constructor(
    private readonly uses: { dataDir: string; store: Store; alarms: Alarms; clock: Clock },
    private readonly startReckoner = startThread,
  ) {}

  /** Newest first, with those that were undone. */
  async corrections(drive: string): Promise<Correction[]> {
    return (await this.uses.store.read('corrections', drive)).map(({ effect, ...correction }) => correction);
  }

  period(drive: Drive, wanted: TimeSpan): Promise<PeriodLoad> {
    return this.inTurn(async (reckoner) =>
      reckoner.call('period', this.uses.dataDir, await this.booksOf(drive), wanted),
    );
  }

  correct(drive: Drive, request: CorrectionRequest): Promise<CorrectionAnswer> {
    const { dataDir, store, clock } = this.uses;
    const { fromMs, toMs, factor = null, preview = false } = request;
    return this.inTurn(async (reckoner) => {
      if ((await this.corrections(drive.id)).filter(({ undone }) => !undone).length >= MOST.corrections)
        throw new Refusal(
          'conflict',
          `${drive.id} has ${MOST.corrections} corrections, which is the most. Undo some, and cover them with one.`,
        );
      const reckon = async (books: Books, clockS: number): Promise<Reckoned> => {
        const wanted = { fromMs, toMs, factor: factor ?? 0, position: books.open.after, clockS, ...ratingsOf(drive) };
        const found = await reckoner.call('correct', dataDir, books, wanted, clock.wallMs());
        if (found) return found;
        throw new Refusal(
          'conflict',
          `${drive.id} measured nothing from ${iso(fromMs)} to ${iso(toMs)}, so there is nothing to correct.`,
        );
      };
      const answer = await this.change(drive, preview, reckon, ({ effect, before, after, ...told }) => {
        const kind = factor === null ? ('strike' as const) : ('rescale' as const);
        const period = { from: iso(effect.fromMs), to: iso(effect.toMs) };
        const correction = { drive: drive.id, kind, factor, ...period, ...told, ...this.actOf(request), undone: null };
        if (!preview) {
          store.enter('correction', { ...correction, effect });
          this.tell(correction, 'corrected', `A ${describeCorrection(correction)} was entered.`, request);
        }
        return { ...correction, preview, before, after };
      });
      return { id: preview ? null : (await this.corrections(drive.id))[0].id, ...answer };
    });
  }

  undo(drive: Drive, id: number, act: Act): Promise<CorrectionAnswer> {
    const { dataDir, store } = this.uses;
    const { preview = false } = act;
    return this.inTurn(async (reckoner) => {
      await this.stored(drive, 'Nothing was changed');
      const correction = (await this.corrections(drive.id)).find((each) => each.id === id && !each.undone);
      if (!correction) throw new Refusal('unknown', `${drive.id} has no correction ${id} in force.`);
      const reckon = (books: Books): Promise<Reckoned> => reckoner.call('undo', dataDir, books, id);
      return this.change(drive, preview, reckon, ({ effect, ...outcome }) => {
        const answer = { ...correction, ...outcome, preview, undone: preview ? null : this.actOf(act) };
        if (preview) return answer;
        store.enter('undoCorrection', id, answer.undone);
        this.tell(
          answer,
          'correction-undone',
          `Correction ${id}, the ${describeCorrection(correction)}, was undone.`,
          act,
        );
        return answer;
      });
    });
  }

  /**
   * The stored slices are added up elsewhere. Those that end meanwhile are added here, and the drive takes on the sum
   * between two blocks. What `record` enters goes into one write with the new totals.
   */
  private async change<Answer>(
    drive: Drive,
    preview: boolean,
    reckon: (books: Books, clockS: number) => Promise<Reckoned>,
    record: (outcome: Outcome) => Answer,
  ): Promise<Answer> {
    const { monitor, history } = drive;
    const { slicer } = history;
    const { store, clock } = this.uses;
    const settings = monitorSettings(drive.config);
    monitor.flush();
    monitor.validity.finish();
    slicer.cut();
    const [{ edition }, { clockS }] = [slicer, monitor];
    const later: Slice[] = [];
    slicer.onSecond = (slice) => later.push(slice);
    let answer: Answer;
    try {
      const reckoned = await reckon(await this.booksOf(drive), clockS);
      await this.stored(drive, 'Nothing was changed');
      if (drive.hasStopped || slicer.edition !== edition)
        throw new Refusal(
          'conflict',
          `Nothing was changed, because a reload or work on a part of ${drive.id} came between. Try again.`,
        );
      slicer.cut();
      const recount = new Recount(settings, monitor.save(), reckoned.subtotal);
      const { effect } = reckoned;
      const factorAt = (timeMs: number): number =>
        timeMs >= effect.fromMs && timeMs < effect.toMs ? reckoned.subtotal.trail.factor : 1;
      for (const slice of later) recount.enter(slice, 1, factorAt);
      const { state } = recount.result();

      const before = drive.summary();
      const after = atFrameEnd(settings, state).summary(clock.wallMs());
      after.gapS += before.gapS - monitor.summary().gapS;
      refuseAbsurd(after);
      answer = record({ effect, before, after, changes: changesBetween(before, after), remarks: remarksOn(reckoned) });
      if (preview) return answer;
      drive.takeOn(state, effect.toMs > clock.wallMs() - 1000 * HOUR_S);
    } finally {
      slicer.onSecond = undefined;
    }
    await this.stored(drive, 'It is done, so do not repeat it; but it waits in memory, and a restart would lose it');
    monitor.transients.recall(await store.read('notableEvents', drive.id, LISTED_EVENTS / 5));
    return answer;
  }

  private async booksOf(drive: Drive): Promise<Books> {
    const state = drive.monitor.save();
    const open = drive.history.slicer.openSeconds();
    await this.stored(drive, 'The ledger cannot be read');
    return { drive: drive.id, settings: monitorSettings(drive.config), state, open };
  }

  private async stored(drive: Drive, failure: string): Promise<void> {
    const { store } = this.uses;
    drive.save();
    if (!(await store.stored()))
      throw new Refusal('unavailable', `${failure}, because the store cannot write: ${store.trouble}.`);
  }

  private actOf({ user, note }: Act): NonNullable<Correction['undone']> {
    return { time: iso(this.uses.clock.wallMs()), user, note: note || null };
  }

  private tell(
    { drive, changes }: Pick<Correction, 'drive' | 'changes'>,
    action: string,
    what: string,
    { user, note }: Act,
  ): void {
    this.uses.alarms.note({ drive, action, message: `${what} ${describeChanges(changes)}`, user, note });
  }

  private inTurn<Result>(work: (reckoner: Reckoner) => Promise<Result>): Promise<Result> {
    if (this.waiting >= MOST.waiting)
      throw new Refusal('unavailable', `${MOST.waiting} requests wait for the ledger. Try again soon.`);
    this.waiting++;
    const result = this.turn.then(() => {
      const reckoner = this.startReckoner();
      return work(reckoner).finally(() => reckoner.stop());
    });
    this.turn = result.catch(() => {}).then(() => this.waiting--);
    return result;
  }
}

function ratingsOf(drive: Drive): Pick<Effect, 'peakRatingNm' | 'snLines' | 'exponents'> {
  const lines = drive.summary().parts.flatMap(({ id, fatigue }) => (fatigue?.snLine ? [[id, fatigue.snLine]] : []));
  const { peakRatingNm, exponentsByPart: exponents } = drive.monitor.parts;
  return { peakRatingNm, snLines: Object.fromEntries(lines), exponents };
}

function refuseAbsurd({ torque }: DriveSummary): void {
  const peakNm = Math.max(torque.maxNm ?? 0, -(torque.minNm ?? 0));
  if (peakNm > MAX_TORQUE_NM)
    throw new UserError(
      `That would make a torque of ${formatTorque(peakNm)}, and the most is ${formatTorque(MAX_TORQUE_NM)}. Check the factor and the corrections in force.`,
    );
}
