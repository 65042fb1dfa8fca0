import { expect, test } from 'vitest';
import { modbusUnits } from '../sources/modbus/units.js';
import { tcpDevice } from '../sources/rig.js';
import { runGateway } from '../support/gateway.js';
import { until } from '../support/processes.js';

test('polling and alarms go on while the broker and InfluxDB take connections and never answer', async (context) => {
  let torqueKnm = 40;
  const plc = await modbusUnits(context, 'modbus-tcp', ({ answer, send }) => send(answer(() => torqueKnm)));
  const [broker, influx] = [await tcpDevice(), await tcpDevice()];
  const gateway = await runGateway({
    mqtt: { url: `mqtt://127.0.0.1:${broker.link.port}` },
    influx: { url: `http://127.0.0.1:${influx.link.port}`, database: 'plant' },
    sources: { plc: { ...plc.link, registers: { torque: { address: 0, type: 'uint16' } } } },
    drives: {
      f1: {
        torque: { from: 'plc.torque', unit: 'kNm' },
        speed: '60 rpm',
        parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
      },
    },
  });
  await until(() => broker.sockets.length > 0 && influx.sockets.length > 0);
  torqueKnm = 326;
  expect(await until(() => gateway.alarm('spindle.peak-torque'))).toMatchObject({ value: 326_000, limit: 325_000 });
  const polls = plc.requests.length;
  await until(async () => (await gateway.get('/api/drives/f1')).samples.used > polls + 200);
  expect(await gateway.stop()).toBe(0);
});
