import { formatNumber } from '../../signal/format.js';
import type { Demand } from '../demand.js';
import type { Limit, Rated } from '../ratings.js';
import { formatFigure, needs, type Rule, WARN_AT_OPERATING_POINT } from '../rule.js';
import type { Settings, Values } from '../settings.js';
import { type Factor, productOf, timesFactors } from './factors.js';

export const ALIGNMENT_SETTINGS = {
  axialOffset: { kind: 'length', min: 0, about: 'Axial misalignment' },
  radialOffset: { kind: 'length', min: 0, about: 'Radial or parallel misalignment' },
  speedFactor: { kind: 'number', above: 0, max: 10, about: 'S_n on radial and angular misalignment, from the maker' },
} as const satisfies Settings;

const RATED_RPM = 1500;
/** A governor lets a 1500 rpm engine wander by this much. */
const SPEED_TOLERANCE = 1.05;
const WHOLE: Limit = { symbol: 'the permitted', value: 1, supply: '' };

export const ALIGNMENT_ADVICE = 'Align the shafts again';

function speedFactor(given: number | undefined): Factor {
  return {
    symbol: 'S_n',
    reads: ['topSpeedRpm'],
    value: () => given ?? 1,
    missing: ({ topSpeedRpm }) => {
      if (given !== undefined) return [];
      const tooFast = topSpeedRpm > RATED_RPM * SPEED_TOLERANCE;
      return tooFast ? [`speedFactor (the ratings hold at ${RATED_RPM} rpm)`] : needs(topSpeedRpm, 'speed');
    },
  };
}

interface Direction {
  setting: string;
  unit: 'mm' | 'deg';
  of(demand: Demand): number;
  limit: Limit;
  factors: Factor[];
}

/** The axial, radial and angular shares of the permitted misalignment, added up. */
export function misalignmentRule(rated: Rated, config: Values<typeof ALIGNMENT_SETTINGS>, factors: Factor[]): Rule {
  const { axialOffset = Number.NaN, radialOffset = Number.NaN } = config;
  const turning = [...factors, speedFactor(config.speedFactor)];
  const directions: Direction[] = [
    { setting: 'axialOffset', unit: 'mm', of: () => axialOffset, limit: rated.limit('maxAxialOffset'), factors },
    {
      setting: 'radialOffset',
      unit: 'mm',
      of: () => radialOffset,
      limit: rated.limit('maxRadialOffset'),
      factors: turning,
    },
    { setting: 'angle', unit: 'deg', of: ({ angleDeg }) => angleDeg, limit: rated.limit('maxAngle'), factors: turning },
  ];
  const shareOf = ({ of, limit, factors }: Direction, demand: Demand): number =>
    (of(demand) * productOf(factors, demand)) / limit.value;
  const total = (demand: Demand): number => {
    let sum = Number.NaN;
    for (const direction of directions) {
      const share = shareOf(direction, demand);
      if (share >= 0) sum = (sum || 0) + share;
    }
    return sum;
  };
  const term = ({ of, unit, limit, factors }: Direction, demand: Demand): string =>
    `${formatFigure(of(demand), unit)}${timesFactors(factors, demand)} / ${limit.symbol} ${formatFigure(limit.value, unit)}`;
  return {
    name: 'misalignment',
    unit: 'share',
    nature: 'lasting',
    reads: ['angleDeg', ...turning.flatMap(({ reads }) => reads)],
    warnAt: WARN_AT_OPERATING_POINT,
    advice: ALIGNMENT_ADVICE,
    limit: () => WHOLE,
    demand: total,
    missing: (demand) => [
      ...directions.flatMap(({ of, setting, limit }) => [
        ...needs(of(demand), setting),
        ...needs(limit.value, limit.supply),
      ]),
      ...turning.flatMap((factor) => factor.missing(demand)),
    ],
    arithmetic: (demand) => {
      const terms = directions.filter((direction) => shareOf(direction, demand) >= 0).map((each) => term(each, demand));
      return `${terms.join(' + ')} = ${formatNumber(total(demand) * 100)} %`;
    },
  };
}
