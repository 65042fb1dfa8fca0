import { z } from 'zod';
import { ALL_RATINGS, findModel } from '../parts/catalogue.js';
import { FAMILIES } from '../parts/families/families.js';
import { COMMON_SETTINGS, MEASURABLE_SETTINGS, type PartConfig } from '../parts/part.js';
import { ratePart } from '../parts/rated-part.js';
import { type Setting, SettingError, type Settings } from '../parts/settings.js';
import {
  type Bounds,
  constantOrMeasured,
  measuredInput,
  name,
  quantity,
  refuse,
  wholeNumber,
} from '../settings/fields.js';
import { listeningFields } from './accelerometers.js';

export type { PartConfig };

const MOST_NUMBERS = 16;

function boundedNumber({ min, max, above }: Bounds): z.ZodNumber {
  const floored = above === undefined ? z.number().min(min ?? 0) : z.number().gt(above);
  return max === undefined ? floored : floored.max(max);
}

/** Letter case is free, and YAML reads a screw class such as 8.8 as a number. */
function choice(choices: readonly string[]): z.ZodType {
  const listed = (written: unknown): unknown =>
    choices.find((each) => typeof written !== 'object' && each.toLowerCase() === String(written).toLowerCase()) ??
    written;
  const numbers = choices.map(Number).filter((each) => !Number.isNaN(each));
  return z.preprocess(listed, numbers.length > 0 ? z.literal([...choices, ...numbers]) : z.enum(choices));
}

function sectionSchema({ fields, orMeasured }: Extract<Setting, { fields: Settings }>): z.ZodType {
  const section = z.strictObject(settingsShape(fields));
  if (!orMeasured) return section;
  const [[key, first]] = Object.entries(fields);
  // Zod would blame the section for a channel's keys. Of forms that have all failed for good, the nearest is blamed.
  const terms = section.check(({ issues }) => {
    for (const issue of issues) Object.assign(issue, { continue: false });
  });
  return z.union([valueSchema(first).transform((value) => ({ [key]: value })), measuredInput(orMeasured), terms]);
}

function valueSchema(setting: Setting): z.ZodType {
  if ('fields' in setting) return sectionSchema(setting);
  if ('choices' in setting) return choice(setting.choices);
  switch (setting.kind) {
    case 'number':
      return boundedNumber(setting);
    case 'numbers':
      return z.array(boundedNumber(setting)).min(1).max(MOST_NUMBERS);
    case 'count':
      return wholeNumber(setting.min ?? 0, setting.max ?? Number.MAX_SAFE_INTEGER);
    default:
      return quantity(setting.kind, setting);
  }
}

/** The keys of a table of settings, each of them optional. */
export function settingsShape(settings: Settings): Record<string, z.ZodType> {
  return Object.fromEntries(
    Object.entries(settings).map(([key, setting]) => [key, valueSchema(setting).optional().describe(setting.about)]),
  );
}

/** A setting that the user did not write, and that is wrong, came from the designation. */
function blamed({ path }: SettingError, config: PartConfig): string[] {
  const implied = path[0] !== 'model' && Object.hasOwn(findModel(config.model).model.implies ?? {}, path[0]);
  return implied && !Object.hasOwn(config, path[0]) ? ['model'] : path;
}

const { angle, temperature } = MEASURABLE_SETTINGS;

export const partSchema: z.ZodType<PartConfig, unknown> = z
  .strictObject({
    model: z.string().describe('As the maker writes it, such as voith R 390.8; "shaftwatch catalogue" lists them'),
    formerly: name.optional().describe('The name that this part had before. It takes over that record'),
    ...listeningFields,
    angle: constantOrMeasured('angle', angle).optional().describe(angle.about),
    temperature: constantOrMeasured('temperature', temperature).optional().describe(temperature.about),
    ratings: z
      .strictObject(settingsShape(ALL_RATINGS))
      .optional()
      .describe("Ratings that the catalogue lacks, or that take the place of the catalogue's"),
    ...settingsShape(Object.assign({}, COMMON_SETTINGS, ...FAMILIES.map(({ settings }) => settings))),
  })
  .transform((written, context) => {
    const config = written as PartConfig;
    try {
      const { model } = ratePart(config);
      return { ...model.implies, ...config, model: model.name };
    } catch (error) {
      if (error instanceof SettingError) return refuse(context, error.message, blamed(error, config));
      throw error;
    }
  });
