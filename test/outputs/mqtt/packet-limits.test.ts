import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PacketLimits } from '../../../src/outputs/mqtt/packet-limits.js';

/** MQTT 3.1.1, section 2.2.3. The body is all 0xff, which read as a header would be a huge length. */
function packet(length, type = 0x30) {
  const header = [type];
  for (let rest = length; header.length === 1 || rest > 0; rest >>= 7)
    header.push((rest & 127) | (rest > 127 ? 128 : 0));
  return Buffer.concat([Buffer.from(header), Buffer.alloc(length, 0xff)]);
}

test('a packet is refused exactly when it is too long, however the stream is cut', () => {
  const length = fc.oneof(fc.nat(300), fc.constantFrom(16_383, 16_384, 262_144, 262_145));
  fc.assert(
    fc.property(fc.array(length, { maxLength: 5 }), fc.array(fc.nat(200)), (lengths, steps) => {
      const limits = new PacketLimits({ monotonicS: () => 0 });
      let stream = Buffer.concat(lengths.map((bytes) => packet(bytes)));
      const refused = [...steps, stream.length].some((step) => {
        const chunk = stream.subarray(0, step);
        stream = stream.subarray(step);
        return limits.check(chunk);
      });
      expect(refused).toBe(lengths.includes(262_145));
    }),
  );
});

test('5000 packets a second pass, and confirmations do not count', () => {
  let nowS = 0;
  const limits = new PacketLimits({ monotonicS: () => nowS });
  const many = (count, type) => Buffer.concat(Array(count).fill(packet(2, type)));
  expect([limits.check(many(5000, 0x30)), limits.check(many(9000, 0x40))]).toEqual([undefined, undefined]);
  nowS = 1;
  expect(limits.check(many(5000, 0x30))).toBeUndefined();
  expect(limits.check(many(1, 0x30))).toMatch('5000 packets');
});
