/** Alarms that users add: a limit on a channel, or on a figure of the telemetry or the drive summary. */
import { z } from 'zod';
import { driveSummarySchema } from '../messages/summary.js';
import { telemetrySchema } from '../messages/telemetry.js';
import { channelReference, refuse } from '../settings/fields.js';
import { nearestNames } from '../signal/nearest.js';
import { readQuantity } from '../signal/quantity.js';
import { findUnit } from '../signal/units.js';
import { behaviourFields } from './alarm-behaviour.js';

/** Figures that one sample can set. `peakNm` is the larger of |minNm| and |maxNm|. */
const PEAK_FIGURES = ['peakNm', 'maxNm', 'minNm'];

/** A figure's name ends in its unit. */
const FIGURE_UNITS: [ending: RegExp, unit: string][] = [
  [/Nm$/, 'Nm'],
  [/Rpm$/, 'rpm'],
  [/Kw$/, 'kW'],
  [/Hz$/, 'Hz'],
  [/Deg$/, 'deg'],
  [/(Days|\.days)$/, 'd'],
  [/[a-z]S$/, 's'],
  [/[a-z]H$/, 'h'],
  [/[a-z]C$/, '°C'],
  [/(consumed|consumedAtStart|utilisation|Share|Damage)$/, 'share'],
];

/** Every path to a number. `*` stands for the id of a part or the rule of a check. */
function figuresOf(schema: z.core.$ZodType): string[][] {
  if (schema instanceof z.ZodNumber) return [[]];
  if (schema instanceof z.ZodNullable || schema instanceof z.ZodOptional) return figuresOf(schema.unwrap());
  if (schema instanceof z.ZodArray) return figuresOf(schema.element).map((path) => ['*', ...path]);
  if (!(schema instanceof z.ZodObject)) return [];
  return Object.entries<z.core.$ZodType>(schema.shape)
    .filter(([key, inner]) => !(inner instanceof z.ZodArray) || key === 'parts' || key === 'checks')
    .flatMap(([key, inner]) => figuresOf(inner).map((path) => [key, ...path]));
}

const figure = z.string().superRefine((written, context) => {
  const steps = written.split('.');
  const known = [['peakNm'], ...figuresOf(telemetrySchema), ...figuresOf(driveSummarySchema)].map((path) =>
    path.map((step, index) => (step === '*' ? (steps[index] ?? 'NAME') : step)).join('.'),
  );
  if (known.includes(written)) return;
  const [nearest] = nearestNames(written, known);
  const hint = nearest
    ? `did you mean ${nearest}?`
    : 'use one such as peakNm, meanNm, speedRpm, powerKw, load.revolutions or parts.PART.bearingLife.remainingH';
  refuse(context, `"${written}" is not a figure; ${hint}`);
});

type Amount = { value: number } | { problem: string };

/** Reads `written` in `unit`. A unit that the gateway does not know, such as bar, must be written the same. */
function readAmount(written: string | number, unit: string | null): Amount {
  const text = String(written).trim();
  const known = unit === 'share' ? { dimension: 'share' as const, factor: 1, offset: 0 } : findUnit(unit ?? '');
  if (known) {
    const reading = readQuantity(
      text,
      known.dimension,
      written === 0 && unit !== 'share' ? (unit ?? undefined) : undefined,
    );
    return 'problem' in reading ? reading : { value: (reading.value - known.offset) / known.factor };
  }
  const digits = unit !== null && text.endsWith(unit) ? text.slice(0, -unit.length).trim() : unit === null ? text : '';
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i.test(digits)) return { value: Number(digits) };
  const form =
    unit === null ? 'a plain number, since this value has no unit' : `a number in ${unit}, such as "10 ${unit}"`;
  return { problem: `found "${text}"; give ${form}` };
}

function readDeadband(written: string | number, unit: string | null): { share: number } | { amount: number } | string {
  const ofLimit = String(written).trim().endsWith('%') && unit !== '%';
  const reading = readAmount(written, ofLimit ? 'share' : unit);
  if ('problem' in reading) return reading.problem;
  // A difference of temperatures has no offset: 9 °F of deadband are 5 °C.
  const zero = readAmount(String(written).replace(/^[^a-z°%]*\d/i, '0'), ofLimit ? 'share' : unit);
  const size = reading.value - ('value' in zero ? zero.value : 0);
  if (size < 0) return `"${written}" is negative; a deadband is a distance from the limit`;
  return ofLimit ? { share: size } : { amount: size };
}

const amount = z.union([z.string(), z.number()]);

export const thresholdSchema = z
  .strictObject({
    figure: figure.optional().describe('A number of the telemetry or the drive summary, by its path, or peakNm'),
    from: channelReference.optional().describe('A channel, as SOURCE.CHANNEL, in place of figure'),
    unit: z.string().min(1).max(20).optional().describe("The channel's unit after scale and offset, such as °C or bar"),
    scale: z.number().optional().describe('For a channel: value = raw · scale + offset'),
    offset: z.number().optional().describe('Added after the scale'),
    above: amount.optional().describe('Raise the alarm above this limit, with its unit'),
    below: amount.optional().describe('Raise the alarm below this limit, in place of above'),
    deadband: amount.optional().describe('How far inside the limit the value must come back: 2 % of it, or an amount'),
    message: z.string().max(500).optional().describe('What to inspect. It follows the figures in the alarm message'),
    ...behaviourFields,
  })
  .transform(({ figure, from, above, below, deadband, scale, offset, unit: channelUnit, ...behaviour }, context) => {
    const watched = figure ?? from;
    if (watched === undefined || (figure && from)) return refuse(context, 'give either figure or from');
    const limitText = above ?? below;
    if (limitText === undefined || (above !== undefined && below !== undefined)) {
      return refuse(context, 'give either above or below; for both, write two thresholds');
    }
    if (figure && (channelUnit ?? scale ?? offset) !== undefined) {
      return refuse(context, 'unit, scale and offset are for a channel; a figure has its own unit');
    }
    const instant = PEAK_FIGURES.includes(watched);
    if (instant && behaviour.onDelay) {
      return refuse(context, `a delay would hide a one-sample peak of ${figure}; watch meanNm or rmsNm`, ['onDelay']);
    }
    const unit = (figure ? FIGURE_UNITS.find(([ending]) => ending.test(figure))?.[1] : channelUnit) ?? null;
    const limit = readAmount(limitText, unit);
    if ('problem' in limit) return refuse(context, limit.problem, [above === undefined ? 'below' : 'above']);
    const band = deadband === undefined ? undefined : readDeadband(deadband, unit);
    if (typeof band === 'string') return refuse(context, band, ['deadband']);
    return {
      ...behaviour,
      watched,
      channel: from ? { scale: scale ?? 1, offset: offset ?? 0 } : null,
      inTelemetry: Object.hasOwn(telemetrySchema.shape, watched),
      limit: limit.value,
      below: above === undefined,
      unit,
      instant,
      deadband: band,
    };
  });
export type ThresholdConfig = z.output<typeof thresholdSchema>;
