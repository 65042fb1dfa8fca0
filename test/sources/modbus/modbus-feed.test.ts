import { expect, test } from 'vitest';
import { systemClock } from '../../../src/runtime/clock.js';
import { silentLog } from '../../../src/runtime/log.js';
import { ModbusFeed } from '../../../src/sources/modbus/modbus-feed.js';
import { ModbusFailure } from '../../../src/sources/modbus/reader.js';
import { registersFormat } from '../../../src/sources/modbus/registers.js';
import { sourceSchema } from '../../../src/sources/settings.js';
import { Tally } from '../../../src/sources/tally.js';
import { hex } from '../rig.js';

/** Which of 100 tries of a silent unit 2 keep the other units waiting for the whole timeout. */
async function longTries(bytesBetweenTries) {
  const timeoutsS = [];
  const bus = {
    link: { endpoint: { label: 'bus' } },
    isShared: true,
    echoes: {},
    othersAnswer: () => true,
    async read(_, { timeoutS }) {
      timeoutsS.push(timeoutS);
      throw new ModbusFailure('silence', 'no answer');
    },
  };
  const registers = { torque: { address: 0, type: 'int16' } };
  const settings = sourceSchema.parse({ type: 'modbus-rtu-over-tcp', host: '127.0.0.1', port: 1, registers });
  const unit = { bus, format: registersFormat, settings, unitId: 2, timeoutS: 0.5, pauseS: 0, pollEveryS: 0.01 };
  const feed = new ModbusFeed(unit, new Tally(1, 0.01, systemClock), { clock: systemClock, log: silentLog });
  for (let i = 0; i < 100; i++) {
    await feed.takeTurn();
    feed.overheard(hex(bytesBetweenTries));
  }
  return timeoutsS.flatMap((timeoutS, i) => (timeoutS > 0.05 ? i : []));
}

test('a dead unit hardly ever keeps the bus for a whole timeout, whatever the others answer', async () => {
  expect(await longTries('01 03 02 03 E8 B8 FA')).toEqual([0, 60]);
});

test('a unit whose answers come too late for a short try soon gets the whole timeout', async () => {
  expect((await longTries('02 03 02 07 D0 FF E8')).slice(0, 3)).toEqual([0, 6, 12]);
});
