import { Alarms } from '../alarms/alarms.js';
import { HELD_BACK, HELD_BACK_KEY } from '../alarms/held-back-peaks.js';
import type { Route } from '../api/route.js';
import { alarmRoutes } from '../api/routes/alarms.js';
import { commissioningRoutes } from '../api/routes/commissioning.js';
import { diagnosisRoutes } from '../api/routes/diagnosis.js';
import { driveRoutes } from '../api/routes/drives.js';
import { historyRoutes } from '../api/routes/history.js';
import { ledgerRoutes } from '../api/routes/ledger.js';
import { maintenanceRoutes } from '../api/routes/maintenance.js';
import { partRoutes } from '../api/routes/parts.js';
import { productRoute } from '../api/routes/products.js';
import { reloadRoute } from '../api/routes/reload.js';
import { reportRoute } from '../api/routes/report.js';
import { runRoutes } from '../api/routes/runs.js';
import { waveformRoutes } from '../api/routes/waveforms.js';
import { startHttp } from '../api/server.js';
import { dashboardUrlOf } from '../config/http.js';
import type { ConfigFile } from '../config/load.js';
import { checkNeeds } from '../config/needs.js';
import type { Config } from '../config/schema.js';
import { Drives } from '../drive/drives.js';
import { History } from '../drive/history/history.js';
import { Ledger } from '../drive/ledger/ledger.js';
import { Readings } from '../drive/live/readings.js';
import { loadRuns, Runs } from '../drive/runs/runs.js';
import { Figures } from '../outputs/figures.js';
import { Outputs } from '../outputs/outputs.js';
import type { ReportSubject } from '../report/of-period.js';
import { Reporter } from '../report/reporter.js';
import { ReportSchedule } from '../report/schedule.js';
import { type Clock, systemClock } from '../runtime/clock.js';
import type { Component } from '../runtime/component.js';
import { withDeadline } from '../runtime/deadline.js';
import { createLogger } from '../runtime/logger.js';
import { secretsIn } from '../runtime/secrets.js';
import type { Source } from '../sources/source.js';
import { sourceMaker } from '../sources/sources.js';
import { type Outbox, openOutbox } from '../store/outbox.js';
import { openStore, type Store } from '../store/store.js';
import { Faults } from './faults.js';
import { Plant } from './plant.js';
import { Reloader } from './reloader.js';
import { Routine } from './routine.js';

/** What a gateway is made of, before anything listens or reads. */
export interface GatewayCore {
  store: Store;
  outbox: Outbox;
  alarms: Alarms;
  history: History;
  sources: ReadonlyMap<string, Source>;
  drives: Drives;
}

export interface Gateway extends GatewayCore {
  url: string;
  mqttUrl: string;
  /** Resolves if the store's thread dies. Nothing is kept from then on, so stop, and let the service start anew. */
  broken: Promise<void>;
  /** Reads the configuration file again. Whatever comes of it is in the log and the journal. */
  reload(user: string): void;
  /** Waits for the disk to take the last totals, however long that is. */
  stop(): Promise<void>;
}

export interface GatewayOptions {
  routes?: Route[];
  /** Where the configuration came from. Without it there is no reload. */
  file?: ConfigFile;
  /** The signals come from a model, and reports say so. */
  simulated?: boolean;
  clock?: Clock;
  beforeStart?(core: GatewayCore): void | Promise<void>;
}

