import { Quality } from '../signal/block.js';
import { idText } from '../text/id.js';
import type { BlockBuffer } from './block-buffer.js';
import type { Scaling } from './channel-settings.js';
import { LARGEST_VALUE } from './text/line-syntax.js';

/** Puts a raw number into the sample that is being filled. */
export function setScaled(
  buffer: BlockBuffer,
  channel: number,
  raw: number,
  { scale, offset, noValue }: Scaling,
): void {
  const isMissing = Number.isNaN(raw) || noValue?.includes(raw);
  const quality = Math.abs(raw) < LARGEST_VALUE ? Quality.good : Quality.outOfRange;
  buffer.set(channel, raw * scale + offset, isMissing ? Quality.missing : quality);
}

/** What a text channel holds. `null`: nothing, or a code for "no value". */
export function textOf(raw: string | number, { noValue }: Pick<Scaling, 'noValue'>): string | null {
  const text = idText(raw);
  return noValue?.some((code) => idText(code) === text) ? null : text;
}
