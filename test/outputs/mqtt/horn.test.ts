import { expect, test, vi } from 'vitest';
import { hornFor } from '../../../src/alarms/horn.js';
import { mqttSchema } from '../../../src/config/mqtt.js';
import { startHorn } from '../../../src/outputs/mqtt/mqtt.js';
import { schemaCheck } from '../../support/json-schema.js';
import { startMosquitto, subscribe } from '../../support/mosquitto.js';
import { rig } from '../rig.js';

test('only an unacknowledged alarm sounds the horn', () => {
  const silent = ['normal', 'acknowledged', 'returned-unacknowledged', 'shelved', 'out-of-service'];
  const alarms = silent.map((state) => ({ state, priority: 'critical' }));
  expect(hornFor(alarms)).toEqual({ sound: false, priority: null, unacknowledged: 0 });
  const asking = ['low', 'high', 'medium'].map((priority) => ({ state: 'unacknowledged', priority }));
  expect(hornFor([...alarms, ...asking])).toEqual({ sound: true, priority: 'high', unacknowledged: 3 });
});

test.for(['embedded', "plant's"])(
  'on the %s broker it follows the alarms, and sounds at a stop',
  async (kind, context) => {
    const plant = rig();
    const broker =
      kind === 'embedded' ? await plant.mqtt({ horn: true, embedded: { port: 0 } }) : await startMosquitto(context);
    if (kind !== 'embedded') await plant.start(startHorn(mqttSchema.parse({ url: broker.url }).external, plant.deps));
    const { messages } = await subscribe(broker.url, 'shaftwatch/mill/horn', { reconnectPeriod: 0 });
    const hears = (fields) => vi.waitFor(() => expect(messages.at(-1).json).toMatchObject(fields), 30_000);
    await hears({ sound: false, online: true });
    plant.overload();
    await hears({ sound: true, online: true, priority: 'critical', unacknowledged: 1 });
    plant.alarms.acknowledge('top', 'spindle.peak-torque', { user: 'shift' });
    await hears({ sound: false, priority: null });
    await plant.close();
    await hears({ sound: true, online: false });
    const problems = schemaCheck('docs/schemas/horn.schema.json');
    expect(messages.flatMap(({ json }) => problems(json))).toEqual([]);
  },
);
