/** A correction in words, for its answer, the journal and reports. */
import type { Correction } from '../../messages/correction.js';
import type { DriveSummary } from '../../messages/summary.js';
import { formatFigure } from '../../parts/rule.js';
import { livesIn } from '../../parts/wear/lives.js';
import { formatDuration, formatNumber } from '../../signal/format.js';
import { furthestFromZero } from '../../signal/peak.js';
import type { Reckoned } from './jobs.js';

type Figure = [name: string, unit: string, value: number | null];

/** Figures that were summed in another order differ by less. */
const ROUNDING = 1e-9;

function figuresOf({ coveredS, torque, load, parts }: DriveSummary): Figure[] {
  return [
    ['measured time', 's', coveredS],
    ['peak torque', 'Nm', furthestFromZero(torque)],
    ['range of the torque', 'Nm', torque.maxNm === null ? null : torque.maxNm - Number(torque.minNm)],
    ['equivalent torque', 'Nm', load.equivalentTorqueNm],
    ...parts.flatMap((part): Figure[] => [
      [`${part.id}: highest utilisation`, 'share', part.utilisation],
      ...livesIn(part).map(({ title, life }): Figure => [`${part.id}: ${title} consumed`, 'share', life.consumed]),
    ]),
  ];
}

export function changesBetween(before: DriveSummary, after: DriveSummary): Correction['changes'] {
  const later = new Map(figuresOf(after).map(([figure, , value]) => [figure, value]));
  return figuresOf(before)
    .map(([figure, unit, value]) => ({ figure, unit, before: value, after: later.get(figure) ?? null }))
    .filter(
      (each) =>
        each.before !== each.after &&
        !(Math.abs((each.after ?? Number.NaN) / (each.before ?? Number.NaN) - 1) < ROUNDING),
    );
}

export function describeChanges(changes: Correction['changes']): string {
  const shown = (value: number | null, unit: string): string =>
    value === null ? 'unknown' : formatFigure(value, unit);
  const each = changes.map(
    ({ figure, unit, before, after }) => `${figure} from ${shown(before, unit)} to ${shown(after, unit)}`,
  );
  return each.length > 0 ? `That changed ${each.join('; ')}.` : 'That changed none of the main figures.';
}

export function describeCorrection({ factor, from, to }: Pick<Correction, 'factor' | 'from' | 'to'>): string {
  const period = `${from} to ${to}`.replaceAll('.000Z', 'Z');
  return factor === null ? `strike of ${period}` : `rescaling of ${period} by ${formatNumber(factor, 7)}`;
}

export function remarksOn({ effect, coarsestS, usedFormer }: Reckoned): string[] {
  const remarks: [holds: boolean, text: string][] = [
    [
      coarsestS > 1,
      `The period was widened to a whole slice of ${formatDuration(coarsestS)}, since finer ones are no longer kept.`,
    ],
    [
      usedFormer,
      'Part of the history is from before this store had slices. For that part, cycles, top speed and worst moments are approximate.',
    ],
    [
      effect.factor > 0,
      'Rescaled fatigue and cycle counts come from classed cycles, and are approximate. Shocks and releases are not counted again.',
    ],
    [
      true,
      'The classes of the load spectrum and the rainflow matrix are approximate. Alarms and waveforms stay as they were.',
    ],
  ];
  return remarks.flatMap(([holds, text]) => (holds ? text : []));
}
