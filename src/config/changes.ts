/** A configuration as it was written, for the journal. */
import type { ConfigChange } from '../messages/reload.js';
import { isSecretKey, REDACTED, redactor } from '../runtime/secrets.js';

/** Each value as text, by its path, such as `drives.f1.torque.scale`. It holds no secret. */
export type WrittenSettings = Record<string, string>;

/** Whoever knows a webhook's path and query can post to it. */
function withoutPath(address: string): string {
  const { protocol, host, href } = new URL(address);
  return href === `${protocol}//${host}` ? href : `${protocol}//${host}/${REDACTED}`;
}

export function writtenSettings(data: unknown, conceal: (text: string) => string): WrittenSettings {
  const withoutPasswords = redactor([]);
  function* leaves(value: unknown, path: string[]): Generator<[string, string]> {
    const inner = typeof value === 'object' && value !== null ? Object.entries(value) : [];
    if (path.length > 0 && inner.length === 0) {
      const written = typeof value === 'string' ? value : JSON.stringify(value);
      const text = path[0] === 'notify' && path[2] === 'url' ? withoutPath(written) : written;
      yield [path.join('.'), isSecretKey(path[path.length - 1]) ? REDACTED : withoutPasswords(conceal(text))];
    }
    for (const [key, each] of inner) yield* leaves(each, [...path, key]);
  }
  return Object.fromEntries(leaves(data, []));
}

export function changesBetween(before: WrittenSettings, after: WrittenSettings): ConfigChange[] {
  return Object.keys({ ...before, ...after })
    .filter((key) => before[key] !== after[key])
    .map((key) => ({ key, from: before[key] ?? null, to: after[key] ?? null }));
}

export function describeChange({ key, from, to }: ConfigChange): string {
  if (from === null) return `${key} was added: ${to}`;
  return to === null ? `${key} was removed; it was ${from}` : `${key} changed from ${from} to ${to}`;
}
