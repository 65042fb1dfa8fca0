import type { PartSummary } from '../messages/part.js';
import type { Figure } from '../messages/sizing.js';
import type { Behaviour } from './behaviour.js';
import type { Demand } from './demand.js';
import type { PartConfig } from './part.js';
import type { Rated, Ratings, RatingTable, Symbols } from './ratings.js';
import type { Settings, Values } from './settings.js';
import type { Duty, Estimate } from './sizing/duty.js';

export interface Model {
  /** With the maker in front. Reading it gives this model again. */
  name: string;
  /** The models that `select` chooses between. */
  series: string;
  ratings: Ratings;
  /** What else the catalogue says of it. */
  remark?: string;
  /** The settings that its designation stated, beyond the name. Those that the user gives come first. */
  implies?: object;
}

export interface Built<Own extends Settings, Kind extends Model> {
  model: Kind;
  config: PartConfig & Values<Own>;
  rated: Rated;
}

export interface Family<
  Own extends Settings = Settings,
  Sizing extends Settings = Settings,
  Kind extends Model = Model,
> {
  name: string;
  title: string;
  /** The ratings that it takes, with the maker's symbols. */
  symbols: Symbols;
  /** Those of them that are not among the shared `RATINGS`. */
  ratings?: RatingTable;
  /** What describes a part of this family, in the configuration and as flags. */
  settings: Own;
  /** What a sizing calculation takes besides the duty that all families share. */
  sizingSettings: Sizing;
  /** Those of them that describe the installation and not the load, and so hold for a recording too. */
  geometry?: Settings;
  /** Its load need not follow from a torque, so a sizing calculation may go by the speed alone. */
  sizedWithoutTorque?: boolean;
  /** Smallest first within each series. */
  models: Kind[];
  /** Reads designations that are more than a model's name. */
  read?(written: string): Kind | undefined;
  /** The ratings in force, where they are more than the catalogue's with the user's laid over them. */
  rate?(model: Kind, config: PartConfig & Values<Own>): Ratings;
  build(part: Built<Own, Kind>): Behaviour;
  /** The maker's way from data-sheet figures to a demand. Default: peak = nominal · serviceFactor. */
  estimate?(part: Built<Own, Kind>, duty: Duty & Values<Sizing>): Estimate;
  figures?(part: Built<Own, Kind>, demand: Demand, sizing: Values<Sizing>): Figure[];
  /** Figures that follow from the whole duty at the part, or from what a recording showed. */
  dutyFigures?(part: Built<Own, Kind>, duty: Duty | PartSummary): Figure[];
  /** Settings for `select` to try on one model, smallest first. */
  variants?(config: PartConfig & Values<Own>): Values<Own>[];
}

/** Checks a family against its own settings, then lets it stand in one list with the others. */
export function family<const Own extends Settings, const Sizing extends Settings, Kind extends Model>(
  definition: Family<Own, Sizing, Kind>,
): Family {
  return definition as unknown as Family;
}

/** The one model of a family whose ratings the user gives. Any name may follow its own, such as `example`. */
export function ownModel(name: string, example: string, remark: string): Pick<Family, 'models' | 'read'> {
  const model = { name, series: name, ratings: {}, remark: `${remark}. A name may follow, as in "${name} ${example}"` };
  const labelled = new RegExp(`^${name.replaceAll('-', '[- ]')}\\s+(\\P{Cc}{1,80})$`, 'iu');
  return {
    models: [model],
    read(written): Model | undefined {
      const label = labelled.exec(written.trim())?.[1];
      return label === undefined ? undefined : { ...model, name: `${name} ${label}` };
    },
  };
}

export function figure(name: string, label: string, value: number, unit = ''): Figure {
  return { name, label, value, unit };
}
