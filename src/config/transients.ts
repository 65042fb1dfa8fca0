/** The keys of a drive for its passes, its torsional vibration and the triggers of its waveforms. */
import { z } from 'zod';
import { DEFAULT_PASSES } from '../analysis/transients/settings.js';
import { MAX_ORDER } from '../analysis/vibration/order-segments.js';
import { type BandSettings, DEFAULT_VIBRATION } from '../analysis/vibration/settings.js';
import { prioritySchema } from '../messages/alarm.js';
import { namedSection, quantity, refuse } from '../settings/fields.js';

const MAX_BANDS = 32;
const MAX_TRIGGERS = 16;

const percent = (share: number): string => `${share * 100} %`;
const driftShare = quantity('share', { above: 0, max: 1 });

const passesSchema = z.strictObject({
  minTorque: quantity('torque', { min: 0 })
    .optional()
    .describe('A smaller step is no bite. Default: a tenth of the recent passes, and clear of the noise'),
  maxRise: quantity('time', { above: 0, max: 0.7 })
    .prefault(`${DEFAULT_PASSES.maxRise} s`)
    .describe('A slower rise, from 10 % to 90 %, is a ramp and no bite'),
  tafLimit: z.number().gt(1).default(DEFAULT_PASSES.tafLimit).describe('A higher TAF raises passes.taf'),
  drift: z
    .strictObject({
      passes: z
        .int()
        .min(4)
        .max(500)
        .default(DEFAULT_PASSES.drift.passes)
        .describe('How many passes make the baseline, and how many of the latest are compared with it'),
      taf: driftShare.prefault(percent(DEFAULT_PASSES.drift.taf)).describe('A greater rise raises passes.taf-drift'),
      ringing: driftShare
        .prefault(percent(DEFAULT_PASSES.drift.ringing))
        .describe('A greater change of frequency raises passes.ringing-drift'),
    })
    .prefault({})
    .describe('The comparison with the learned baseline'),
});

const frequency = quantity('frequency', { above: 0 });
const order = z.number().positive().max(MAX_ORDER);

const bandSchema = z
  .strictObject({
    frequency: z
      .union([frequency, z.tuple([frequency, frequency])])
      .optional()
      .describe('One frequency, or a range such as [14 Hz, 18 Hz]'),
    order: z
      .union([order, z.tuple([order, order])])
      .optional()
      .describe('In place of frequency: cycles per revolution, such as 2 or [3, 6]'),
    limit: quantity('torque', { above: 0 }).optional().describe('A higher amplitude raises vibration.NAME'),
  })
  .transform(({ frequency, order, limit }, context): BandSettings => {
    const range = frequency ?? order;
    if (range === undefined || (frequency && order)) return refuse(context, 'give either frequency or order');
    const [from, to] = typeof range === 'number' ? [range, range] : range;
    if (from > to) return refuse(context, 'give the lower end first', [order ? 'order' : 'frequency']);
    return { unit: order ? 'order' : 'Hz', from, to, limit };
  });

const vibrationSchema = z.strictObject({
  maxFrequency: quantity('frequency', { min: 1, max: 20_000 })
    .prefault(`${DEFAULT_VIBRATION.maxFrequency} Hz`)
    .describe('The spectrum ends here, or at half the sample rate'),
  resolution: quantity('frequency', { min: 0.01, max: 100 })
    .prefault(`${DEFAULT_VIBRATION.resolution} Hz`)
    .describe('The widest step between lines. A finer one takes longer to answer'),
  revolutions: z
    .literal([4, 8, 16, 32, 64, 128])
    .default(DEFAULT_VIBRATION.revolutions)
    .describe('Length of a segment of the order spectrum'),
  bands: namedSection(bandSchema, MAX_BANDS).prefault({}).describe('Frequencies or orders to watch, by name'),
});

const triggerSchema = z
  .strictObject({
    torqueAbove: quantity('torque', { above: 0 }).optional().describe('In either direction; one sample is enough'),
    speedAbove: quantity('speed', { above: 0 }).optional().describe('In place of torqueAbove'),
    priority: prioritySchema.default('low').describe('Waveforms of a lower priority are given up first'),
  })
  .transform(({ torqueAbove, speedAbove, priority }, context) => {
    const level = torqueAbove ?? speedAbove;
    if (level === undefined || (torqueAbove && speedAbove))
      return refuse(context, 'give either torqueAbove or speedAbove');
    return { column: torqueAbove ? ('torqueNm' as const) : ('speedRpm' as const), level, priority };
  });
export type TriggerConfig = z.output<typeof triggerSchema>;

export const driveTransientFields = {
  passes: z
    .union([z.literal(false), passesSchema])
    .prefault({})
    .describe('Roll bites and other load applications, and their alarms. false turns them off'),
  vibration: vibrationSchema.prefault({}).describe('Spectra, and the bands that are watched in them'),
  triggers: namedSection(triggerSchema, MAX_TRIGGERS)
    .prefault({})
    .describe('What records a waveform without an alarm, by name'),
};
