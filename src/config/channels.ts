/** How a drive's torque and speed follow from the raw values of a channel. */
import { z } from 'zod';
import { channelReference, quantity, unitOf } from '../settings/fields.js';
import { MAX_SPEED_RPM } from '../signal/block.js';
import { chain, type Line, lineThrough, torquePerMillivoltPerVolt } from '../signal/calibration.js';
import type { Dimension, Unit } from '../signal/units.js';

const positive = { above: 0 };

/** `500 kNm` is short for `[-500 kNm, 500 kNm]`. */
function range(dimension: Dimension): z.ZodType<[number, number], unknown> {
  return z.union([
    quantity(dimension, positive).transform((size): [number, number] => [-size, size]),
    z
      .tuple([quantity(dimension), quantity(dimension)])
      .refine(([low, high]) => low < high, 'the lower end must come first'),
  ]);
}

const common = {
  from: channelReference.describe('The channel, as SOURCE.CHANNEL'),
  scale: z
    .number()
    .refine((scale) => scale !== 0, '0 would turn every value into the same one')
    .default(1)
    .describe('value = raw · scale + offset'),
  offset: z.number().default(0).describe('Added after the scale, in the same unit'),
  invert: z.boolean().default(false).describe('Change the sign'),
  ratio: z
    .number()
    .positive()
    .default(1)
    .describe("Turns of the sensor's shaft for one turn of the drive's shaft, where a gearbox stands between them"),
};

const point = z.strictObject({
  raw: z.number().describe('The value of the channel'),
  torque: quantity('torque').describe('The torque at that value'),
});

const bridge = z
  .strictObject({
    outerDiameter: quantity('length', positive).describe('Of the shaft, at the gauge'),
    innerDiameter: quantity('length', { min: 0 }).prefault('0 mm').describe('0 for a solid shaft'),
    gaugeFactor: z.number().positive().describe("From the gauge's packet"),
    youngsModulus: quantity('stress', { min: 1000 }).prefault('210 GPa').describe('The default is for steel'),
    poissonRatio: z.number().min(0).max(0.5).default(0.3).describe('The default is for steel'),
  })
  .refine(({ innerDiameter, outerDiameter }) => innerDiameter < outerDiameter, {
    path: ['innerDiameter'],
    error: 'the bore must be smaller than outerDiameter',
  });

export const torqueSchema = z
  .strictObject({
    ...common,
    unit: unitOf('torque').optional().describe('The unit of the value after scale and offset'),
    points: z
      .tuple([point, point])
      .refine(([a, b]) => a.raw !== b.raw && a.torque !== b.torque, 'the two points must differ in raw and in torque')
      .optional()
      .describe('Two points from the calibration certificate, in place of unit'),
    bridge: bridge.optional().describe('The value is mV/V from a full torsion bridge on this shaft, in place of unit'),
    range: range('torque').optional().describe('What the sensor can report at all. A value outside adds no load'),
    fullScale: quantity('torque', positive)
      .optional()
      .describe('Where the sensor saturates. A value there counts, and raises signal.saturated'),
    accuracy: quantity('share', { min: 0, max: 0.5 })
      .optional()
      .describe('How far the torque may be off, as a share of the reading, for the range of each life. Default: 2 %'),
    lostAfter: quantity('time', { min: 0.1, max: 86_400 })
      .optional()
      .describe('The age of the last good sample that raises signal.lost. Default: the silenceLimit of its source'),
    frozenAfter: quantity('time', positive)
      .prefault('30 s')
      .describe('How long a value may stay exactly the same, on a turning shaft, before signal.frozen'),
    shunt: z
      .strictObject({
        expected: quantity('torque')
          .refine((step) => step !== 0, 'a shunt cannot give a step of 0')
          .describe('The step that the shunt gives, at the sensor'),
        tolerance: quantity('share', { above: 0, max: 0.5 }).prefault('1 %').describe('How far the step may be off'),
      })
      .optional()
      .describe('What a shunt check compares with'),
  })
  .superRefine((torque, context) => {
    const ways = (['unit', 'points', 'bridge'] as const).filter((key) => torque[key] !== undefined);
    if (ways.length < 2) return;
    context.addIssue({
      code: 'custom',
      path: [ways[1]],
      message: `${ways.join(' and ')} each set the scale; keep one`,
    });
  });
export type TorqueConfig = z.output<typeof torqueSchema>;

const measuredSpeed = z.strictObject({
  ...common,
  unit: unitOf('speed').optional().describe('The unit of the value after scale and offset'),
  range: range('speed').optional().describe('What the sensor can report at all. Outside it the speed is not known'),
  standstill: quantity('speed', { min: 0 })
    .prefault('0 rpm')
    .describe("The drive's speed up to which it counts as standing, for a signal that is noisy at rest"),
  staleAfter: quantity('time', positive)
    .optional()
    .describe('How long a value from another source holds. Default: 20 of its intervals, and at least 2 s'),
});
export type SpeedConfig = z.output<typeof measuredSpeed>;

export const speedSchema = z.union([quantity('speed', { min: -MAX_SPEED_RPM, max: MAX_SPEED_RPM }), measuredSpeed]);

/** From the raw value to the inside unit, at the sensor: before sign, ratio and zero. */
export function sensorLine(
  channel: { scale: number; offset: number; unit?: Unit | undefined } & Pick<TorqueConfig, 'points' | 'bridge'>,
): Line {
  const scaled = { gain: channel.scale, offset: channel.offset };
  if (channel.points) return chain(scaled, lineThrough(channel.points));
  if (channel.bridge) return chain(scaled, { gain: torquePerMillivoltPerVolt(channel.bridge), offset: 0 });
  if (!channel.unit) throw new Error('loading a configuration leaves no channel without a unit');
  return chain(scaled, { gain: channel.unit.factor, offset: channel.unit.offset });
}
