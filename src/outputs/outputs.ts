import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../config/schema.js';
import type { Health } from '../runtime/component.js';
import { withDeadline } from '../runtime/deadline.js';
import type { OutputDependencies, RunningOutput } from './output.js';

/** An output that a configuration asks for. */
interface Wanted {
  /** As in /healthz. */
  name: string;
  /** Plain data. A reload that changes it stops the output, and starts a new one. */
  settings?: unknown;
  /** Its code is loaded only here. Throws a UserError that says what to change. */
  start(deps: OutputDependencies): Promise<RunningOutput>;
}

type Section<Key extends keyof Config> = (settings: NonNullable<Config[Key]>) => Wanted[];
type Sections = { [Key in keyof Config]?: Section<Key> };

/** The outputs whose sections are read only at the start. */
const FIXED: Sections = {
  mqtt: (mqtt) => {
    const { external, horn, sparkplug } = mqtt;
    const wanted: Wanted[] = [
      { name: 'mqtt', start: async (deps) => (await import('./mqtt/mqtt.js')).startMqtt(mqtt, deps) },
    ];
    if (external && horn)
      wanted.push({ name: 'horn', start: async (deps) => (await import('./mqtt/mqtt.js')).startHorn(external, deps) });
    if (external && sparkplug) {
      const start: Wanted['start'] = async (deps) =>
        (await import('./sparkplug/sparkplug.js')).startSparkplug(external, sparkplug.group, deps);
      wanted.push({ name: 'sparkplug', start });
    }
    return wanted;
  },
  influx: (influx) => [
    { name: 'influx', start: async (deps) => (await import('./influx/influx.js')).startInflux(influx, deps) },
  ],
};

/** The outputs that follow a reload. */
const LIVE: Sections = {
  // It reads the list of drives as it goes, so that a new one cuts no connection.
  modbusServer: (server) => [
    {
      name: 'modbusServer',
      settings: { ...server, drives: null },
      start: async (deps) => (await import('./modbus/server.js')).startModbusServer(server, deps),
    },
  ],
  opcuaServer: (settings) => [
    {
      name: 'opcuaServer',
      settings,
      start: async (deps) => new (await import('./opcua/server.js')).OpcUaServer(settings, deps),
    },
  ],
  notify: (targets) =>
    Object.entries(targets).map(([name, target]) => ({
      name: `notify.${name}`,
      settings: target,
      start: async (deps) => (await import('./notify/notifier.js')).startNotifier(name, target, deps),
    })),
};

export const LIVE_OUTPUT_SECTIONS = Object.keys(LIVE);

const STOP_WITHIN_MS = 1200;

function wantedBy(config: Config, sections: Sections): Wanted[] {
  return (Object.keys(sections) as (keyof Config)[]).flatMap((key) =>
    config[key] === undefined ? [] : (sections[key] as Section<typeof key>)(config[key]),
  );
}

/** Stands in /healthz for an output that a reload could not start. */
function unstarted(name: string, { message }: Error): RunningOutput {
  const health = (): Health => ({ ok: false, detail: `not running: ${message}` });
  return { kind: 'output', name, url: '', health, metrics: () => [], stop: async () => {} };
}

/** The outputs that are running. */
export class Outputs {
  private readonly running = new Map<string, RunningOutput>();
  /** Of those that follow a reload. One that could not start has `null`, so the next reload tries it again. */
  private readonly settings = new Map<string, unknown>();
  private readonly deps: OutputDependencies;

  constructor(
    private config: Config,
    deps: Omit<OutputDependencies, 'config'>,
  ) {
    this.deps = { ...deps, config: () => this.config };
  }

  all(): RunningOutput[] {
    return [...this.running.values()];
  }

  /** If it throws, those that have started are in `all`, for the caller to stop. */
  async start(): Promise<void> {
    for (const { name, start } of wantedBy(this.config, FIXED)) this.running.set(name, await start(this.deps));
    for (const wanted of wantedBy(this.config, LIVE)) await this.startLive(wanted);
  }

  /** After the drives have changed. Touches only what differs, and never throws: a failure shows in /healthz. */
  async change(next: Config): Promise<void> {
    this.config = next;
    const wanted = new Map(wantedBy(next, LIVE).map((each) => [each.name, each]));
    const stopping = [...this.settings].flatMap(([name, settings]) =>
      isDeepStrictEqual(settings, wanted.get(name)?.settings) ? [] : name,
    );
    await withDeadline(Promise.allSettled(stopping.map((name) => this.running.get(name)?.stop())), STOP_WITHIN_MS);
    for (const name of stopping) {
      this.running.delete(name);
      this.settings.delete(name);
    }
    for (const each of wanted.values()) {
      if (this.settings.has(each.name)) continue;
      await this.startLive(each).catch((error: Error) => {
        this.deps.log.error({ output: each.name }, `Output ${each.name} is not running: ${error.message}`);
        this.running.set(each.name, unstarted(each.name, error));
        this.settings.set(each.name, null);
      });
    }
  }

  private async startLive({ name, settings, start }: Wanted): Promise<void> {
    this.running.set(name, await start(this.deps));
    // As a reload's thread hands them over.
    this.settings.set(name, structuredClone(settings));
  }
}
