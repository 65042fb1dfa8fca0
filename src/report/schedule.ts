import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { ReportsConfig } from '../config/reports.js';
import type { Clock } from '../runtime/clock.js';
import type { Component, Health, Metric } from '../runtime/component.js';
import type { Log } from '../runtime/log.js';
import type { TimeSpan } from '../signal/time-span.js';
import type { Store } from '../store/store.js';
import { fileNameOf, fileStem, periodAround } from './calendar.js';
import type { Reporter } from './of-period.js';
import { writeReport } from './report-file.js';

const LOOK_EVERY_MS = 60_000;
/** A moment of the period whose report comes next. */
const OPEN_PERIOD = 'reports/open';
const DATED = /^\d{4}-\d\d-\d\d(-to-\d{4}-\d\d-\d\d)?\.html$/;

interface Uses {
  gateway: string;
  dataDir: string;
  store: Store;
  clock: Clock;
  log: Log;
  report: Reporter;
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

  constructor(
    private readonly config: ReportsConfig,
    private readonly uses: Uses,
  ) {
    this.folder = config.folder ?? join(uses.dataDir, 'reports');
  }

  start(): void {
    this.timer = setInterval(() => this.look(), LOOK_EVERY_MS);
    void this.look();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    await this.work;
  }

  /** Never rejects. What fails is tried again at the next look. */
  look(): Promise<void> {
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
    const nowMs = clock.wallMs();
    const openMs = store.loadState<number>(OPEN_PERIOD);
    const period = periodAround(openMs ?? nowMs, this.config.every);
    if (nowMs >= period.toMs) await this.write(period);
    else if (openMs !== undefined && nowMs >= period.fromMs) return;
    store.saveState(OPEN_PERIOD, nowMs);
  }

  private async write(period: TimeSpan): Promise<void> {
    const { gateway, log } = this.uses;
    const path = join(this.folder, fileNameOf(gateway, period));
    await writeReport(path, await this.uses.report(period));
    this.written++;
    log.info({ path }, 'A condition report was written');
    const stem = fileStem(gateway);
    const own = (await readdir(this.folder)).filter(
      (name) => name.startsWith(stem) && DATED.test(name.slice(stem.length)),
    );
    for (const name of own.sort().slice(0, -this.config.keep)) await rm(join(this.folder, name));
  }
}
