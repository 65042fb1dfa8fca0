/** Speed, angle and temperature. */
import { larger } from '../../analysis/figures.js';
import type { Demand } from '../demand.js';
import type { Limit, Rated } from '../ratings.js';
import { formatFigure, needs, type Rule, WARN_AT_OPERATING_POINT } from '../rule.js';

function ceilingRule(name: 'speed' | 'angle', reads: 'speedRpm' | 'angleDeg', limit: Limit, advice: string): Rule {
  const unit = name === 'speed' ? 'rpm' : 'deg';
  return {
    name,
    unit,
    nature: 'lasting',
    reads: [reads],
    warnAt: WARN_AT_OPERATING_POINT,
    advice,
    limit: () => limit,
    demand: name === 'speed' ? ({ speedRpm }) => speedRpm : ({ angleDeg }) => angleDeg,
    missing: (demand) => needs(demand[reads], name),
    arithmetic: (demand) => `${name} ${formatFigure(demand[reads], unit)}`,
  };
}

export function speedRule(rated: Rated): Rule {
  return ceilingRule('speed', 'speedRpm', rated.limit('maxSpeed'), 'Lower the speed');
}

/** `secondDeg`, the angle of a shaft's other joint, may break it while the first is not known. */
export function angleRule(rated: Rated, secondDeg = Number.NaN): Rule {
  const rule = ceilingRule('angle', 'angleDeg', rated.limit('maxAngle'), 'Check the alignment of the two shafts');
  const worse = ({ angleDeg }: Demand): number => larger(angleDeg, secondDeg);
  const joint = (demand: Demand): string => (worse(demand) === secondDeg ? ' at the second joint' : '');
  return {
    ...rule,
    demand: worse,
    arithmetic: (demand) => `angle ${formatFigure(worse(demand), 'deg')}${joint(demand)}`,
  };
}

/** Temperature / limit. For a limit near 0 °C that ratio means nothing, so the margin is taken as a share of 10 K. */
function shareOfLimit(beyondK: number, limitC: number): number {
  return Math.max(0, 1 + beyondK / Math.max(10, Math.abs(limitC)));
}

export function temperatureRule(rated: Rated): Rule {
  const [floor, ceiling] = [rated.limit('minTemperature'), rated.limit('maxTemperature')];
  const heat = ({ hottestC }: Demand): number => shareOfLimit(hottestC - ceiling.value, ceiling.value);
  const cold = ({ coldestC }: Demand): number => shareOfLimit(floor.value - coldestC, floor.value);
  const below = (demand: Demand): boolean => cold(demand) > (Number.isNaN(ceiling.value) ? 1 : heat(demand));
  const temperature = (demand: Demand): number => (below(demand) ? demand.coldestC : demand.hottestC);
  return {
    name: 'temperature',
    unit: '°C',
    nature: 'lasting',
    reads: ['hottestC', 'coldestC'],
    warnAt: WARN_AT_OPERATING_POINT,
    advice: 'Check the temperature and the ventilation at the part',
    below,
    limit: (demand) => (below(demand) ? floor : ceiling),
    demand: temperature,
    utilisation: (demand) => (below(demand) ? cold(demand) : heat(demand)),
    missing: ({ hottestC }) => needs(hottestC, 'temperature'),
    arithmetic: (demand) => `temperature ${formatFigure(temperature(demand), '°C')}`,
  };
}
