/** Modbus units that misbehave on demand. */
import { modbusCrc } from '../../../src/sources/crc16.js';
import { serialDevice, tcpDevice } from '../rig.js';

export const withCrc = (bytes) => Buffer.of(...bytes, modbusCrc(bytes) & 255, modbusCrc(bytes) >> 8);

/**
 * Calls `respond` for each request. Its `answer(word)` gives the bytes of the reply, in which every register holds
 * 1000 · unit + address unless `word` says otherwise. `requests` lists them all.
 */
export async function modbusUnits(context, type, respond = ({ answer, send }) => send(answer())) {
  const requests = [];
  const [head, size] = type === 'modbus-tcp' ? [6, 12] : [0, 8];
  function serve(wire) {
    let held = Buffer.alloc(0);
    wire.on('data', (bytes) => {
      for (held = Buffer.concat([held, bytes]); held.length >= size; held = held.subarray(size)) {
        const raw = held.subarray(0, size);
        const [unit, code] = raw.subarray(head);
        const [address, count] = [raw.readUInt16BE(head + 2), raw.readUInt16BE(head + 4)];
        const framed = (...pdu) =>
          head ? Buffer.of(raw[0], raw[1], 0, 0, 0, pdu.length + 1, unit, ...pdu) : withCrc([unit, ...pdu]);
        const answer = (word = (at) => 1000 * unit + at) => {
          const words = Array.from({ length: count }, (_, i) => word(address + i));
          return framed(code, 2 * count, ...words.flatMap((value) => [value >> 8, value]));
        };
        const request = { raw, unit, code, address, count, wire, answer, atMs: performance.now() };
        Object.assign(request, { send: (sent) => wire.write(sent), refusal: (why) => framed(code | 0x80, why) });
        respond(request, requests.push(request));
      }
    });
  }
  const device = type === 'modbus-rtu' ? await serialDevice(context) : await tcpDevice(serve);
  if (device.port) serve(device.port);
  return { ...device, requests, link: { type, ...device.link, pollEvery: '5 ms' } };
}
