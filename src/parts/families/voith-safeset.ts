/** The Voith SafeSet torque limiter. Its release torque is set on site, so the user gives it. */
import { formatTorque } from '../../signal/format.js';
import { family } from '../family.js';
import type { Limit } from '../ratings.js';
import type { Rule } from '../rule.js';
import { slipRule } from '../rules/torque.js';

function releaseRule(setting: Limit): Rule {
  const limit = { symbol: 'the alarm level of', value: setting.value > 0 ? 1 : Number.NaN, supply: setting.supply };
  return {
    name: 'release',
    unit: 'count',
    nature: 'cycle',
    reads: ['released'],
    strict: true,
    needsSignal: true,
    warnAt: Number.POSITIVE_INFINITY,
    advice: 'Stop the drive, find the cause, then fit new shear tubes and pressurise the coupling again',
    limit: () => limit,
    demand: ({ released }) => released,
    missing: () => [],
    arithmetic: ({ released }) =>
      released > 0
        ? `1 release: torque collapsed from near ${formatTorque(setting.value)} without a stop`
        : 'no release',
  };
}

export const voithSafeSet = family({
  name: 'voith-safeset',
  title: 'Voith SafeSet torque limiters',
  symbols: { slipTorque: 'release torque' },
  settings: {},
  sizingSettings: {},
  models: [
    {
      name: 'voith SafeSet',
      series: 'voith SafeSet',
      ratings: {},
      remark: 'Give the release torque as ratings.slipTorque',
    },
  ],
  build({ rated }) {
    const setting = rated.limit('slipTorque');
    const margin = slipRule(setting, 'Check whether the limiter has released, and its pressure');
    return { rules: [{ ...margin, strict: true }, releaseRule(setting)], releaseNm: rated.values.slipTorque };
  },
});
