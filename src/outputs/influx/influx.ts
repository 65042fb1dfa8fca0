/** Readings reach InfluxDB through a queue on disk; alarms and events straight from the outbox, and first. */
import { join } from 'node:path';
import type { InfluxConfig } from '../../config/influx.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { Telemetry } from '../../messages/telemetry.js';
import { counter, gauge, type Health, type Metric } from '../../runtime/component.js';
import { formatNumber } from '../../signal/format.js';
import type { OutboxEntry } from '../../store/outbox.js';
import type { Backlog, Output, OutputDependencies, Runner } from '../output.js';
import { OutputRunner } from '../runner.js';
import { Collector } from './collector.js';
import { PointQueue } from './point-queue.js';
import { type Point, Points } from './points.js';
import { InfluxServer } from './server.js';

const COLLECT_EVERY_MS = 1000;

/** Returns once the queue's folder has been read, and never waits for the server. */
export async function startInflux(config: InfluxConfig, deps: OutputDependencies): Promise<OutputRunner> {
  const heartbeat = (): Point =>
    new Points(deps.gateway).heartbeat(deps.clock.wallMs(), { online: true, drives: deps.drives.all().length });
  const server = new InfluxServer(config, deps.log, heartbeat);
  const place = { folder: join(deps.dataDir, 'influx-queue'), limitBytes: config.queueLimitBytes };
  const queue = await PointQueue.open(place, deps).catch((error) => {
    server.close();
    throw error;
  });
  return new OutputRunner(deps, (runner) => new InfluxOutput(config.url, server, queue, runner, deps));
}

class InfluxOutput implements Output, Backlog {
  readonly name = 'influx';
  readonly activity: string;
  readonly backlog: Backlog = this;
  private readonly points: Points;
  private readonly collector: Collector;
  private readonly timer: NodeJS.Timeout;

  private readonly onTelemetry = (reading: Telemetry): void => this.collector.telemetry(reading);
  private readonly onLife = (drive: string, summary: DriveSummary): void => this.collector.life(drive, summary);

  constructor(
    readonly url: string,
    private readonly server: InfluxServer,
    private readonly queue: PointQueue,
    private readonly runner: Runner,
    private readonly deps: OutputDependencies,
  ) {
    this.activity = `writing to ${url}`;
    this.points = new Points(deps.gateway);
    this.collector = new Collector(this.points, deps);
    queue.on('batch', () => runner.wake()).on('loss', () => runner.lost('old readings were dropped'));
    deps.readings.on('telemetry', this.onTelemetry).on('life', this.onLife);
    this.timer = setInterval(() => queue.add(this.collector.take()), COLLECT_EVERY_MS);
    queue.add(this.collector.take());
  }

  /** There is no connection to open. The first heartbeat shows whether the server takes points. */
  async connect(): Promise<void> {}

  deliver(entries: OutboxEntry[]): Promise<void> {
    const { points } = this;
    return this.write(
      entries.map(({ kind, message }) => (kind === 'alarm' ? points.alarm(message) : points.event(message))),
    );
  }

  get isEmpty(): boolean {
    return this.queue.isEmpty;
  }

  deliverNext(): Promise<void> | undefined {
    const batch = this.queue.next();
    return batch && this.write(batch.points).then(batch.done);
  }

  /** InfluxDB may take a part of a batch, so the refused points are sorted out here and not by `isFinal`. */
  private async write(points: Point[]): Promise<void> {
    const { server } = this;
    const { refused } = server.counts;
    try {
      await server.write(points);
    } finally {
      if (server.counts.refused > refused) this.runner.lost(`points were refused (${server.lastRefusal})`);
    }
  }

  remarks(): Health[] {
    const { bytes, trouble } = this.queue;
    const remarks: Health[] = [];
    if (bytes >= 1e5 || !this.runner.working)
      remarks.push({ ok: true, detail: `${formatNumber(bytes / 1e6, 2)} MB waiting` });
    if (trouble) remarks.push({ ok: false, detail: `the queue cannot be written (${trouble})` });
    return remarks;
  }

  metrics(): Metric[] {
    const { server, queue, runner } = this;
    return [
      gauge('influx_connected', '1 while writes succeed', runner.working ? 1 : 0),
      gauge('influx_queue_bytes', 'Compressed readings that wait', queue.bytes),
      gauge('influx_held_points', 'Points that wait in memory for the disk', queue.heldPoints),
      counter('influx_written_points_total', 'Points that the server took', server.counts.written),
      counter('influx_refused_points_total', 'Points that the server refused for good', server.counts.refused),
      counter('influx_failed_writes_total', 'Writes that were put off', runner.failures),
      counter('influx_dropped_bytes_total', 'Readings dropped from a full queue', queue.counts.droppedBytes),
      counter('influx_dropped_points_total', 'Points given up while the disk hung', queue.counts.droppedPoints),
      counter('influx_damaged_files_total', 'Queue files that could not be read', queue.counts.damagedFiles),
      counter('influx_queue_restarts_total', "Failures of the queue's thread", queue.counts.restarts),
    ];
  }

  finish(): void {
    clearInterval(this.timer);
    this.deps.readings.off('telemetry', this.onTelemetry).off('life', this.onLife);
    this.queue.add(this.collector.take({ online: false }));
  }

  async stop(): Promise<void> {
    this.server.close();
    await this.queue.close();
  }
}
