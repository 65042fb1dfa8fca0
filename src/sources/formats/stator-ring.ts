import type { DecoderOutput, InstrumentStatus } from '../decoder.js';
import { StatorDecoder } from './stator-decoder.js';
import { Header, Ring, VERSION } from './stator-layout.js';

const { directory } = Ring;

/**
 * Reads stator frames from a ring of Modbus input registers: says what to read next, and takes the reply.
 * No read changes the device, so after a timeout the same request is simply made again.
 */
export class StatorRingReader {
  private readonly decoder: StatorDecoder;
  private bootId = -1;
  private slots = 0;
  private slotRegisters = 0;
  /** The number of the frame to read next, and how many are known to wait. */
  private next = 0;
  private waiting = 0;
  private retried = false;

  constructor(
    fields: readonly string[],
    private readonly output: DecoderOutput,
  ) {
    this.decoder = new StatorDecoder(fields, output);
  }

  request(): { address: number; count: number } {
    if (this.waiting === 0) return { address: 0, count: directory.registers };
    return { address: directory.registers + (this.next % this.slots) * this.slotRegisters, count: this.slotRegisters };
  }

  /** Takes the registers of the last request. Returns whether more frames wait. */
  accept(registers: Buffer): boolean {
    if (registers.length !== 2 * this.request().count) this.refuse(registers, 'a reply has the wrong length');
    else if (this.waiting === 0) this.readDirectory(registers);
    else this.readSlot(registers);
    return this.waiting > 0;
  }

  /** After a failed request. The device may have restarted with another layout, so the directory is read first. */
  interrupt(): void {
    this.waiting = 0;
  }

  instrument(): InstrumentStatus {
    return this.decoder.instrument();
  }

  private readDirectory(registers: Buffer): void {
    const problem = directoryProblem(registers);
    if (problem) {
      this.refuse(registers, problem);
      return;
    }
    this.slots = registers.readUInt16BE(2 * directory.slots);
    this.slotRegisters = registers.readUInt16BE(2 * directory.slotRegisters);
    const bootId = registers.readUInt32BE(2 * directory.bootId);
    const published = registers.readUInt32BE(2 * directory.published);
    const behind = (published - this.next) | 0;
    // Frames from before our own start may have been counted already, by the gateway's last run.
    if (this.bootId === -1) this.waiting = 0;
    else if (bootId !== this.bootId || behind < 0) this.waiting = published;
    else this.waiting = behind;
    // Too far behind: the oldest slots would be overwritten before we reach them. The frames prove the loss.
    if (this.waiting >= this.slots) this.waiting = this.slots / 2;
    this.next = (published - this.waiting) >>> 0;
    this.bootId = bootId;
  }

  private readSlot(registers: Buffer): void {
    // A slot with another number is being written, or has been overwritten. The directory tells which.
    const expected = registers.readUInt32BE(0) === this.next;
    if (!expected && !this.retried) {
      this.retried = true;
      this.waiting = 0;
      return;
    }
    this.retried = false;
    this.next = (this.next + 1) >>> 0;
    this.waiting--;
    if (!expected) {
      this.output.skipped(registers.length, 'a slot was overwritten before it was read');
      return;
    }
    const frame = registers.subarray(Ring.numberBytes);
    this.decoder.write(frame.subarray(0, frame.readUInt16LE(Header.length) || frame.length));
    this.decoder.interrupt();
  }

  private refuse(registers: Buffer, reason: string): void {
    this.waiting = 0;
    this.output.skipped(registers.length, reason);
  }
}

function directoryProblem(registers: Buffer): string | undefined {
  const [magic, version, slots, slotRegisters] = [
    directory.magic,
    directory.version,
    directory.slots,
    directory.slotRegisters,
  ].map((register) => registers.readUInt16BE(2 * register));
  if (magic !== Ring.magic) return 'input register 0 does not hold the stator directory: check the unit id and format';
  if (version !== VERSION) return `the directory is of protocol version ${version}, and only ${VERSION} is understood`;
  if (slots < 2 || (slots & (slots - 1)) !== 0) return `the directory states ${slots} slots, which is no power of two`;
  const holdsHeader = 2 * slotRegisters > Ring.numberBytes + Header.bytes;
  if (!holdsHeader || slotRegisters > Ring.mostSlotRegisters || directory.registers + slots * slotRegisters > 0x10000) {
    return `the directory states ${slots} slots of ${slotRegisters} registers, which cannot be read`;
  }
  return undefined;
}
