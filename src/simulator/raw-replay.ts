import { fstatSync, openSync, readSync } from 'node:fs';
import { UserError } from '../signal/user-error.js';
import type { Device } from './device.js';

const STEP_S = 0.005;

/** Plays saved bytes as they are, at an even pace. */
export class RawReplay implements Device {
  readonly stepS: number;
  private readonly descriptor: number;
  private readonly fileBytes: number;
  private readonly lastByte: number;
  private readonly stepBytes: number;
  private played = 0;

  constructor(
    file: string,
    private readonly bytesPerS: number,
    { loop, durationS = Number.POSITIVE_INFINITY }: { loop: boolean; durationS?: number | undefined },
  ) {
    try {
      this.descriptor = openSync(file, 'r');
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      throw new UserError(`${file}: ${code === 'ENOENT' ? 'there is no such file' : message}`, { cause });
    }
    const found = fstatSync(this.descriptor);
    if (!found.isFile() || found.size === 0) {
      throw new UserError(`${file} holds no bytes to play; save some with shaftwatch probe --save`);
    }
    this.fileBytes = found.size;
    this.lastByte = Math.min(Math.round(durationS * bytesPerS), loop ? Number.POSITIVE_INFINITY : found.size);
    this.stepBytes = Math.ceil(STEP_S * bytesPerS);
    this.stepS = this.stepBytes / bytesPerS;
  }

  get timeS(): number {
    return this.played / this.bytesPerS;
  }

  get ended(): boolean {
    return this.played >= this.lastByte;
  }

  step(): Buffer {
    const at = this.played % this.fileBytes;
    const bytes = Buffer.allocUnsafe(Math.min(this.stepBytes, this.fileBytes - at, this.lastByte - this.played));
    this.played += bytes.length;
    return bytes.subarray(0, readSync(this.descriptor, bytes, 0, bytes.length, at));
  }
}
