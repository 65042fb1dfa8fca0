import { z } from 'zod';
import { name, unitOf } from '../../settings/fields.js';
import { Quality } from '../../signal/block.js';
import type { Decoder, DecoderOutput, Problem, SettingsOf, WireFormat } from '../decoder.js';
import { LineDecoder } from '../text/line-decoder.js';
import { type LineSyntax, readFields, readNumber } from '../text/line-syntax.js';
import { type LineLayout, NumberLines } from '../text/number-lines.js';
import { ReplyDecoder } from '../text/replies.js';
import { noValueCodes, pollCommand, pollInterval, replyTimeout, sampleRate } from './settings.js';

const IGNORED = '_';
const DEFAULT_POLL_S = 0.1;

const settings = {
  fields: z.array(name).min(1).max(64).describe('Names the values of a line, in order. _ skips one'),
  rate: sampleRate
    .optional()
    .describe('Lines a second. Load is integrated on this clock, unless there is a time field'),
  time: z
    .strictObject({
      field: name.describe('The field that holds the time stamp'),
      unit: unitOf('time').describe('The unit of the stamp'),
      wrapsAt: z.number().positive().optional().describe('Where the stamp returns to 0, such as 4294967296'),
    })
    .optional()
    .describe("The device's own time stamp, as the sample clock"),
  separator: z
    .string()
    .regex(/^(?:space|tab|sign|[\t -*,/:-DF-df-~])$/, {
      error: ({ input }) => `"${input}" cannot part numbers; use one character such as ; or space, tab or sign`,
    })
    .transform((written) => (written === ' ' ? 'space' : written))
    .optional()
    .describe(
      'One character, space, tab, or sign where only + and - part the values. Default: comma, semicolon or blanks',
    ),
  decimal: z.enum(['point', 'comma']).default('point').describe('The decimal mark'),
  prefix: z
    .string()
    .regex(/^[^\r\n]{1,100}$/, { error: 'a prefix is 1 to 100 characters on one line' })
    .optional()
    .describe('The text that every line starts with'),
  pattern: z.string().min(1).max(500).optional().describe('A regular expression with one group for each field'),
  noValue: noValueCodes.optional(),
  pollCommand: pollCommand.optional().describe('Sent to ask for each line. CR is added unless it ends in \\r or \\n'),
  pollEvery: pollInterval.optional().describe('How often the command is sent. Default: 100 ms'),
  timeout: replyTimeout.optional().describe('How long to wait for the answer to the command. Default: 1 s'),
};
type Settings = SettingsOf<typeof settings>;

/** Lines are read as Latin-1, a character for each byte, and the configuration is UTF-8. */
const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

const channelsOf = ({ fields, time }: Settings): string[] =>
  fields.filter((field) => field !== IGNORED && field !== time?.field);

function intervalOf({ rate, pollCommand, pollEvery }: Settings): number {
  if (pollCommand) return pollEvery ?? DEFAULT_POLL_S;
  return rate ? 1 / rate : 1;
}

function layoutOf(written: Settings): LineLayout {
  const { fields, time, rate } = written;
  const syntax: LineSyntax = {
    fieldCount: fields.length,
    ignored: new Set([...fields.keys()].filter((i) => fields[i] === IGNORED)),
    separator: written.separator,
    decimalMark: written.decimal === 'comma' ? ',' : '.',
    prefix: written.prefix && asBytes(written.prefix),
    pattern: written.pattern ? new RegExp(asBytes(written.pattern)) : undefined,
  };
  return {
    syntax,
    channelFields: channelsOf(written).map((channel) => fields.indexOf(channel)),
    intervalS: intervalOf(written),
    noValue: written.noValue ?? [],
    time: time && {
      field: fields.indexOf(time.field),
      unitS: time.unit.factor,
      wrapsAt: time.wrapsAt,
      intervalS: rate && 1 / rate,
    },
  };
}

function patternProblem(pattern: string, fieldCount: number): string | undefined {
  try {
    new RegExp(asBytes(pattern));
  } catch (error) {
    return (error as Error).message;
  }
  const groups = (new RegExp(`${asBytes(pattern)}|`).exec('')?.length ?? 1) - 1;
  if (groups === fieldCount) return undefined;
  return `the pattern has ${groups} groups for ${fieldCount} fields; put each value in ( )`;
}

function problems(written: Settings): Problem[] {
  const { fields, rate, time, pattern, pollCommand: polled } = written;
  const repeated = fields.find((field, i) => field !== IGNORED && fields.indexOf(field) < i);
  const found: [key: string, message: string | false | undefined][] = [
    ['fields', repeated && `"${repeated}" is named twice`],
    ['fields', channelsOf(written).length === 0 && 'no field is a channel; name one, such as torque'],
    [
      'rate',
      !(rate || time || polled) &&
        'the lines have no clock; add their rate, such as "1000 Hz" (shaftwatch probe measures it), a time field or a pollCommand',
    ],
    [
      'time',
      time &&
        (time.field === IGNORED || !fields.includes(time.field)) &&
        `"${time.field}" is not a named field; use one of ${fields.join(', ')}`,
    ],
    ['rate', polled && rate !== undefined && 'a polled instrument has no rate of its own; use pollEvery'],
    ['time', polled && time && "answers are stamped with the gateway's clock; leave out time, and name its field _"],
    ['pollEvery', !polled && written.pollEvery !== undefined && 'there is nothing to send; add pollCommand'],
    ['timeout', !polled && written.timeout !== undefined && 'there is no answer to wait for; add pollCommand'],
    ['separator', written.separator === ',' && written.decimal === 'comma' && 'the comma is already the decimal mark'],
    ['separator', pattern && written.separator && 'the pattern already finds the fields; leave out one of the two'],
    ['pattern', pattern && patternProblem(pattern, fields.length)],
  ];
  return found.flatMap(([key, message]) => (message ? [{ key, message }] : []));
}

function replyDecoder(layout: LineLayout, command: string, output: DecoderOutput): Decoder {
  const { syntax, channelFields, noValue, intervalS } = layout;
  return new ReplyDecoder(
    {
      channels: channelFields.length,
      pollEveryS: intervalS,
      command,
      read(line, sample) {
        const fields = readFields(line, syntax);
        if (typeof fields === 'string') return fields;
        for (const [channel, field] of channelFields.entries()) {
          const value = readNumber(fields[field], syntax.decimalMark);
          sample.set(channel, value, noValue.includes(value) ? Quality.missing : Quality.good);
        }
        return undefined;
      },
    },
    output,
  );
}

export const linesFormat: WireFormat<Settings> = {
  name: 'lines',
  description: 'Lines of text with one sample each, such as 1234.5,60.0',
  pieces: 'lines',
  settings,
  problems,
  signal: (written) => ({
    channels: channelsOf(written),
    intervalS: intervalOf(written),
    poll: written.pollCommand ? { command: written.pollCommand, timeoutS: written.timeout ?? 1 } : undefined,
  }),
  createDecoder: (written, output) =>
    written.pollCommand
      ? replyDecoder(layoutOf(written), written.pollCommand, output)
      : new LineDecoder(new NumberLines(layoutOf(written), output), output),
};
