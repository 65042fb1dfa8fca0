import { dirname, resolve } from 'node:path';
import { withPathsFrom } from '../settings/fields.js';
import { UserError } from '../signal/user-error.js';
import { type WrittenSettings, writtenSettings } from './changes.js';
import { substituteEnvironment } from './environment.js';
import { type Problem, problemsOf, wording } from './problems.js';
import { resolveReferences } from './references.js';
import { type Config, configSchema } from './schema.js';
import { readYamlFile } from './yaml-file.js';

export interface ConfigFile {
  path: string;
  config: Config;
  settings: WrittenSettings;
}

type Parsed = { config: Config; settings(): WrittenSettings } | { problems: Problem[] };

/** Shorter values, such as a port, would also match harmless parts of a message. */
const SHORTEST_SECRET = 6;

const samePath = (a: Problem, b: Problem): boolean => a.path.join('.') === b.path.join('.');

function parse(written: unknown, folder: string, environment: NodeJS.ProcessEnv): Parsed {
  const { data, problems: unset, values } = substituteEnvironment(written, environment);
  const conceal = (message: string): string =>
    [...values].reduce(
      (text, [name, value]) => (value.length < SHORTEST_SECRET ? text : text.replaceAll(value, `\${${name}}`)),
      message,
    );
  const unresolved = resolveReferences(data);
  const result = withPathsFrom(folder, () => configSchema.safeParse(data, { error: wording, reportInput: true }));
  const invalid = [...problemsOf(result.error?.issues ?? []), ...unresolved];
  const problems = [...unset, ...invalid.filter((problem) => !unset.some((other) => samePath(other, problem)))];
  if (result.success && problems.length === 0)
    return { config: result.data, settings: () => writtenSettings(data, conceal) };
  return { problems: problems.map(({ path, message }) => ({ path, message: conceal(message) })) };
}

function sentence({ path, message }: Problem): string {
  const keys = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return path.length === 0 ? message : `${keys.join('').slice(1)}: ${message}`;
}

/** Reads and checks a configuration file. The error lists every problem, each with its line. */
export function loadConfigFile(file: string, environment = process.env): ConfigFile {
  const { data, lineOf, keysOf } = readYamlFile(file);
  if (data === null) throw new UserError(`${file} is empty; it needs gateway, sources and drives`);
  const parsed = parse(data, dirname(resolve(file)), environment);
  if ('config' in parsed) {
    const { config } = parsed;
    if (config.modbusServer) config.modbusServer.drives ??= keysOf('drives');
    return { path: file, config, settings: parsed.settings() };
  }
  const lines = parsed.problems
    .map((problem) => ({ line: lineOf(problem.path), text: sentence(problem) }))
    .sort((a, b) => a.line - b.line)
    .map(({ line, text }) => `${file}:${line} ${text}`);
  throw new UserError([...new Set(lines)].join('\n'));
}

export const loadConfig = (file: string, environment = process.env): Config => loadConfigFile(file, environment).config;

/** The same for a configuration that a program has put together. */
export function parseConfig(data: unknown, folder = process.cwd()): Config {
  const parsed = parse(data, folder, {});
  if ('config' in parsed) return parsed.config;
  throw new UserError(parsed.problems.map(sentence).join('\n'));
}
