/** Keys that several formats share. */
import { z } from 'zod';
import { quantity } from '../../settings/fields.js';

export const sampleRate = quantity('frequency', { min: 0.001, max: 1e6 });

export const pollInterval = quantity('time', { min: 0.001, max: 3600 });

export const replyTimeout = quantity('time', { min: 0.01, max: 60 });

/** `\r` and `\n` mean CR and LF in any kind of YAML quotes. A command with neither at its end gets a CR. */
export const pollCommand = z
  .string()
  .min(1)
  .max(256)
  .transform((written) => {
    const command = written.replaceAll('\\r', '\r').replaceAll('\\n', '\n');
    return /[\r\n]$/.test(command) ? command : `${command}\r`;
  });

export const noValueCodes = z
  .union([z.number().transform((code) => [code]), z.array(z.number()).max(16)])
  .describe('A raw value, or a list of them, that means "no value", such as -999.25 or 32767');

/** The key of a format that is always polled. */
export const pollEvery = (usual: string): z.ZodType<number> =>
  pollInterval.prefault(usual).describe('How often a sample is asked for. Polls that cannot be kept up are skipped');