/** For a source or an output to close. */
const STOP_WITHIN_MS = 1200;
/** For the last alarms to be committed before the outputs close. */
const LAST_MESSAGES_MS = 300;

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
  checkNeeds(config);
  const secrets = secretsIn(config);
  const log = createLogger({ level: config.logLevel, secrets });
  teardown.push([() => log.close()]);
  const faults = new Faults({ clock, log });
  let onDeath = (_cause: Error): void => {};
  const broken = new Promise<Error>((resolve) => {
    onDeath = resolve;
  });
  const store = await openStore(config.dataDir, { clock, log, faults }, onDeath);
  teardown.push([() => log.info({}, `Gateway ${config.gateway} has stopped`)], [() => store.close()]);

  const outbox = await openOutbox(store);
  const heldBack = (await store.loadState(HELD_BACK_KEY, HELD_BACK)) ?? [];
  const alarms = new Alarms(config.drives, heldBack, { store, outbox, clock, log });
  const history = new History(config, await store.read('lastWaveformId'), { store, outbox, alarms, clock });
  const sources = new Map<string, Source>();
  const shared = { gateway: config.gateway, readings: new Readings(), store, outbox, alarms, clock, log };
  const runs = new Runs(await loadRuns(store), config.history.runs.quota, { ...shared, drives: () => drives.all() });
  const drives: Drives = new Drives({ ...shared, sources, history, runs, faults });
  const plant = new Plant(config, {
    store,
    sources,
    makeSource: sourceMaker({ clock, log, dataDir: config.dataDir }),
    drives,
    alarms,
    history,
  });
  await plant.startDrives();
  const figures = new Figures({ ...shared, drives });
  let { port } = config.http;
  const dashboardUrl = (): string | undefined => dashboardUrlOf({ ...config.http, port });
  const outputs = new Outputs(config, { ...shared, dataDir: config.dataDir, drives, runs, figures, dashboardUrl });
  const reloader = options.file && new Reloader(options.file, { ...shared, plant, outputs });
  await reloader?.start();
  const core = { store, outbox, alarms, history, sources, drives };
  await options.beforeStart?.(core);

  const services: { stop(): Promise<void> }[] = [];
  teardown.push([() => stopAll([...outputs.all(), ...services])]);
  const components: Component[] = [plant, faults, log, store, history, alarms];
  await outputs.start();
  const urls = Object.fromEntries(outputs.all().map(({ name, url }) => [name, url]));
  const { gateway, dataDir } = config;
  const subject = (): ReportSubject => ({
    gateway,
    dataDir,
    drives: plant.config.drives,
    simulated: options.simulated,
  });
  const reporter = new Reporter(subject, { store, history, clock });
  if (config.reports) {
    const schedule = new ReportSchedule(config.reports, { ...shared, dataDir: config.dataDir, reporter });
    schedule.start();
    services.push(schedule);
    components.push(schedule);
  }

  const routes = [
    ...driveRoutes(drives, sources),
    ...commissioningRoutes(drives),
    ...alarmRoutes({ alarms }),
    ...partRoutes(drives, store),
    ...maintenanceRoutes(drives, clock),
    ...historyRoutes(drives, clock),
    productRoute(drives, store),
    ...waveformRoutes(drives),
    ...diagnosisRoutes(drives),
    ...ledgerRoutes(drives, new Ledger({ ...shared, dataDir })),
    ...runRoutes(runs, reporter),
    reportRoute(reporter),
    ...(reloader ? [reloadRoute((user, note) => reloader.reload(user, note))] : []),
    ...(options.routes ?? []),
  ];
  // Sources open first: whoever sees the API answer may send samples at once.
  const routine = new Routine({ drives, store, alarms, history, faults, readings: shared.readings });
  teardown.push(
    [
      () =>
        withDeadline(
          drives.stopAll().then(() => outbox.announced()),
          LAST_MESSAGES_MS,
        ),
    ],
    [() => routine.stop(), () => stopAll([...sources.values()])],
    [() => stopAll(reloader ? [reloader] : [])],
  );
  await plant.openSources();
  const everything = (): Component[] => [...sources.values(), ...drives.all(), ...components, ...outputs.all()];
  const http = await startHttp(config.http, { ...shared, routes, components: everything, secrets });
  services.push(http);
  port ||= Number(new URL(http.url).port);
  // Last, so that the time that a slow computer takes to start is not mistaken for silence.
  routine.start();

  const tell = (err: Error): void => {
    log.error({ err }, "The store's thread has died, so the gateway stops, for its service to start it again");
    alarms.tick();
  };
  log.info({ url: http.url, ...urls }, `Gateway ${config.gateway} is running`);
  const reload = (user: string): void => void reloader?.reload(user).catch(() => {});
  return { ...core, url: http.url, mqttUrl: urls.mqtt, reload, broken: broken.then(tell) };
}

function stopAll(things: { stop(): unknown }[]): Promise<void> {
  return withDeadline(Promise.allSettled(things.map(async (thing) => thing.stop())), STOP_WITHIN_MS);
}
