import { Alarms } from '../alarms/alarms.js';
import type { Route } from '../api/route.js';
import { alarmRoutes } from '../api/routes/alarms.js';
import { commissioningRoutes } from '../api/routes/commissioning.js';
import { driveRoutes } from '../api/routes/drives.js';
import { historyRoutes } from '../api/routes/history.js';
import { partRoutes } from '../api/routes/parts.js';
import { reportRoute } from '../api/routes/report.js';
import { waveformRoutes } from '../api/routes/waveforms.js';
import { startHttp } from '../api/server.js';
import type { Config } from '../config/schema.js';
import { History } from '../drive/history/history.js';
import { LiveDrive } from '../drive/live/live-drive.js';
import { Readings } from '../drive/live/readings.js';
import { startOutputs } from '../outputs/outputs.js';
import { type Reporter, reportOfPeriod } from '../report/of-period.js';
import { ReportSchedule } from '../report/schedule.js';
import { type Clock, systemClock } from '../runtime/clock.js';
import type { Component } from '../runtime/component.js';
import { createLogger } from '../runtime/logger.js';
import { secretsIn } from '../runtime/secrets.js';
import type { Source } from '../sources/source.js';
import { createSources } from '../sources/sources.js';
import { Outbox } from '../store/outbox.js';
import { openStore, type Store } from '../store/store.js';
import { Faults } from './faults.js';
import { Routine } from './routine.js';

/** What a gateway is made of, before anything listens or reads. */
export interface GatewayCore {
  store: Store;
  outbox: Outbox;
  alarms: Alarms;
  history: History;
  drives: ReadonlyMap<string, LiveDrive>;
}

export interface Gateway extends GatewayCore {
  url: string;
  mqttUrl: string;
  stop(): Promise<void>;
}

export interface GatewayOptions {
  routes?: Route[];
  /** The signals come from a model, and reports say so. */
  simulated?: boolean;
  clock?: Clock;
  beforeStart?(core: GatewayCore): void | Promise<void>;
}

/** Each step is undone in reverse order. The things of one step stop together. */
type Teardown = (() => unknown)[][];

async function tearDown(steps: Teardown): Promise<void> {
  for (const step of steps.splice(0).reverse()) await Promise.allSettled(step.map(async (stop) => stop()));
}

/** The one place where the parts are wired together. */
export async function startGateway(config: Config, options: GatewayOptions = {}): Promise<Gateway> {
  const teardown: Teardown = [];
  try {
    return { ...(await assemble(config, options, teardown)), stop: () => tearDown(teardown) };
  } catch (error) {
    await tearDown(teardown);
    throw error;
  }
}

async function assemble(config: Config, options: GatewayOptions, teardown: Teardown): Promise<Omit<Gateway, 'stop'>> {
  const { clock = systemClock } = options;
  const secrets = secretsIn(config);
  const log = createLogger({ level: config.logLevel, secrets });
  teardown.push([() => log.close()]);
  const store = openStore(config.dataDir, { clock, log });
  teardown.push([() => log.info({}, `Gateway ${config.gateway} has stopped`)], [() => store.close()]);

  const outbox = new Outbox(store);
  const alarms = new Alarms(config.drives, { store, outbox, clock, log });
  const history = new History(config, { store, outbox, alarms, clock });
  const readings = new Readings();
  const faults = new Faults({ clock, log });
  const sources = createSources(config.sources, { clock, log });
  const shared = { gateway: config.gateway, readings, store, outbox, alarms, clock, log };
  const drives = new Map(
    Object.entries(config.drives).map(([id, drive]) => [id, new LiveDrive(id, drive, { ...shared, sources, history })]),
  );
  const core = { store, outbox, alarms, history, drives };
  await options.beforeStart?.(core);

  const outputs: Teardown[number] = [];
  teardown.push(outputs);
  const components: Component[] = [...sources.values(), ...drives.values(), faults, log, store, history, alarms];
  const urls: Record<string, string> = {};
  for await (const output of startOutputs(config, {
    ...shared,
    dataDir: config.dataDir,
    drives: [...drives.values()],
  })) {
    outputs.push(() => output.stop());
    components.push(output);
    urls[output.name] = output.url;
  }
  const report: Reporter = (request) => {
    history.flush();
    return reportOfPeriod({ config, store, simulated: options.simulated }, request, clock.wallMs());
  };
  if (config.reports) {
    const schedule = new ReportSchedule(config.reports, { ...shared, dataDir: config.dataDir, report });
    schedule.start();
    outputs.push(() => schedule.stop());
    components.push(schedule);
  }

  const routes = [
    ...driveRoutes(drives, sources),
    ...commissioningRoutes(drives, alarms),
    ...alarmRoutes({ alarms }),
    ...partRoutes({ drives, store, alarms, clock }),
    ...historyRoutes({ drives, store, alarms, clock }),
    ...waveformRoutes({ drives, store }),
    reportRoute(report),
    ...(options.routes ?? []),
  ];
  // Sources open first: whoever sees the API answer may send samples at once.
  const routine = new Routine({ drives: [...drives.values()], store, alarms, history, readings, faults });
  teardown.push(
    [() => routine.stop()],
    [...sources.values()].map((source) => () => source.stop()),
  );
  await Promise.all([...sources.values()].map((source) => startSource(source, drives, faults)));
  const http = await startHttp(config.http, { ...shared, routes, components, secrets });
  outputs.push(() => http.stop());
  // Last, so that the time that a slow computer takes to start is not mistaken for silence.
  routine.start();

  log.info({ url: http.url, ...urls }, `Gateway ${config.gateway} is running`);
  return { ...core, url: http.url, mqttUrl: urls.mqtt };
}

function startSource(source: Source, drives: ReadonlyMap<string, LiveDrive>, faults: Faults): Promise<void> {
  const readers = [...drives.values()].filter((drive) => drive.reads(source));
  return source.start((block) => {
    for (const drive of readers) faults.contain('counting samples', () => drive.receive(source, block));
  });
}
