import { pollEvery } from '../formats/settings.js';
import { statorFormat } from '../formats/stator.js';
import { StatorRingReader } from '../formats/stator-ring.js';
import type { ModbusFormat, ModbusReader } from './reader.js';

/** After this many reads, the other units of the bus have their turn. */
const READS_PER_TURN = 4;

export const statorModbus: ModbusFormat<{ fields: string[] }> = {
  name: statorFormat.name,
  description: "shaftwatch's open stator protocol, as buffered blocks of samples in input registers",
  hasOwnClock: true,
  settings: { ...statorFormat.settings, pollEvery: pollEvery('20 ms') },
  problems: statorFormat.problems,
  signal: statorFormat.signal,
  createReader({ fields }, output): ModbusReader {
    const ring = new StatorRingReader(fields, output);
    return {
      async poll(read): Promise<boolean> {
        for (let reads = 0; reads < READS_PER_TURN; reads++) {
          const { registers } = await read({ table: 'input', ...ring.request() });
          if (!ring.accept(registers)) return false;
        }
        return true;
      },
      interrupt: () => ring.interrupt(),
      instrument: () => ring.instrument(),
    };
  },
};
