/** Magtrol's answer to `OD`, such as `S 1725T22.60R`: the rpm, the torque's size, and the shaft's direction or A. */
import { z } from 'zod';
import { Quality } from '../../signal/block.js';
import type { SettingsOf, WireFormat } from '../decoder.js';
import { ReplyDecoder, type ReplyLayout } from '../text/replies.js';
import { pollEvery, replyTimeout } from './settings.js';

/** The torque has a point or fills five places, so 22.60 that lost its point is not taken for 2260. */
const ANSWER = /^ *S *(\d{1,6}(?:\.\d*)?) *T(?=[ \d]*\.|[ \d]{5}) *(\d{1,6}(?:\.\d*)?|\.\d+) *([RLA]) *$/;

const settings = {
  channel: z.literal([1, 2]).optional().describe('The channel of a DSP7000. Leave it out for the other models'),
  pollEvery: pollEvery('20 ms'),
  timeout: replyTimeout.prefault('1 s').describe('How long to wait for an answer'),
};
type Settings = SettingsOf<typeof settings>;

const commandOf = ({ channel }: Settings): string => `OD${channel ?? ''}\r\n`;

/** Speed and torque both take the direction's sign, so that the power is positive either way, as on the panel. */
function answerReader(): ReplyLayout['read'] {
  let isLeft = false;
  const signed = (size: string): number => (isLeft ? 0 - Number(size) : Number(size));
  return (line, sample) => {
    const [, rpm, size, letter] = ANSWER.exec(line) ?? [];
    if (!letter) return 'is not an answer such as "S 1725T22.60R"';
    // A, for an alarm, stands where the direction would.
    if (letter === 'A') sample.set(0, Number.NaN, Quality.errorCode);
    else {
      isLeft = letter === 'L';
      sample.set(0, signed(size), Quality.good);
    }
    sample.set(1, signed(rpm), Quality.good);
    return undefined;
  };
}

export const magtrol: WireFormat<Settings> = {
  name: 'magtrol',
  description: 'Magtrol DSP6000, DSP6001, DSP7000 or 3410. Torque comes in the unit on the front panel',
  pieces: 'lines',
  settings,
  signal: (written) => ({
    channels: ['torque', 'speed'],
    units: new Map([['speed', 'rpm']]),
    intervalS: written.pollEvery,
    poll: { command: commandOf(written), timeoutS: written.timeout },
  }),
  createDecoder: (written, output) =>
    new ReplyDecoder(
      { channels: 2, pollEveryS: written.pollEvery, command: commandOf(written), read: answerReader() },
      output,
    ),
};
