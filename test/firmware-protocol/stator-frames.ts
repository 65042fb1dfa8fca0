/** The protocol's test vectors, and a decoder's output as plain arrays. */
import { readFileSync } from 'node:fs';
import { Quality } from '../../src/signal/block.js';
import { encodeStatorFrame } from '../../src/simulator/stator-encoder.js';
import { StatorDecoder } from '../../src/sources/formats/stator-decoder.js';
import { UNITS } from '../../src/sources/formats/stator-layout.js';

export const vectors = JSON.parse(readFileSync(new URL('../../firmware-protocol/vectors.json', import.meta.url)));

/** Encodes a frame that is written as in vectors.json. */
export const encodeVector = ({ rateMillihertz, channels, ...frame }) =>
  encodeStatorFrame({
    ...frame,
    rateHz: rateMillihertz / 1000,
    channels: channels.map(({ counts, unit, ...channel }) => ({
      ...channel,
      unit: UNITS[unit],
      values: counts.map((count) => (count ?? Number.NaN) * 10 ** channel.exponent),
    })),
  });

/** One channel at 1 kHz, whose samples are their own numbers. */
export const countingFrame = (sequence, samples, frame = {}) =>
  encodeStatorFrame({
    bootId: 1,
    sequence,
    rateHz: 1000,
    channels: [{ width: 4, values: Array.from({ length: samples }, (_, i) => sequence + i) }],
    ...frame,
  });

export const numbers = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);

export function collect(channels = 1, Reader = StatorDecoder) {
  const fields = numbers(0, channels).map((channel) => `channel${channel}`);
  const decoded = { values: fields.map(() => []), quality: fields.map(() => []), lostS: 0, restarts: 0 };
  const seen = { decoded, intervalsS: new Set(), skippedBytes: 0, reasons: new Set() };
  seen.decoder = new Reader(fields, {
    block(block) {
      decoded.lostS += block.lostS;
      decoded.restarts += Number(block.clockRestarted);
      seen.intervalsS.add(block.intervalS);
      seen.units = block.units;
      for (const channel of fields.keys()) {
        for (let i = 0; i < block.count; i++) {
          decoded.values[channel].push(Number.isNaN(block.values[channel][i]) ? null : block.values[channel][i]);
          decoded.quality[channel].push(Object.keys(Quality)[block.quality[channel][i]]);
        }
      }
    },
    skipped(bytes, reason) {
      seen.skippedBytes += bytes;
      seen.reasons.add(reason);
    },
  });
  return seen;
}

export function decode(chunks, channels = 1) {
  const seen = collect(channels);
  for (const chunk of chunks) seen.decoder.write(chunk);
  seen.decoder.interrupt();
  return seen;
}
