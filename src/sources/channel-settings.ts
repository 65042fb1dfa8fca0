/** The keys that a channel has wherever a source picks named values out of a message. */
import { z } from 'zod';
import { name, namedSection, refuse } from '../settings/fields.js';
import type { Signal } from './decoder.js';
import { noValueCodes } from './formats/settings.js';

export const MOST_CHANNELS = 256;

export const scalingKeys = {
  scale: z
    .number()
    .refine((scale) => scale !== 0, { error: 'a scale of 0 would hide the value; leave it out for 1' })
    .default(1)
    .describe('value = raw · scale + offset'),
  offset: z.number().default(0).describe('Added after scale'),
  noValue: noValueCodes.optional(),
};

export type Scaling = z.output<z.ZodObject<typeof scalingKeys>>;
export type ChannelConfig = Scaling & { type: string };

/** For a protocol whose values bring their own number type. */
export const numberOrText = z
  .enum(['number', 'text'])
  .default('number')
  .describe("text for an ID that a drive's product reads");

export const isText = ({ type }: { type: string }): boolean => type === 'text';

export function channelsSchema<Channel extends ChannelConfig>(
  channel: z.ZodType<Channel>,
  example: string,
): z.ZodType<Record<string, Channel>> {
  const checked = channel.superRefine(({ type, scale, offset }, context) => {
    if (type === 'text' && (scale !== 1 || offset !== 0))
      refuse(context, 'text cannot be scaled; leave this out', [scale === 1 ? 'offset' : 'scale']);
  });
  const tooMany = `a source reads at most ${MOST_CHANNELS} values; split them over several sources`;
  return namedSection(checked, MOST_CHANNELS, name, tooMany)
    .refine((channels) => Object.keys(channels).length > 0, {
      error: `there is no channel; add one, such as ${example}`,
    })
    .describe('The channels, by name');
}

export function channelNames(channels: Record<string, ChannelConfig>): Pick<Signal, 'channels' | 'texts'> {
  const names = Object.keys(channels);
  return {
    channels: names.filter((each) => !isText(channels[each])),
    texts: names.filter((each) => isText(channels[each])),
  };
}
