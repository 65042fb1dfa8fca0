import { z } from 'zod';

const figure = z.number().nullable();

export const signalStatusSchema = z
  .object({
    ok: z.boolean().describe('A good torque sample arrived within lostAfterS'),
    hasTorque: z.boolean().describe('False: the drive has no torque channel, and all this is of its other channels'),
    line: z.string().describe('The state in one readable line'),
    source: z.string(),
    from: z.string().describe('The torque channel'),
    lastGoodAgeS: figure.describe('null before the first good sample'),
    lostAfterS: z.number(),
    raw: figure.describe('The last good raw value; null while the signal is lost, as are the torque and speed'),
    torqueNm: figure,
    speedRpm: figure,
    inputs: z
      .array(z.object({ from: z.string(), value: figure, unit: z.string().describe('°C, deg or N') }))
      .describe('Measured temperatures, angles and forces'),
    calibration: z
      .object({ gainNm: z.number(), offsetNm: z.number(), zeroNm: z.number(), ratio: z.number(), invert: z.boolean() })
      .describe('torque = (raw · gainNm + offsetNm − zeroNm) · ratio, with its sign changed by invert'),
    awaitsShunt: z.boolean().describe('A shunt check has measured its baseline: switch the shunt on now'),
    samples: z.record(z.string(), z.int()).describe('Torque samples since the gateway started, by quality'),
  })
  .describe("The state of a drive's signal");
export type SignalStatus = z.infer<typeof signalStatusSchema>;

const record = {
  time: z.iso.datetime(),
  user: z.string(),
  note: z.string(),
  samples: z.int(),
  noiseNm: z.number().describe('The standard deviation of those samples'),
};

export const zeroRecordSchema = z.object({
  kind: z.literal('zero'),
  ...record,
  zeroNm: z.number().describe('What the sensor read with no load, which is now taken off every sample'),
  previousZeroNm: z.number(),
});
export type ZeroRecord = z.infer<typeof zeroRecordSchema>;

export const shuntRecordSchema = z.object({
  kind: z.literal('shunt'),
  ...record,
  measuredNm: z.number().describe('The step that the shunt gave, at the sensor'),
  expectedNm: z.number(),
  deviation: z.number().describe('measured / expected − 1'),
  tolerance: z.number(),
  ok: z.boolean(),
});
export type ShuntRecord = z.infer<typeof shuntRecordSchema>;

export const calibrationRecordSchema = z.discriminatedUnion('kind', [zeroRecordSchema, shuntRecordSchema]);
export type CalibrationRecord = z.infer<typeof calibrationRecordSchema>;
