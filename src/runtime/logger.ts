import { isatty } from 'node:tty';
import { type DestinationStream, pino } from 'pino';
import { type Component, counter } from './component.js';
import type { Log } from './log.js';
import { isSecretKey, REDACTED, type Redact, redactor } from './secrets.js';
import { StandardStream } from './standard-stream.js';

export type LogLevel = keyof Log;

export interface LoggerOptions {
  level?: LogLevel;
  /** From `secretsIn(config)`. */
  secrets?: readonly string[];
  /** Default: stderr, as JSON lines, or as plain lines on a terminal. */
  destination?: DestinationStream;
}

export interface Logger extends Log, Component {
  /** Writes the counts that are still held back, and gives the last lines a moment to get out. */
  close(): Promise<void>;
}

interface Repeats {
  level: LogLevel;
  fields: object;
  message: string;
  count: number;
  lastMs: number;
  timer?: NodeJS.Timeout;
}

const FIRST_COUNT_AFTER_MS = 60_000;
const LONGEST_COUNT_AFTER_MS = 3_600_000;
/** Beyond this many different lines, those with one message count as repeats whatever their fields say. */
const MOST_DIFFERENT_LINES = 1000;
const LONGEST_TEXT = 4000;
/** "No byte for 20 s" repeats "No byte for 10 s". Other numbers in a text may be names or addresses. */
const DURATION = /(?<= )\d+(\.\d+)? (ms|s|min|h)\b/g;

/** A line is written at once. Its repeats are counted, and the count is written after 1, 2, 4 ... 60 minutes. */
export function createLogger({ level = 'info', secrets = [], destination }: LoggerOptions = {}): Logger {
  const redact = redactor(secrets);
  const stderr = destination
    ? undefined
    : new StandardStream(2, (lines) =>
        output.warn({ lines }, 'Log lines were dropped, because stderr did not take them'),
      );
  const format = isatty(2) ? plainLine : String;
  const output = pino(
    {
      level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: (error) => error },
    },
    destination ?? { write: (line) => stderr?.write(format(line)) },
  );
  const recent = new Map<string, Repeats>();

  function writeCount({ level, fields, message, count, lastMs }: Repeats): void {
    if (count > 0) output[level]({ ...fields, repeated: count, lastTime: new Date(lastMs).toISOString() }, message);
  }

  function countFor(key: string, repeats: Repeats, waitMs: number): void {
    repeats.count = 0;
    repeats.timer = setTimeout(() => {
      writeCount(repeats);
      if (repeats.count === 0) recent.delete(key);
      else countFor(key, repeats, Math.min(2 * waitMs, LONGEST_COUNT_AFTER_MS));
    }, waitMs).unref();
  }

  const writer = (level: LogLevel) => (given: object, text: string) => {
    if (!output.isLevelEnabled(level)) return;
    const [fields, message] = [printable(given, redact) as object, redact(text)];
    const exact = `${level} ${message} ${JSON.stringify(fields, withoutNumbers)}`.replace(DURATION, '');
    const key = recent.has(exact) || recent.size < MOST_DIFFERENT_LINES ? exact : `${level} ${message.slice(0, 20)}`;
    const known = recent.get(key);
    if (known) {
      Object.assign(known, { fields, message, count: known.count + 1, lastMs: Date.now() });
      return;
    }
    const repeats: Repeats = { level, fields, message, count: 0, lastMs: 0 };
    recent.set(key, repeats);
    countFor(key, repeats, FIRST_COUNT_AFTER_MS);
    output[level](fields, message);
  };

  return {
    debug: writer('debug'),
    info: writer('info'),
    warn: writer('warn'),
    error: writer('error'),
    kind: 'gateway',
    name: 'log',
    // Monitoring does not depend on the log, so a paused terminal is no ill health.
    health: () => ({
      ok: true,
      detail: stderr?.waitingBytes ? `${stderr.waitingBytes} bytes wait for stderr` : 'written',
    }),
    metrics: () => [counter('log_dropped_lines_total', 'Lines that stderr did not take', stderr?.droppedLines ?? 0)],
    async close(): Promise<void> {
      for (const repeats of recent.values()) {
        clearTimeout(repeats.timer);
        writeCount(repeats);
      }
      recent.clear();
      await stderr?.end();
    },
  };
}

/** A rising attempt number or delay does not make a line new. */
function withoutNumbers(_key: string, value: unknown): unknown {
  return typeof value === 'number' ? 0 : value;
}

function printable(value: unknown, redact: Redact, depth = 0): unknown {
  if (typeof value === 'string') return redact(value).slice(0, LONGEST_TEXT);
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (depth > 4 || ArrayBuffer.isView(value)) return '…';
  const inner = (field: unknown): unknown => printable(field, redact, depth + 1);
  if (Array.isArray(value)) return value.map(inner);
  if (value instanceof Error) {
    // An error with a code comes from the outside world, where our stack says nothing.
    const { message, code, stack } = value as NodeJS.ErrnoException;
    return inner(code === undefined ? { message, stack } : { message, code });
  }
  return Object.fromEntries(
    Object.entries(value).map(([key, field]) => [key, isSecretKey(key) ? REDACTED : inner(field)]),
  );
}

function plainLine(json: string): string {
  const { level, time, msg, ...fields } = JSON.parse(json);
  const details = Object.entries(fields).map(([key, value]) => ` ${key}=${JSON.stringify(value)}`);
  const line = `${new Date(time).toTimeString().slice(0, 8)} ${level.padEnd(5)} ${msg}${details.join('')}`;
  return `${line.replace(/\p{Cc}/gu, ' ')}\n`;
}
