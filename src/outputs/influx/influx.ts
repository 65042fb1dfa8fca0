/** Readings reach InfluxDB through a queue on disk; alarms and events straight from the outbox, and first. */
import { join } from 'node:path';
import type { InfluxConfig } from '../../config/influx.js';
import type { Readings } from '../../drive/live/readings.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { Telemetry } from '../../messages/telemetry.js';
import { backoffS } from '../../runtime/backoff.js';
import type { Clock } from '../../runtime/clock.js';
import type { Component, Health, Metric } from '../../runtime/component.js';
import { withDeadline } from '../../runtime/deadline.js';
import type { Log } from '../../runtime/log.js';
import { formatNumber } from '../../signal/format.js';
import type { Outbox } from '../../store/outbox.js';
import { Collector, type DriveWithSpectrum } from './collector.js';
import { PointQueue } from './point-queue.js';
import { Points } from './points.js';
import { InfluxServer } from './server.js';

const CONSUMER = 'influx';
const OUTBOX_BATCH = 250;
const TICK_MS = 1000;
const LAST_WRITE_MS = 500;
/** How long a loss shows as ill health. */
const LOSS_SHOWN_S = 60;

interface Dependencies {
  gateway: string;
  dataDir: string;
  drives: readonly DriveWithSpectrum[];
  readings: Readings;
  outbox: Outbox;
  clock: Clock;
  log: Log;
}

/** Never waits for the server. Stop it before closing the store. */
export async function startInflux(config: InfluxConfig, deps: Dependencies): Promise<InfluxOutput> {
  return new InfluxOutput(config, deps);
}

class InfluxOutput implements Component {
  readonly kind = 'output';
  readonly name = 'influx';
  get url(): string {
    return this.config.url;
  }
  private readonly points: Points;
  private readonly collector: Collector;
  private readonly queue: PointQueue;
  private readonly server: InfluxServer;
  private readonly timer: NodeJS.Timeout;
  private sending?: Promise<void>;
  private problem: string | undefined = 'no answer yet';
  private readonly failures = { total: 0, inARow: 0, retryS: 0 };
  private readonly seenLoss = { refused: 0, droppedBytes: 0, detail: '', untilS: 0 };
  private stopped = false;

  private readonly onTelemetry = (reading: Telemetry): void => this.collector.telemetry(reading);
  private readonly onLife = (drive: string, summary: DriveSummary): void => this.collector.life(drive, summary);

  constructor(
    private readonly config: InfluxConfig,
    private readonly deps: Dependencies,
  ) {
    this.points = new Points(deps.gateway);
    this.collector = new Collector(this.points, deps);
    this.server = new InfluxServer(config, deps.log);
    this.queue = new PointQueue(join(deps.dataDir, 'influx-queue'), config.queueLimitBytes, deps.log);
    deps.readings.on('telemetry', this.onTelemetry).on('life', this.onLife);
    this.timer = setInterval(() => this.tick(), TICK_MS);
    this.tick();
  }

  private tick(): void {
    this.queue.add(this.collector.take());
    this.noteLosses();
    if (this.deps.clock.monotonicS() >= this.failures.retryS) this.send();
  }

  private send(): Promise<void> {
    this.sending ??= this.sendAll().finally(() => {
      this.sending = undefined;
    });
    return this.sending;
  }

  private async sendAll(): Promise<void> {
    const { outbox, clock, log } = this.deps;
    try {
      while (!this.stopped) {
        const entries = outbox.read(outbox.cursor(CONSUMER), OUTBOX_BATCH);
        const batch = entries.length > 0 ? undefined : this.queue.oldest();
        if (entries.length === 0 && !batch) return;
        const points =
          batch?.points ??
          entries.map(({ kind, message }) =>
            kind === 'alarm' ? this.points.alarm(message) : this.points.event(message),
          );
        await this.server.write(points);
        if (this.stopped) return;
        if (batch) batch.done();
        else outbox.advance(CONSUMER, entries[entries.length - 1].id);
        if (points.length === 0) continue;
        if (this.problem) log.info({ url: this.config.url }, 'Writing to InfluxDB');
        this.problem = undefined;
        this.failures.inARow = 0;
      }
    } catch (error) {
      if (this.stopped) return;
      this.problem = (error as Error).message;
      this.failures.total++;
      this.failures.retryS =
        clock.monotonicS() + backoffS({ firstS: 0.25, longestS: 4, spread: true }, this.failures.inARow++);
      log.warn({ url: this.config.url }, `Cannot write to InfluxDB, so points wait: ${this.problem}`);
    }
  }

  private noteLosses(): void {
    const { seenLoss, server, queue } = this;
    const [refused, droppedBytes] = [server.counts.refused, queue.counts.droppedBytes];
    if (refused === seenLoss.refused && droppedBytes === seenLoss.droppedBytes) return;
    const detail =
      refused > seenLoss.refused ? `points were refused (${server.lastRefusal})` : 'old readings were dropped';
    Object.assign(seenLoss, { refused, droppedBytes, detail, untilS: this.deps.clock.monotonicS() + LOSS_SHOWN_S });
  }

  health(): Health {
    const { problem, queue, seenLoss, config } = this;
    const troubles = [
      ...(queue.diskTrouble ? [`the queue cannot be written (${queue.diskTrouble})`] : []),
      ...(this.deps.clock.monotonicS() < seenLoss.untilS ? [seenLoss.detail] : []),
    ];
    const state = problem ? `not writing to ${config.url} (${problem})` : `writing to ${config.url}`;
    const waiting = queue.bytes >= 1e5 || problem ? [`${formatNumber(queue.bytes / 1e6, 2)} MB waiting`] : [];
    return { ok: !problem && troubles.length === 0, detail: [state, ...waiting, ...troubles].join('; ') };
  }

  metrics(): Metric[] {
    const { server, queue, failures } = this;
    const counter = (name: string, help: string, value: number): Metric => ({ name, help, type: 'counter', value });
    return [
      { name: 'influx_connected', help: '1 while writes succeed', type: 'gauge', value: this.problem ? 0 : 1 },
      { name: 'influx_queue_bytes', help: 'Compressed readings that wait', type: 'gauge', value: queue.bytes },
      counter('influx_written_points_total', 'Points that the server took', server.counts.written),
      counter('influx_refused_points_total', 'Points that the server refused for good', server.counts.refused),
      counter('influx_failed_writes_total', 'Writes that were put off', failures.total),
      counter('influx_dropped_bytes_total', 'Readings dropped from a full queue', queue.counts.droppedBytes),
      counter('influx_damaged_files_total', 'Queue files that could not be read', queue.counts.damagedFiles),
    ];
  }

  async stop(): Promise<void> {
    if (this.stopped) return;
    clearInterval(this.timer);
    this.deps.readings.off('telemetry', this.onTelemetry).off('life', this.onLife);
    this.queue.add(this.collector.take({ online: false }));
    await withDeadline(this.send(), LAST_WRITE_MS);
    this.stopped = true;
    this.server.close();
  }
}
