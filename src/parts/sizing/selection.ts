/** The smallest size of each series that holds a duty. */
import type { Check } from '../../messages/part.js';
import type { Assessment, Selection } from '../../messages/sizing.js';
import { type Entry, searchModels } from '../catalogue.js';
import type { Family } from '../family.js';
import type { PartConfig } from '../part.js';
import { type RatedPart, ratePart, takesSetting } from '../rated-part.js';
import { SHOCKS_LEFT_OUT } from '../rules/torque.js';
import { SettingError } from '../settings.js';

export interface Series {
  name: string;
  family: Family;
  /** Smallest first. A size that the settings do not fit, such as by its bore, is left out. */
  sizes: RatedPart[];
  /** Why a size was left out. */
  misfit?: SettingError;
}

type Written = Record<string, unknown>;

/** Among several families, each takes the settings that it knows. One that none knows is left in, to be refused. */
export function settingsFor(
  family: Family,
  all: Family[],
  written: Written,
  takes: (family: Family, key: string) => boolean,
): Written {
  const kept = ([key]: [string, unknown]): boolean => takes(family, key) || !all.some((other) => takes(other, key));
  return Object.fromEntries(Object.entries(written).filter(kept));
}

/** The series that `text` stands for. `read` checks the written settings of one size. */
export function seriesToSelectFrom(text: string, written: Written, read: (written: Written) => PartConfig): Series[] {
  const entries = searchModels(text).filter(({ model }) => model.ratings.peakTorque ?? model.ratings.slipTorque);
  if (entries.length === 0) throw new SettingError([], `"${text}" has no sizes with published ratings to select from`);
  const families = [...new Set(entries.map(({ family }) => family))];
  const all = new Map<string, Series>();
  const add = (series: Series, { family, model }: Entry): void => {
    const config = {
      ...model.implies,
      ...read({ ...settingsFor(family, families, written, takesSetting), model: model.name }),
    };
    const variants = family.variants?.(config) ?? [{}];
    series.sizes.push(...variants.map((variant) => ratePart({ ...config, ...variant })));
  };
  for (const entry of entries) {
    const series = all.get(entry.model.series) ?? { name: entry.model.series, family: entry.family, sizes: [] };
    all.set(series.name, series);
    try {
      add(series, entry);
    } catch (error) {
      if (!(error instanceof SettingError)) throw error;
      series.misfit = error;
    }
  }
  return [...all.values()];
}

/** What a size must be rated for before it is named: every load that was stated, and one at the least. */
function undecided({ checks }: Assessment, lifeRequired: boolean): string | null {
  const loads = checks.filter(({ unit, rule }) => unit === 'Nm' || (rule === 'bearing-life' && lifeRequired));
  const stated = ({ demand, missing, unit }: Check): boolean =>
    unit !== 'Nm' || (demand !== null && !missing?.includes(SHOCKS_LEFT_OUT));
  const open =
    loads.find((check) => check.ok === null && stated(check)) ?? (loads.some(({ ok }) => ok) ? undefined : loads[0]);
  return open ? `${open.rule} is not rated: supply ${open.missing}` : null;
}

function whyItFails({ model, checks, closestRule, figures }: Assessment): string {
  const pack = figures.find(({ name, value }) => name === 'discs' && value > 1);
  return `${model}${pack ? ` in a pack of ${pack.value}` : ''} fails ${closestRule}: ${checks.find(({ rule }) => rule === closestRule)?.arithmetic}`;
}

/** Throws a SettingError when the settings fit no size at all. */
export function selectSize(
  { name: series, sizes, misfit }: Series,
  assess: (part: RatedPart) => Assessment,
  lifeRequired: boolean,
): Selection {
  if (sizes.length === 0 && misfit) throw misfit;
  let failed: Assessment | undefined;
  let lacking: string | null = null;
  for (const size of sizes) {
    const assessment = assess(size);
    if (assessment.ok === false) {
      failed = assessment;
      continue;
    }
    const open = undecided(assessment, lifeRequired);
    if (!open)
      return {
        series,
        model: assessment.model,
        outcome: 'selected',
        reason: failed ? whyItFails(failed) : null,
        assessment,
      };
    lacking ??= open;
  }
  const reason = lacking ?? (failed ? whyItFails(failed) : null);
  return { series, model: null, outcome: lacking ? 'undecided' : 'too-small', reason, assessment: null };
}

/** Selects in each series. A setting that one series refuses leaves that one undecided, unless all refuse. */
export function selectSizes(all: Series[], select: (series: Series) => Selection): Selection[] {
  const refusals: SettingError[] = [];
  const selections = all.map((series): Selection => {
    try {
      return select(series);
    } catch (error) {
      if (!(error instanceof SettingError)) throw error;
      refusals.push(error);
      return { series: series.name, model: null, outcome: 'undecided', reason: error.located, assessment: null };
    }
  });
  if (refusals.length === all.length) throw refusals[0];
  return selections;
}
