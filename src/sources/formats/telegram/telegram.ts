import { channelNames } from '../../channel-settings.js';
import type { WireFormat } from '../../decoder.js';
import { TelegramDecoder } from './decoder.js';
import { type TelegramSettings, telegramKeys, telegramProblems } from './settings.js';

export const telegramFormat: WireFormat<TelegramSettings> = {
  name: 'telegram',
  description: 'Binary telegrams of one length, as a PLC sends them',
  pieces: 'telegrams',
  settings: telegramKeys,
  problems: telegramProblems,
  signal: ({ layout, rate, samples }) => ({
    ...channelNames(layout),
    intervalS: 1 / rate,
    silenceLimitS: (2 * samples) / rate,
  }),
  createDecoder: (settings, output) => new TelegramDecoder(settings, output),
};
