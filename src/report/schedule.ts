import { join } from 'node:path';
import { z } from 'zod';
import type { ReportsConfig } from '../config/reports.js';
import type { Readings } from '../drive/live/readings.js';
import { type Clock, isPlausibleTime } from '../runtime/clock.js';
import type { Component, Health, Metric } from '../runtime/component.js';
import type { Log } from '../runtime/log.js';
import type { TimeSpan } from '../signal/time-span.js';
import type { Store } from '../store/store.js';
import { dayOf, describeSpan, periodAround } from './calendar.js';
import type { Reporter } from './reporter.js';

/** By the wall clock, so that setting it brings a look at once. */
const LOOK_EVERY_S = 60;
/** A moment of the period whose report comes next. */
const OPEN_PERIOD = 'reports/open';
const MOMENT = { schema: z.number() };

interface Uses {
  dataDir: string;
  store: Store;
  clock: Clock;
  log: Log;
  reporter: Pick<Reporter, 'file'>;
  readings?: Readings;
}

/**
 * Writes one report for each period in which the gateway ran, when it has ended or at the next start. A wall clock that
 * leaps ahead therefore brings one report, and not a flood that would push out the real ones.
 */
export class ReportSchedule implements Component {
  readonly kind = 'output';
  readonly name = 'reports';
  private readonly folder: string;
  private timer: NodeJS.Timeout | undefined;
  private work: Promise<void> | undefined;
  private trouble: string | null = null;
  private written = 0;
  private isStopping = false;
  private lookedMs = 0;
  private openMs: number | undefined;
  /** It was open when the clock went back, as it does in a computer that starts at the date of its firmware. */
  private postponed: TimeSpan | undefined;

  constructor(
    private readonly config: ReportsConfig,
    private readonly uses: Uses,
  ) {
    this.folder = config.folder ?? join(uses.dataDir, 'reports');
  }

  start(): void {
    const isDue = (): boolean => Math.abs(this.uses.clock.wallMs() - this.lookedMs) >= 1000 * LOOK_EVERY_S;
    this.timer = setInterval(() => isDue() && this.look(), 1000);
    void this.look();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.isStopping = true;
    await this.work;
  }

  /** Never rejects. What fails is tried again at the next look. */
  look(): Promise<void> {
    // A look that finds work under way stays due, since that work may have begun by a wrong clock.
    if (this.work) this.trouble = `the last report is still being written; check the folder ${this.folder}`;
    else this.lookedMs = this.uses.clock.wallMs();
    this.work ??= this.writeWhatIsDue()
      .then(
        () => null,
        (error: Error) => {
          this.uses.log.error({}, `No report was written: ${error.message}`);
          return error.message;
        },
      )
      .then((trouble) => {
        this.trouble = trouble;
        this.work = undefined;
      });
    return this.work;
  }

  health(): Health {
    return { ok: this.trouble === null, detail: this.trouble ?? `one every ${this.config.every}` };
  }

  metrics(): Metric[] {
    return [{ name: 'reports_written_total', help: 'Scheduled reports', type: 'counter', value: this.written }];
  }

  private async writeWhatIsDue(): Promise<void> {
    const { store, clock } = this.uses;
    const [nowMs, writtenBefore] = [clock.wallMs(), this.written];
    if (!isPlausibleTime(nowMs)) throw new Error(`the computer's clock says ${dayOf(nowMs)}; set it`);
    this.openMs ??= await store.loadState(OPEN_PERIOD, MOMENT);
    if (this.openMs !== undefined && isPlausibleTime(this.openMs)) {
      const period = periodAround(this.openMs, this.config.every);
      if (nowMs >= period.fromMs && nowMs < period.toMs) return;
      if (nowMs >= period.toMs) await this.write(period);
      else this.postponed = period;
    }
    if (this.postponed && nowMs >= this.postponed.fromMs) {
      if (nowMs >= this.postponed.toMs) await this.write(this.postponed);
      this.postponed = undefined;
    }
    // Those who mail a report may have stopped already, so the next start writes it again.
    if (this.isStopping && this.written > writtenBefore) return;
    this.openMs = nowMs;
    store.include(store.saverOf(OPEN_PERIOD, MOMENT, () => nowMs));
    store.commit();
  }

  private async write(period: TimeSpan): Promise<void> {
    const path = await this.uses.reporter.file(period, this.folder, this.config.keep);
    this.written++;
    this.uses.log.info({ path }, 'A condition report was written');
    this.uses.readings?.emit('report', path, describeSpan(period));
  }
}
