import { expect, test } from 'vitest';
import { writeConfig } from '../support/gateway.js';
import { shaftwatch } from '../support/processes.js';

test('it warns of a range that hides an overload in one direction', async () => {
  const within = (range) => ({
    torque: { from: 'plc.torque', unit: 'kNm', range },
    speed: '60 rpm',
    parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
  });
  const file = writeConfig({
    sources: { plc: { type: 'tcp', host: '127.0.0.1', port: 1, fields: ['torque'], rate: '1 kHz' } },
    drives: { wide: within('520 kNm'), lopsided: within(['-100 kNm', '520 kNm']) },
  });
  const { drives } = JSON.parse((await shaftwatch(['validate', file, '--json'])).stdout);
  expect(drives.map(({ warnings }) => warnings)).toEqual([[], [expect.stringContaining('signal alarm only')]]);
});
