/** Finds the format of some bytes by letting the gateway's own decoders try them. */
import { z } from 'zod';
import { Quality, type SampleBlock } from '../../signal/block.js';
import type { WireFormat } from '../decoder.js';
import { WIRE_FORMATS } from '../formats/formats.js';
import { linesFormat } from '../formats/lines.js';
import { lineShapes } from './line-shape.js';
import { type Chunk, paceOf } from './listen.js';

export interface ChannelSeen {
  name: string;
  /** `null` where the stream does not say. */
  unit: string | null;
  /** `null` with no good value. */
  values: { first: number; last: number; min: number; max: number; rising: boolean } | null;
}

export interface Finding {
  /** The source's keys beside those of its link, as they are written in a configuration. */
  keys: Record<string, unknown>;
  description: string;
  samples: number;
  skippedBytes: number;
  observedRateHz: number | null;
  channels: ChannelSeen[];
  fault: string | null;
}

/** A format fits when it reads at least this share of the bytes. */
const FITTING_SHARE = 0.6;
const STAMP_UNITS_S = { s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9 };
const STATED_NAMES: Record<string, string> = { rpm: 'speed', '°C': 'temperature', deg: 'angle' };

function note(channel: ChannelSeen, value: number): void {
  const seen = channel.values;
  if (!seen) {
    channel.values = { first: value, last: value, min: value, max: value, rising: true };
    return;
  }
  seen.rising &&= value >= seen.last;
  seen.last = value;
  seen.min = Math.min(seen.min, value);
  seen.max = Math.max(seen.max, value);
}

function attempt(format: WireFormat, keys: Finding['keys'], chunks: Chunk[]): Finding | undefined {
  const settings = z.object(format.settings).safeParse(keys).data;
  if (!settings || format.problems?.(settings).length) return undefined;
  const { channels: names, units } = format.signal(settings);
  const channels = names.map((name): ChannelSeen => ({ name, unit: units?.get(name) ?? null, values: null }));
  let [samples, readable, lost, skippedBytes, bytes] = [0, 0, 0, 0, 0];
  let stated: readonly string[] | undefined;
  const decoder = format.createDecoder(settings, {
    skipped: (count) => (skippedBytes += count),
    block({ count, values, quality, lostS, intervalS, units: sent }: SampleBlock): void {
      stated = sent;
      samples += count;
      lost += lostS / intervalS;
      for (let i = 0; i < count; i++) {
        if (quality[0][i] !== Quality.malformed) readable++;
        for (const [c, channel] of channels.entries())
          if (quality[c][i] <= Quality.saturated) note(channel, values[c][i]);
      }
    },
  });
  const totals = chunks.map((chunk) => {
    bytes += chunk.bytes.length;
    decoder.write(chunk.bytes, chunk.atS);
    return samples + lost;
  });
  decoder.interrupt();
  if (readable === 0 || readable < FITTING_SHARE * samples || skippedBytes > (1 - FITTING_SHARE) * bytes)
    return undefined;

  if (stated && !keys.fields) {
    return attempt(format, { ...keys, fields: distinct(stated.map((unit) => STATED_NAMES[unit] ?? 'torque')) }, chunks);
  }
  for (const [c, channel] of channels.entries()) channel.unit = stated?.[c] ?? channel.unit;
  const [observedRateHz, fault] = [paceOf(chunks, totals) ?? null, decoder.instrument?.().fault ?? null];
  const { name, description } = format;
  return { keys: { format: name, ...keys }, description, samples, skippedBytes, observedRateHz, channels, fault };
}

function distinct(names: string[]): string[] {
  return names.map((name, i) => (names.indexOf(name) === i ? name : `${name}${i + 1}`));
}

const fieldNames = (count: number): string[] =>
  Array.from({ length: count }, (_, i) => ['torque', 'speed'][i] ?? `value${i + 1}`);

/** A first field that keeps pace with the clock is a time stamp, and one that rises by one is a counter. */
function withLeadingField(found: Finding, chunks: Chunk[]): Finding {
  const { keys, channels, samples, observedRateHz } = found;
  const { values } = channels[0];
  if (channels.length < 2 || samples < 5 || !values?.rising) return found;
  const step = (values.last - values.first) / (samples - 1);
  const [unit] =
    Object.entries(STAMP_UNITS_S).find(([, unitS]) => Math.abs(step * unitS * (observedRateHz ?? 0) - 1) < 0.25) ?? [];
  const rest = fieldNames(channels.length - 1);
  if (unit && !keys.pollCommand) {
    const { rate: _, ...unclocked } = keys;
    const stamped = { ...unclocked, fields: ['time', ...rest], time: { field: 'time', unit } };
    return attempt(linesFormat as WireFormat, stamped, chunks) ?? found;
  }
  if (!unit && step !== 1) return found;
  return attempt(linesFormat as WireFormat, { ...keys, fields: ['_', ...rest] }, chunks) ?? found;
}

/** Instruments are set to round rates, and a measurement of seconds is good to a per cent or so. */
function nominalRate(observedHz: number): string {
  const rounded = [1, 2, 3].map((digits) => Number(observedHz.toPrecision(digits)));
  return `${rounded.find((rateHz) => Math.abs(rateHz / observedHz - 1) < 0.02)} Hz`;
}

/** `command` is what the bytes answer, if they were asked for. */
export function recognise(chunks: Chunk[], command?: string): Finding | undefined {
  const text = Buffer.concat(chunks.map(({ bytes }) => bytes)).toString('latin1', 0, 65_536);
  const anyRate = { rate: '1 Hz' };
  const presets = WIRE_FORMATS.filter((format) => format !== linesFormat).map((format) => {
    const channel = 'channel' in format.settings && /\d/.exec(command ?? '')?.[0];
    return {
      format,
      keys: { ...('rate' in format.settings && anyRate), ...(channel && { channel: Number(channel) }) },
    };
  });
  const texts = lineShapes(text).map(({ values, keys }) => ({
    format: linesFormat as WireFormat,
    keys: { ...keys, fields: fieldNames(values), ...(command ? { pollCommand: command } : anyRate) },
  }));
  for (const { format, keys } of [...presets, ...texts]) {
    const fitting = attempt(format, keys, chunks);
    if (!fitting) continue;
    const found = format === linesFormat ? withLeadingField(fitting, chunks) : fitting;
    if (found.keys.rate) found.keys.rate = found.observedRateHz ? nominalRate(found.observedRateHz) : undefined;
    return found;
  }
  return undefined;
}
