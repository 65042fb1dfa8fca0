export const REDACTED = '[redacted]';

const SECRET_KEY = /(token|password|passphrase|secret|authorization|cookie)$/i;
const URL_PASSWORD = /(:\/\/[^\s:/@]*:)([^\s/]+)@/g;
/** Shorter secrets are not blotted out: replacing every "a" would ruin the text, and show what the secret is. */
const SHORTEST_SECRET = 4;

export function isSecretKey(key: string): boolean {
  return SECRET_KEY.test(key);
}

/** Every token and password of a configuration, those inside URLs too. */
export function secretsIn(value: unknown, key = ''): string[] {
  if (typeof value === 'string') {
    return isSecretKey(key) ? [value] : Array.from(value.matchAll(URL_PASSWORD), (match) => match[2]);
  }
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([innerKey, inner]) => secretsIn(inner, innerKey));
}

export type Redact = (text: string) => string;

/** Blots out these secrets, also where they are percent-encoded, and the password of any URL. */
export function redactor(secrets: readonly string[]): Redact {
  const spellings = secrets
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .flatMap((secret) => [secret, encodeURIComponent(secret)])
    .sort((a, b) => b.length - a.length);
  return (text) =>
    spellings.reduce((rest, secret) => rest.replaceAll(secret, REDACTED), text).replace(URL_PASSWORD, `$1${REDACTED}@`);
}
