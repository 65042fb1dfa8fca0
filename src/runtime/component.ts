/** What every source, the store and every output shows of itself, for /healthz and /metrics. */

export interface Health {
  ok: boolean;
  /** One readable line. Never a secret. */
  detail: string;
}

export interface Metric {
  /** Prometheus name without the `shaftwatch_` prefix, such as `source_rejected_samples_total`. */
  name: string;
  help: string;
  type: 'counter' | 'gauge';
  labels?: Record<string, string>;
  value: number;
}

export interface Component {
  readonly kind: 'source' | 'drive' | 'store' | 'output' | 'gateway';
  readonly name: string;
  health(): Health;
  metrics(): Metric[];
}

export const counter = (name: string, help: string, value: number): Metric => ({ name, help, type: 'counter', value });
export const gauge = (name: string, help: string, value: number): Metric => ({ name, help, type: 'gauge', value });

/** One line of several findings. It is well only if all are. */
export const allOf = (parts: Health[]): Health => ({
  ok: parts.every(({ ok }) => ok),
  detail: parts.map(({ detail }) => detail).join('; '),
});
