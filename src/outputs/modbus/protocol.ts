/** The server's side of Modbus TCP, for reading registers. After the Modbus Application Protocol 1.1b3, section 6.3. */

/** Transaction, protocol and length. The length counts what follows, from the unit id on. */
const PREFIX_BYTES = 6;
const LENGTH = { least: 2, ofRead: 6, most: 254 };
const READ_FUNCTIONS = [3, 4];
const MOST_REGISTERS = 125;
const ILLEGAL = { function: 1, address: 2, value: 3 };
const EXCEPTION_BIT = 0x80;

/** The size of the request that `bytes` begin with. After `foreign` there is no telling where the next one starts. */
export function requestSize(bytes: Buffer): number | 'incomplete' | 'foreign' {
  if (bytes.length >= 4 && bytes.readUInt16BE(2) !== 0) return 'foreign';
  if (bytes.length < PREFIX_BYTES) return 'incomplete';
  const length = bytes.readUInt16BE(4);
  if (length < LENGTH.least || length > LENGTH.most) return 'foreign';
  return bytes.length < PREFIX_BYTES + length ? 'incomplete' : PREFIX_BYTES + length;
}

export function answerTo(request: Buffer, registers: Buffer): Buffer {
  const [unit, code] = request.subarray(PREFIX_BYTES);
  const reply = (first: number, second: number, data: Buffer = Buffer.alloc(0)): Buffer =>
    Buffer.concat([request.subarray(0, 4), Buffer.of(0, 3 + data.length, unit, first, second), data]);
  const exception = (reason: number): Buffer => reply(code | EXCEPTION_BIT, reason);
  if (!READ_FUNCTIONS.includes(code)) return exception(ILLEGAL.function);
  if (request.length !== PREFIX_BYTES + LENGTH.ofRead) return exception(ILLEGAL.value);
  const [address, count] = [request.readUInt16BE(8), request.readUInt16BE(10)];
  if (count < 1 || count > MOST_REGISTERS) return exception(ILLEGAL.value);
  if (2 * (address + count) > registers.length) return exception(ILLEGAL.address);
  return reply(code, 2 * count, registers.subarray(2 * address, 2 * (address + count)));
}

export const isException = (answer: Buffer): boolean => answer[PREFIX_BYTES + 1] >= EXCEPTION_BIT;
