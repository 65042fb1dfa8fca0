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
  /** The answer, unless more bytes follow at once and show that it is the start of an echo. */
  readonly doubtful?: Buffer | undefined;
}

/** Two-wire adapters may hand each request back. */
export interface Echoes {
  readonly declared: boolean;
  seen: boolean;
}

const NOTHING = Buffer.alloc(0);
const EXCEPTION = 0x80;
const LONGEST_FRAME = 256;
const MBAP_BYTES = 6;

export class RtuFraming implements Framing {
  doubtful: Buffer | undefined;
  private asked: Buffer | undefined;
  private received: Buffer = NOTHING;
  private echoed = false;

  constructor(private readonly echoes: Echoes = { declared: false, seen: false }) {}

  request(frame: Buffer): Buffer {
    this.asked = frame;
    this.received = NOTHING;
    this.echoed = false;
    return frame;
  }

  receive(bytes: Buffer): Buffer | undefined {
    const { asked, echoes } = this;
    this.doubtful = undefined;
    if (!asked) return undefined;
    let received = Buffer.concat([this.received, bytes]);
    const echoAt = this.echoed ? -1 : received.indexOf(asked);
    if (echoAt >= 0) {
      received = received.subarray(echoAt + asked.length);
      this.echoed = true;
      echoes.seen = true;
    }
    this.received = received.subarray(-LONGEST_FRAME);
    const dataBytes = 2 * asked.readUInt16BE(4);
    for (let at = received.indexOf(asked[0]); at >= 0; at = received.indexOf(asked[0], at + 1)) {
      const isData = received[at + 1] === asked[1] && received[at + 2] === dataBytes;
      if (!isData && received[at + 1] !== (asked[1] | EXCEPTION)) continue;
      const end = at + 5 + (isData ? dataBytes : 0);
      if (end > received.length) return undefined;
      const frame = received.subarray(at, end);
      const isSound = modbusCrc(received, at, end) === 0;
      // For some addresses from 512 to 767, all but the last byte of a request is a sound answer to it.
      if (!this.echoed && frame.equals(asked.subarray(0, frame.length))) {
        if (isSound && end === received.length && !echoes.declared && !echoes.seen) this.doubtful = frame;
        continue;
      }
      // A bad CRC only ends the wait where it cannot be a damaged echo.
      if (isSound || (at === 0 && (this.echoed || !(echoes.declared || echoes.seen)))) {
        this.asked = undefined;
        return frame;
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
