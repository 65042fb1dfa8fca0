import { z } from 'zod';
import { refuse, wholeNumber } from '../../../settings/fields.js';
import { channelsSchema, scalingKeys } from '../../channel-settings.js';
import type { Problem, SettingsOf } from '../../decoder.js';
import { sampleRate } from '../settings.js';
import { asSent, type Field, NUMBER_TYPES, WHOLE_TYPES, widthOf } from './fields.js';

/** The most that one UDP datagram holds. */
const LONGEST_TELEGRAM = 65_507;
const LONGEST_TEXT = 256;

const at = z.int().min(0).describe('Its first byte, counted from 0');
const type = z.enum([...NUMBER_TYPES, 'text']).describe('How it is stored. text is Latin-1, up to the first NUL');
const textBytes = z.int().min(1).max(LONGEST_TEXT).optional().describe('The room that a text takes');

const channelSchema = z
  .strictObject({
    at,
    type,
    bytes: textBytes,
    stride: z.int().min(1).optional().describe('Bytes from one sample to the next. Without it, one value serves all'),
    ...scalingKeys,
  })
  .superRefine((channel, context) => {
    if (channel.type === 'text' && channel.bytes === undefined)
      refuse(context, 'is missing; give the room that the text takes', ['bytes']);
    else if (channel.type !== 'text' && channel.bytes !== undefined)
      refuse(context, `is only for text; a ${channel.type} takes ${widthOf(channel)}`, ['bytes']);
    else if ((channel.stride ?? Number.POSITIVE_INFINITY) < widthOf(channel))
      refuse(context, `is less than the ${widthOf(channel)} bytes of a value, so samples would overlap`, ['stride']);
  });

const expectedSchema = z
  .strictObject({
    at,
    type,
    bytes: textBytes,
    value: z.union([z.number(), z.string().min(1).max(LONGEST_TEXT)]).describe('What every telegram has there'),
  })
  .transform(({ at, type, bytes, value }, context) => {
    if (type === 'text') return { at, type, bytes: bytes ?? String(value).length, value: String(value).trim() };
    const sent = typeof value === 'number' ? asSent(value, type) : undefined;
    if (sent === undefined) return refuse(context, `${JSON.stringify(value)} is not a value of ${type}`, ['value']);
    return { at, type, value: sent };
  });

export const telegramKeys = {
  bytes: wholeNumber(1, LONGEST_TELEGRAM).describe('The length of one telegram'),
  samples: wholeNumber(1, LONGEST_TELEGRAM).default(1).describe('Samples in one telegram, oldest first'),
  rate: sampleRate.describe('Samples a second, not telegrams. Load is integrated on this clock'),
  byteOrder: z.enum(['big', 'little']).default('big').describe('big as from Siemens; little as from Beckhoff or a PC'),
  sequence: z
    .strictObject({ at, type: z.enum(WHOLE_TYPES).describe('How it is stored') })
    .optional()
    .describe('A counter that rises by one with each telegram. It shows lost and repeated ones'),
  expect: z
    .array(expectedSchema)
    .max(16)
    .default([])
    .describe('Fixed values, such as a length or an ID. A telegram with other ones is rejected'),
  layout: channelsSchema(channelSchema, 'torque: { at: 0, type: float32 }'),
};
export type TelegramSettings = SettingsOf<typeof telegramKeys>;

export function telegramProblems({ bytes, samples, sequence, expect, layout }: TelegramSettings): Problem[] {
  const fields: (readonly [Problem['key'], Field & { stride?: number | undefined }])[] = [
    ...(sequence ? [['sequence', sequence] as const] : []),
    ...expect.map((field, i) => [['expect', i], field] as const),
    ...Object.entries(layout).map(([name, field]) => [['layout', name], field] as const),
  ];
  return fields.flatMap(([key, field]) => {
    const end = field.at + (samples - 1) * (field.stride ?? 0) + widthOf(field);
    const what = field.stride && samples > 1 ? `its ${samples} samples need` : 'it needs';
    return end > bytes ? [{ key, message: `${what} a telegram of ${end} bytes, and bytes is ${bytes}` }] : [];
  });
}
