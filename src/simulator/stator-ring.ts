import { Ring, VERSION } from '../sources/formats/stator-layout.js';

const { directory } = Ring;

/** The device's side of the stator protocol's Modbus mapping. */
export class StatorRing {
  /** Two bytes for each input register, from address 0. */
  readonly registers: Buffer;
  private published = 0;

  constructor(
    bootId: number,
    private readonly slots: number,
    private readonly slotRegisters: number = Ring.mostSlotRegisters,
  ) {
    this.registers = Buffer.alloc(2 * (directory.registers + slots * slotRegisters));
    this.registers.writeUInt16BE(Ring.magic, 2 * directory.magic);
    this.registers.writeUInt16BE(VERSION, 2 * directory.version);
    this.registers.writeUInt16BE(slots, 2 * directory.slots);
    this.registers.writeUInt16BE(slotRegisters, 2 * directory.slotRegisters);
    this.registers.writeUInt32BE(bootId, 2 * directory.bootId);
  }

  publish(frame: Uint8Array): void {
    const at = 2 * (directory.registers + (this.published % this.slots) * this.slotRegisters);
    const slot = this.registers.subarray(at, at + 2 * this.slotRegisters).fill(0);
    slot.writeUInt32BE(this.published);
    slot.set(frame, Ring.numberBytes);
    this.published = (this.published + 1) >>> 0;
    this.registers.writeUInt32BE(this.published, 2 * directory.published);
  }
}
