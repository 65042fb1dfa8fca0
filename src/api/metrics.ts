import { Counter, Gauge, Registry } from 'prom-client';
import type { Component, Metric } from '../runtime/component.js';
import { healthOf } from './health.js';

export const METRICS_CONTENT_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

/** Components keep their own counts, so metrics cost nothing between scrapes: each scrape fills a new registry. */
export function metricsText(components: readonly Component[]): Promise<string> {
  const families = new Map<string, Metric[]>();
  for (const metric of components.flatMap((component) => [upMetric(component), ...component.metrics()])) {
    const family = families.get(metric.name) ?? [];
    if (!Number.isNaN(metric.value)) families.set(metric.name, [...family, metric]);
  }
  const registry = new Registry();
  for (const [name, family] of families) register(registry, `shaftwatch_${name}`, family);
  for (const metric of processMetrics()) register(registry, metric.name, [metric]);
  return registry.metrics();
}

function register(registry: Registry, name: string, family: Metric[]): void {
  const labelNames = [...new Set(family.flatMap(({ labels = {} }) => Object.keys(labels)))];
  const settings = { name, help: family[0].help, labelNames, registers: [registry] };
  if (family[0].type === 'counter') {
    const counter = new Counter(settings);
    for (const { labels = {}, value } of family) counter.inc(labels, value);
  } else {
    const gauge = new Gauge(settings);
    for (const { labels = {}, value } of family) gauge.set(labels, value);
  }
}

function upMetric(component: Component): Metric {
  return {
    name: 'component_ok',
    help: '1 while a source, drive, store or output is well, as /healthz shows it',
    type: 'gauge',
    labels: { kind: component.kind, name: component.name },
    value: Number(healthOf(component).ok),
  };
}

/** The usual names. prom-client's own collector would wake the process every 10 ms to time the event loop. */
function processMetrics(): Metric[] {
  const { user, system } = process.cpuUsage();
  const { rss, heapUsed } = process.memoryUsage();
  const gauge = (name: string, help: string, value: number): Metric => ({ name, help, type: 'gauge', value });
  return [
    { name: 'process_cpu_seconds_total', help: 'CPU time used', type: 'counter', value: (user + system) / 1e6 },
    gauge('process_resident_memory_bytes', 'Resident memory', rss),
    gauge('process_start_time_seconds', 'Start of the process, since 1970', Math.round(performance.timeOrigin / 1000)),
    gauge('nodejs_heap_size_used_bytes', 'JavaScript heap in use', heapUsed),
  ];
}
