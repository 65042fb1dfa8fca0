/** How a simulated instrument hears requests. Each connection has its own listener, which holds a partial request. */

import { modbusCrc } from '../sources/crc16.js';
import { LineSplitter, linesIn } from '../text/lines.js';

/** Takes bytes cut anywhere, and returns the replies to the requests that they complete. */
export type Listener = (bytes: Buffer) => Buffer[];

const LONGEST_REQUEST = 264;

export function commandListener(answer: (command: string) => string | undefined): Listener {
  const commands: string[] = [];
  const splitter = new LineSplitter(LONGEST_REQUEST, {
    lines(...run) {
      for (const command of linesIn(...run)) commands.push(command);
    },
  });
  return (bytes) => {
    splitter.write(bytes);
    const replies = commands.splice(0).flatMap((command) => answer(command) ?? []);
    return replies.map((reply) => Buffer.from(reply, 'latin1'));
  };
}

interface ModbusUnit {
  unitId: number;
  registers(): Buffer;
}

const [READ_HOLDING, READ_INPUT, WRITE_COILS, WRITE_REGISTERS] = [3, 4, 15, 16];
const [ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE] = [1, 2, 3];
const MOST_REGISTERS = 125;

/** Holding and input registers are the same table, and nothing can be written. */
function replyTo(request: Buffer, table: Buffer): Buffer {
  const [code] = request;
  const exception = (reason: number): Buffer => Buffer.of(code | 0x80, reason);
  if (code !== READ_HOLDING && code !== READ_INPUT) return exception(ILLEGAL_FUNCTION);
  const count = request.length === 5 ? request.readUInt16BE(3) : 0;
  if (count === 0 || count > MOST_REGISTERS) return exception(ILLEGAL_VALUE);
  const from = 2 * request.readUInt16BE(1);
  if (from + 2 * count > table.length) return exception(ILLEGAL_ADDRESS);
  return Buffer.concat([Buffer.of(code, 2 * count), table.subarray(from, from + 2 * count)]);
}

const MBAP_BYTES = 7;

export function modbusTcpListener(unit: ModbusUnit): Listener {
  let held = Buffer.alloc(0);
  return (bytes) => {
    const replies: Buffer[] = [];
    held = Buffer.concat([held, bytes]);
    while (held.length > MBAP_BYTES) {
      const end = MBAP_BYTES - 1 + held.readUInt16BE(4);
      const isModbus = held.readUInt16BE(2) === 0 && end > MBAP_BYTES && end <= LONGEST_REQUEST;
      if (isModbus && held.length < end) break;
      // 0 and 255 mean "whoever is at this address".
      if (isModbus && [unit.unitId, 0, 255].includes(held[6])) {
        const reply = Buffer.concat([
          held.subarray(0, MBAP_BYTES),
          replyTo(held.subarray(MBAP_BYTES, end), unit.registers()),
        ]);
        reply.writeUInt16BE(reply.length - MBAP_BYTES + 1, 4);
        replies.push(reply);
      }
      held = held.subarray(isModbus ? end : held.length);
    }
    return replies;
  };
}

const RTU_REQUEST_BYTES = 8;

/** Finds requests by their CRC, since the silences that part them do not survive USB or TCP. */
export function modbusRtuListener(unit: ModbusUnit): Listener {
  let held = Buffer.alloc(0);
  return (bytes) => {
    const replies: Buffer[] = [];
    held = Buffer.concat([held.subarray(-LONGEST_REQUEST), bytes]);
    for (let at = 0; at + RTU_REQUEST_BYTES <= held.length; at++) {
      const carriesData = held[at + 1] === WRITE_COILS || held[at + 1] === WRITE_REGISTERS;
      const end = at + RTU_REQUEST_BYTES + (carriesData ? 1 + held[at + 6] : 0);
      if (held[at] !== unit.unitId || end > held.length || modbusCrc(held, at, end) !== 0) continue;
      const reply = Buffer.concat([
        Buffer.of(unit.unitId),
        replyTo(held.subarray(at + 1, end - 2), unit.registers()),
        Buffer.alloc(2),
      ]);
      reply.writeUInt16LE(modbusCrc(reply, 0, reply.length - 2), reply.length - 2);
      replies.push(reply);
      held = held.subarray(end);
      at = -1;
    }
    return replies;
  };
}
