/** What a wire format is made of. A decoder sees bytes only, so each format works over a serial port and over TCP. */
import type { z } from 'zod';
import type { SampleBlock } from '../signal/block.js';

/** What an instrument says of itself beside its samples. A problem is a sentence that says what to inspect. */
export interface InstrumentStatus {
  /** Of the air gap or radio link, from 0 to 1. */
  linkQuality?: number;
  /** On the instrument's own scale. */
  signalLevel?: number;
  supplyV?: number;
  temperatureC?: number;
  /** Raises `signal.supply`. */
  supplyProblem?: string;
  /** Raises `signal.air-gap`. */
  linkProblem?: string;
  /** Why samples are rejected just now. It goes into the status line; the samples' quality raises the alarm. */
  fault?: string;
}

export interface DecoderOutput {
  /** The block is only lent, and may be overwritten as soon as this returns. */
  block(block: SampleBlock): void;
  /** Bytes that gave no sample. `reason` goes into the status line, such as "a frame failed its CRC". */
  skipped(bytes: number, reason: string): void;
  /** A text channel's value, by its place in `texts`. Samples from before a change must be handed on first. */
  text?(channel: number, value: string | null): void;
  /** A sample of a source with text alone was of no use. No block can say that, since it has no channel. */
  rejectedWhole?(): void;
  /** The stream cannot be followed any further, and only a new connection starts at a known place. */
  outOfStep?(reason: string): void;
}

export interface Decoder {
  /**
   * Takes bytes cut anywhere, and hands on every whole sample before it returns. It never throws, holds a bounded
   * number of bytes, and copies those: `bytes` is only lent. `arrivedS` is the monotonic clock, for polled formats.
   */
  write(bytes: Buffer, arrivedS: number): void;
  /** The same for one whole datagram, in a format that UDP can carry. */
  datagram?(bytes: Buffer, arrivedS: number): void;
  /** The link was lost, so the next bytes do not continue the last ones. Sequence numbers may still be compared. */
  interrupt(): void;
  /** Called a few times a second while no byte arrives. */
  idle?(silentS: number): void;
  /** A poll had no whole answer in time. */
  timedOut?(): void;
  instrument?(): InstrumentStatus;
}

/** What is known of a source before its first byte. */
export interface Signal {
  channels: string[];
  /** Channels that hold text. They are in no block. */
  texts?: string[];
  /** For the channels whose unit the format fixes. */
  units?: ReadonlyMap<string, string>;
  /** A first guess is enough where the stream tells its own rate. */
  intervalS: number;
  /** For a format that may be silent for longer than 2 s and five intervals. */
  silenceLimitS?: number;
  /** For an instrument that only speaks when asked. */
  poll?: { command: string; timeoutS: number };
}

export interface Problem {
  key: string | readonly (string | number)[];
  message: string;
}

/** The part of a format that the configuration needs. */
export interface Format<Settings = object> {
  /** The value of the `format` key. */
  name: string;
  description: string;
  /** The default, where the instrument has only one. */
  baudRate?: number;
  /** Its further keys in a source's configuration. */
  settings: z.ZodRawShape;
  /** What is wrong between keys that are each valid. */
  problems?(settings: Settings): Problem[];
  signal(settings: Settings): Signal;
}

export interface WireFormat<Settings = object> extends Format<Settings> {
  /** What the status line calls the pieces of the stream. */
  pieces: 'lines' | 'frames' | 'blocks' | 'telegrams';
  createDecoder(settings: Settings, output: DecoderOutput): Decoder;
}

/** The values that a format's keys are read into. */
export type SettingsOf<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;
