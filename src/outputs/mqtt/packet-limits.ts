import type { Clock } from '../../runtime/clock.js';

const MAX_PACKET_BYTES = 256 * 1024;
const MAX_PACKETS_PER_S = 5000;
const PUBACK = 4;

/**
 * Follows the fixed headers in a client's byte stream (MQTT 3.1.1, section 2.2). The broker's own parser would
 * collect up to 256 MB of one packet before anyone could refuse it.
 */
export class PacketLimits {
  private bodyLeft = 0;
  /** How many bytes of the header have been read. */
  private headerBytes = 0;
  private length = 0;
  private packets = 0;
  private secondEndS = 0;

  constructor(private readonly clock: Clock) {}

  /** The limit that the client has broken, if any. */
  check(chunk: Uint8Array): string | undefined {
    const nowS = this.clock.monotonicS();
    if (nowS >= this.secondEndS) {
      this.secondEndS = nowS + 1;
      this.packets = 0;
    }
    let at = this.bodyLeft;
    while (at < chunk.length) {
      const byte = chunk[at++];
      if (this.headerBytes++ === 0) {
        this.length = 0;
        // Confirmations come as fast as we send, which is not the client's doing.
        if (byte >> 4 !== PUBACK && ++this.packets > MAX_PACKETS_PER_S) {
          return `more than ${MAX_PACKETS_PER_S} packets in a second`;
        }
        continue;
      }
      this.length += (byte & 0x7f) * 128 ** (this.headerBytes - 2);
      if (this.length > MAX_PACKET_BYTES) return `a packet of more than ${MAX_PACKET_BYTES / 1024} KiB`;
      if (byte < 0x80) {
        at += this.length;
        this.headerBytes = 0;
      }
    }
    this.bodyLeft = at - chunk.length;
    return undefined;
  }
}
