/** Parts and duties as `check`, `select` and the library take them: with the keys and units of the configuration. */
import { z } from 'zod';
import type { LoadStep } from '../analysis/bearing-life.js';
import type { Assessment, Selection } from '../messages/sizing.js';
import type { Family } from '../parts/family.js';
import type { PartConfig } from '../parts/part.js';
import type { RatedPart } from '../parts/rated-part.js';
import { SettingError, type Values } from '../parts/settings.js';
import { assessDuty } from '../parts/sizing/assessment.js';
import { DUTY_SETTINGS, type Duty, nominalTorque, type Sizing } from '../parts/sizing/duty.js';
import { type Series, selectSize, selectSizes, settingsFor } from '../parts/sizing/selection.js';
import { partSchema, settingsShape } from './parts.js';
import { problemsOf, wording } from './problems.js';

const stepsSchema = z.array(z.strictObject({ share: z.number().min(0), torqueNm: z.number(), speedRpm: z.number() }));

function parse<T>(schema: z.ZodType<T, unknown>, written: unknown): T {
  const result = schema.safeParse(written, { error: wording, reportInput: true });
  if (result.success) return result.data;
  const [{ path, message }] = problemsOf(result.error.issues);
  throw new SettingError(path.map(String), message);
}

export function readPart(written: unknown): PartConfig {
  return parse(partSchema, written);
}

type Stated = Values<typeof DUTY_SETTINGS> & { steps?: LoadStep[] };

function readStated(written: unknown, family: Family): Stated {
  const shape = { ...settingsShape({ ...DUTY_SETTINGS, ...family.sizingSettings }), steps: stepsSchema.optional() };
  const foreign = Object.keys(written ?? {}).find((key) => !Object.hasOwn(shape, key));
  if (foreign) throw new SettingError([foreign], `the sizing of ${family.title} takes no such setting`);
  return parse(z.strictObject(shape), written) as Stated;
}

function stepsOf({ steps, power, torque, speed }: Stated, { sizedWithoutTorque }: Family): LoadStep[] {
  if (steps) {
    const twice = Object.entries({ power, torque, speed }).find(([, value]) => value !== undefined);
    if (twice) throw new SettingError([twice[0]], 'the load steps already give torque and speed');
    if (!steps.some(({ share }) => share > 0)) throw new SettingError(['steps'], 'no step has any time');
    return steps;
  }
  if (torque !== undefined && power !== undefined) throw new SettingError(['torque'], 'give torque or power, not both');
  if (torque !== undefined) return [{ share: 1, torqueNm: torque, speedRpm: speed ?? Number.NaN }];
  if (power === undefined && speed !== undefined && sizedWithoutTorque)
    return [{ share: 1, torqueNm: Number.NaN, speedRpm: speed }];
  if (power === undefined)
    throw new SettingError([], 'There is no duty: give power and speed, torque, load steps or a recording');
  if (!speed) throw new SettingError(['speed'], 'power gives a torque only with a speed above zero');
  return [{ share: 1, torqueNm: nominalTorque(power, speed), speedRpm: speed }];
}

function readDuty(written: unknown, family: Family): Duty & Sizing {
  const stated = readStated(written, family);
  const { peak, vibratory, frequency } = stated;
  const steps = stepsOf(stated, family);
  const nominalNm = steps.reduce((most, { torqueNm }) => Math.max(most, Math.abs(torqueNm)), 0);
  const speedRpm = steps.reduce((most, step) => Math.max(most, Math.abs(step.speedRpm)), 0);
  if (peak !== undefined && peak < nominalNm) throw new SettingError(['peak'], 'it is below the nominal torque');
  if (vibratory && !frequency)
    throw new SettingError(['frequency'], 'an oscillation is rated by its frequency: give it');
  const tabled = stated.steps !== undefined;
  return {
    ...stated,
    steps,
    tabled,
    nominalNm,
    speedRpm,
    peakNm: peak,
    vibratoryNm: vibratory,
    frequencyHz: frequency,
  };
}

/** What still has a meaning beside a recording, which holds the load itself. */
export function readSizing(written: unknown, family: Family): Sizing {
  const stated = readStated(written, family);
  const load = Object.keys(stated).find((key) => key !== 'life' && !Object.hasOwn(family.geometry ?? {}, key));
  if (load) throw new SettingError([load], 'it has no place beside a recording, which holds the load and its shocks');
  return stated;
}

/** The part of a written duty that one of several series takes. */
function dutyOf(series: Series, all: Series[], written: Record<string, unknown>): Record<string, unknown> {
  const takes = ({ sizingSettings, models }: Family, key: string): boolean =>
    key === 'life' ? models.some(({ ratings }) => ratings.bearingCapacity) : Object.hasOwn(sizingSettings, key);
  return settingsFor(
    series.family,
    all.map(({ family }) => family),
    written,
    takes,
  );
}

/** `judgeBy` reads what one family takes of the written duty, and returns the judge of its sizes. */
export function selectWith(
  all: Series[],
  written: Record<string, unknown>,
  judgeBy: (written: Record<string, unknown>, family: Family) => (size: RatedPart) => Assessment,
): Selection[] {
  return selectSizes(all, (series) => {
    const taken = dutyOf(series, all, written);
    return selectSize(series, judgeBy(taken, series.family), taken.life !== undefined);
  });
}

export function judgeByDuty(written: unknown, family: Family): (part: RatedPart) => Assessment {
  const duty = readDuty(written, family);
  return (part) => assessDuty(part, duty);
}
