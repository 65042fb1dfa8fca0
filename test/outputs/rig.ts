/** The real store, outbox and alarms of a gateway, with no sources, for an output to be started on. */

import { onTestFinished } from 'vitest';
import { mqttSchema } from '../../src/config/mqtt.js';
import { Readings } from '../../src/drive/live/readings.js';
import { startMqtt } from '../../src/outputs/mqtt/mqtt.js';
import { systemClock } from '../../src/runtime/clock.js';
import { testAlarms } from '../support/alarms.js';
import { scratchFolder } from '../support/processes.js';

export function rig({ dataDir = scratchFolder(), gateway = 'mill', drives = ['top'], limits } = {}) {
  const lines = [];
  const note = (fields, message) => lines.push(`${message} ${JSON.stringify(fields)}`);
  const log = { debug: note, info: note, warn: note, error: note };
  let aheadS = 0;
  const clock = { ...systemClock, monotonicS: () => systemClock.monotonicS() + aheadS };
  const configured = Object.fromEntries(drives.map((id) => [id, {}]));
  const { store, outbox, alarms, writer } = testAlarms({ drives: configured, folder: dataDir, clock, log, limits });
  const deps = { gateway, dataDir, readings: new Readings(), store, outbox, alarms, clock, log };
  const outputs = [];
  const close = async () => {
    for (const output of outputs.splice(0)) await output.stop();
    store.close();
  };
  onTestFinished(close);

  const start = async (starting) => {
    outputs.push(await starting);
    return outputs.at(-1);
  };
  return {
    ...deps,
    deps,
    writer,
    close,
    start,
    logged: () => lines.join('\n'),
    skip: (seconds) => {
      aheadS += seconds;
    },
    mqtt: (config = { embedded: { port: 0 } }) => start(startMqtt(mqttSchema.parse(config), deps)),
    /** Raises an alarm through the real state machine. */
    overload: (alarm = 'spindle.peak-torque', drive = drives[0]) =>
      alarms.report(drive, [
        {
          alarm,
          active: true,
          priority: 'critical',
          value: 9,
          limit: 8,
          unit: 'Nm',
          latching: true,
          message: () => 'Over',
        },
      ]),
    /** Appends alarm messages past the state machine, whose flood control would thin them out. */
    alarmMessages: (count, fields = {}) =>
      outbox.appendAlarms(Array.from({ length: count }, () => ({ ...ALARM, drive: drives[0], ...fields }))),
    event: (fields = {}) => outbox.appendEvent({ ...BITE, drive: drives[0], ...fields }),
    telemetry: (fields = {}) => deps.readings.emit('telemetry', { ...TELEMETRY, drive: drives[0], ...fields }),
  };
}

export const TIME = '2026-03-01T08:00:00.000Z';

const TELEMETRY = {
  ...{ time: TIME, intervalS: 1, samples: 1000 },
  ...{ minNm: -5, meanNm: 100, maxNm: 250.5, rmsNm: 120, speedRpm: 60, powerKw: 0.63 },
};

const ALARM = {
  ...{ time: TIME, alarm: 'spindle.peak-torque', state: 'unacknowledged', active: true, priority: 'critical' },
  ...{ value: 9, limit: 8, unit: 'Nm', message: 'Over', action: 'raised', raisedAt: TIME, occurrences: 1 },
  ...{ latched: true, shelvedUntil: null, user: null, note: null },
};

const BITE = {
  ...{ time: TIME, kind: 'bite', startS: 1, durationS: 2, complete: true, peakNm: 180, extremeNm: 182, idleNm: 0 },
  ...{ steadyNm: 100, taf: 1.8, tafReliable: true, riseS: 0.02, ringingHz: 14, dampingRatio: 0.03, speedRpm: 60 },
  ...{ energyKj: 1.2, wear: [{ part: 'spindle', bearingLife: 1e-7, fatigue: null }] },
};

export const upTo = (last, first = 1) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** What a reader is left with that drops repeats as the manual says. */
export const firstSightings = (messages) => [...new Set(messages.flatMap(({ json }) => json?.seq ?? []))];

export const metric = (output, name) => output.metrics().find((found) => found.name === name).value;
