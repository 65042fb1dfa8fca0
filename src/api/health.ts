import type { GatewayHealth } from '../messages/health.js';
import type { Component, Health } from '../runtime/component.js';
import type { Redact } from '../runtime/secrets.js';

/** A component that cannot even say how it is counts as unwell. */
export function healthOf(component: Component): Health {
  try {
    return component.health();
  } catch (error) {
    return { ok: false, detail: `its health check failed: ${(error as Error).message}` };
  }
}

export function gatewayHealth(components: readonly Component[], redact: Redact): Required<GatewayHealth> {
  const rows = components.map((component) => {
    const { ok, detail } = healthOf(component);
    return { kind: component.kind, name: component.name, ok, detail: redact(detail) };
  });
  return { ok: rows.every(({ ok }) => ok), components: rows };
}
