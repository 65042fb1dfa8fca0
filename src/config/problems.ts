/** Turns what zod finds into sentences that say what was found and what is allowed. */
import type { z } from 'zod';
import { nearestNames } from '../signal/nearest.js';
import { alternatives } from '../signal/units.js';

export interface Problem {
  path: PropertyKey[];
  message: string;
}

type Issue = z.core.$ZodIssue;

const KINDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list such as [a, b]',
  tuple: 'a list such as [a, b]',
  object: 'a section of keys',
  record: 'a section of names',
};

/** Sections that hold a password or token. */
const WITH_SECRETS: PropertyKey[] = ['http', 'mqtt', 'influx', 'opcuaServer', 'notify'];

function describe(value: unknown): string {
  if (value === null) return 'nothing';
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === 'object') return 'a section of keys';
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 80)) : String(value);
}

function wrongValue(input: unknown, allowed: string): string {
  return input === undefined ? `is missing; give ${allowed}` : `found ${describe(input)}; give ${allowed}`;
}

function oneOf(input: unknown, values: readonly unknown[]): string {
  const names = values.filter((value) => value !== undefined).map(String);
  const [nearest] = typeof input === 'string' ? nearestNames(input, names) : [];
  return wrongValue(input, alternatives(names)) + (nearest && names.length > 2 ? ` (did you mean ${nearest}?)` : '');
}

/** The error map for parsing a configuration. A schema's own message goes before it. */
export function wording(issue: z.core.$ZodRawIssue): string | undefined {
  const { input } = issue;
  switch (issue.code) {
    case 'invalid_type':
      if (issue.expected === 'string' && (typeof input === 'number' || typeof input === 'boolean')) {
        return 'must be text; put it in quotes';
      }
      return wrongValue(input, KINDS[issue.expected] ?? issue.expected);
    case 'invalid_value':
      return oneOf(input, issue.values);
    case 'too_small':
    case 'too_big': {
      const [bound, words] =
        issue.code === 'too_small'
          ? [issue.minimum, issue.inclusive === false ? 'more than' : 'at least']
          : [issue.maximum, issue.inclusive === false ? 'less than' : 'at most'];
      if (typeof input === 'string') return `has ${input.length} characters; give ${words} ${bound}`;
      return wrongValue(input, `${issue.exact ? 'exactly' : words} ${bound}`);
    }
    case 'invalid_union': {
      const { discriminator, options } = issue as { discriminator?: string; options?: unknown[] };
      return discriminator && options ? oneOf((input as Record<string, unknown>)[discriminator], options) : undefined;
    }
    case 'unrecognized_keys':
      // The allowed keys travel in the message, since a finished issue no longer knows its schema.
      return Object.keys((issue.inst as z.ZodObject | undefined)?.shape ?? {}).join(' ');
    default:
      return undefined;
  }
}

const isWrongKind = (issue: Issue): boolean =>
  issue.path.length === 0 &&
  (issue.code === 'invalid_type' ||
    (issue.code === 'invalid_union' &&
      issue.errors.length > 0 &&
      issue.errors.every((issues) => issues.some(isWrongKind))));

function kindsOf(issue: Issue): string[] {
  if (issue.code === 'invalid_union') return issue.errors.flat().filter(isWrongKind).flatMap(kindsOf);
  return issue.code === 'invalid_type' ? [KINDS[issue.expected] ?? issue.expected] : [];
}

/** Of several forms that a value may take, the user meant the one of the right kind with the fewest faults. */
function unionProblems(issue: z.core.$ZodIssueInvalidUnion, path: PropertyKey[]): Problem[] {
  const [meant] = issue.errors.filter((issues) => !issues.some(isWrongKind)).sort((a, b) => a.length - b.length);
  if (meant) return problemsOf(meant, path);
  if (issue.errors.length === 0) return [{ path, message: issue.message }];
  const kinds = alternatives([...new Set(kindsOf(issue))]).replace(/text(,| or) a number/, 'a number with its unit');
  return [{ path, message: wrongValue(issue.input, kinds) }];
}

/** `issues` come from a parse with `{ error: wording, reportInput: true }`. */
export function problemsOf(issues: readonly Issue[], base: PropertyKey[] = []): Problem[] {
  return issues.flatMap((issue): Problem[] => {
    const path = [...base, ...issue.path];
    if (issue.code === 'invalid_union') return unionProblems(issue, path);
    if (issue.code === 'invalid_key') return problemsOf(issue.issues, path);
    // A source may be written as its address alone, or have a password among its keys.
    const maySpill = WITH_SECRETS.includes(path[0]) || (path[0] === 'sources' && path.length <= 2);
    if (issue.code !== 'unrecognized_keys') {
      // As with `mqtt: mqtt://user:password@host`, or a missing space in `token:abc`.
      const hides = maySpill && issue.code === 'invalid_type' && typeof issue.input === 'string';
      return [{ path, message: hides ? issue.message.replace(describe(issue.input), 'text') : issue.message }];
    }
    const allowed = issue.message.split(' ');
    return issue.keys.map((key) => {
      // In { }, a comma in a password or a missing space after its colon turns some of it into a key.
      if (
        maySpill &&
        (issue.input?.[key] === null || key.includes(':')) &&
        allowed.some((name) => /password|token/.test(name))
      ) {
        return { path, message: 'has an unknown key with no value; write "key: value", and put a password in quotes' };
      }
      const [nearest] = nearestNames(key, allowed);
      const hint = nearest ? `did you mean ${nearest}?` : `the keys here are ${allowed.join(', ')}`;
      return { path: [...path, key], message: `is not a known key; ${hint}` };
    });
  });
}
