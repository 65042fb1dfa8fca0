/** Our own open protocol, specified in firmware-protocol/. */
import { z } from 'zod';
import { name } from '../../settings/fields.js';
import type { SettingsOf, WireFormat } from '../decoder.js';
import { GUESSED_INTERVAL_S, StatorDecoder } from './stator-decoder.js';
import { MOST_CHANNELS } from './stator-layout.js';

const settings = {
  fields: z
    .array(name)
    .min(1)
    .max(MOST_CHANNELS)
    .default(['torque', 'speed'])
    .describe("Names for a frame's channels, in their order. Further channels are ignored"),
};

export const statorFormat: WireFormat<SettingsOf<typeof settings>> = {
  name: 'stator',
  description: "shaftwatch's open stator protocol: binary frames with CRC, sequence number and rotor status",
  pieces: 'frames',
  settings,
  problems: ({ fields }) =>
    fields
      .filter((field, i) => fields.indexOf(field) !== i)
      .map((field) => ({ key: 'fields', message: `"${field}" is named twice; give each channel its own name` })),
  signal: ({ fields }) => ({ channels: fields, intervalS: GUESSED_INTERVAL_S }),
  createDecoder: ({ fields }, output) => new StatorDecoder(fields, output),
};
