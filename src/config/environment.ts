import type { Problem } from './problems.js';

const REFERENCE = /\$(\$?)\{([A-Za-z_]\w*)\}/g;

export interface Substitution {
  data: unknown;
  problems: Problem[];
  /** What was read, by name, so that it can be kept out of messages. */
  values: Map<string, string>;
}

/** Replaces `${NAME}` in every text value. It runs after YAML, so a secret's characters never become syntax. */
export function substituteEnvironment(data: unknown, environment: NodeJS.ProcessEnv): Substitution {
  const problems: Problem[] = [];
  const values = new Map<string, string>();

  function substitute(text: string, path: PropertyKey[]): string {
    return text.replace(REFERENCE, (whole, escaped: string, name: string) => {
      if (escaped) return whole.slice(1);
      const value = environment[name];
      if (value) values.set(name, value);
      else
        problems.push({ path, message: `the environment variable ${name} is ${value === '' ? 'empty' : 'not set'}` });
      return value || whole;
    });
  }

  function visit(value: unknown, path: PropertyKey[]): unknown {
    if (typeof value === 'string') return substitute(value, path);
    if (Array.isArray(value)) return value.map((item, index) => visit(item, [...path, index]));
    if (value === null || typeof value !== 'object') return value;
    if (Object.hasOwn(value, '__proto__')) problems.push({ path: [...path, '__proto__'], message: 'cannot be a name' });
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, visit(item, [...path, key])]));
  }

  return { data: visit(data, []), problems, values };
}
