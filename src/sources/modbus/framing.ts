/**
 * Finds the answer to one read among the bytes that arrive. modbus-serial's own ports keep bytes from before the
 * request, and reuse a transaction id after 256 requests; either can pass off a late answer as the present one.
 */
import { modbusCrc } from '../crc16.js';

/** Requests and answers are RTU frames: unit, function, data, CRC. */
export interface Framing {
  /** Returns the bytes to send. From now on, only the answer to this request is looked for. */
  request(frame: Buffer): Buffer;
  /** Returns the answer once it is whole. Throws when the stream cannot be followed any more. */
  receive(bytes: Buffer): Buffer | undefined;
}

const NOTHING = Buffer.alloc(0);
const EXCEPTION = 0x80;
const LONGEST_FRAME = 256;
const MBAP_BYTES = 6;

export class RtuFraming implements Framing {
  private asked: Buffer | undefined;
  private received: Buffer = NOTHING;

  request(frame: Buffer): Buffer {
    this.asked = frame;
    this.received = NOTHING;
    return frame;
  }

  receive(bytes: Buffer): Buffer | undefined {
    const { asked } = this;
    if (!asked) return undefined;
    const received = Buffer.concat([this.received, bytes]);
    this.received = received.subarray(-LONGEST_FRAME);
    const dataBytes = 2 * asked.readUInt16BE(4);
    for (let at = received.indexOf(asked[0]); at >= 0; at = received.indexOf(asked[0], at + 1)) {
      const isData = received[at + 1] === asked[1] && received[at + 2] === dataBytes;
      if (!isData && received[at + 1] !== (asked[1] | EXCEPTION)) continue;
      const end = at + 5 + (isData ? dataBytes : 0);
      if (end > received.length) {
        // What follows is the data of an unfinished answer, or of an echo that looks like one.
        if (received.subarray(at, at + asked.length).equals(asked)) continue;
        return undefined;
      }
      // Two-wire adapters hand the request back, so a bad CRC only ends the wait where it cannot be that echo.
      const damaged = at === 0 && !received.subarray(0, 6).equals(asked.subarray(0, 6));
      if (damaged || modbusCrc(received, at, end) === 0) {
        this.asked = undefined;
        return received.subarray(at, end);
      }
    }
    return undefined;
  }
}

export class TcpFraming implements Framing {
  private transaction = 0;
  private received: Buffer = NOTHING;

  request(frame: Buffer): Buffer {
    this.transaction = (this.transaction + 1) & 0xffff;
    const message = Buffer.alloc(MBAP_BYTES + frame.length - 2);
    message.writeUInt16BE(this.transaction, 0);
    message.writeUInt16BE(frame.length - 2, 4);
    frame.copy(message, MBAP_BYTES);
    return message;
  }

  receive(bytes: Buffer): Buffer | undefined {
    let answer: Buffer | undefined;
    this.received = Buffer.concat([this.received, bytes]);
    while (this.received.length >= MBAP_BYTES) {
      const { received } = this;
      const length = received.readUInt16BE(4);
      if (received.readUInt16BE(2) !== 0 || length < 3 || length > LONGEST_FRAME - 2) {
        throw new Error('the answer is not Modbus TCP: check the port, or try modbus-rtu-over-tcp');
      }
      if (received.length < MBAP_BYTES + length) break;
      this.received = received.subarray(MBAP_BYTES + length);
      if (received.readUInt16BE(0) !== this.transaction) continue;
      answer = Buffer.alloc(length + 2);
      received.copy(answer, 0, MBAP_BYTES, MBAP_BYTES + length);
      answer.writeUInt16LE(modbusCrc(answer, 0, length), length);
    }
    return answer;
  }
}
