/** Rules of the form: torque · factors ≤ rating. */
import { formatNumber, formatTorque } from '../../signal/format.js';
import type { Demand } from '../demand.js';
import type { Limit } from '../ratings.js';
import { needs, type Rule, WARN_AT_LOAD } from '../rule.js';
import { type Factor, productOf, timesFactors } from './factors.js';

/** Slower samples cannot show the oscillations that harm a coupling, so finding none proves nothing. */
const LEAST_RATE_HZ = 50;

interface Measure extends Pick<Rule, 'nature' | 'reads' | 'missing'> {
  of(demand: Demand): number;
  text(demand: Demand): string;
}

export const SHOCKS_LEFT_OUT = 'peak, or the shocks to estimate it from';

export function missingPeak({ peakNm, shocksLeftOut }: Demand): string[] {
  return shocksLeftOut === 1 ? [SHOCKS_LEFT_OUT] : needs(peakNm, 'a torque signal');
}

const PEAK: Measure = {
  nature: 'instant',
  reads: ['peakNm'],
  of: ({ peakNm }) => peakNm,
  text: ({ peakNm }) => `peak ${formatTorque(peakNm)}`,
  missing: missingPeak,
};

const NOMINAL: Measure = {
  nature: 'lasting',
  reads: ['nominalNm'],
  of: ({ nominalNm }) => nominalNm,
  text: ({ nominalNm }) => `nominal ${formatTorque(nominalNm)}`,
  missing: ({ nominalNm }) => needs(nominalNm, 'a torque signal'),
};

const VIBRATORY: Measure = {
  nature: 'lasting',
  reads: ['vibratoryNm', 'frequencyHz', 'sampleRateHz'],
  of: ({ vibratoryNm }) => vibratoryNm,
  text: ({ vibratoryNm, frequencyHz }) =>
    formatTorque(vibratoryNm) + (frequencyHz > 0 ? ` at ${formatNumber(frequencyHz, 3)} Hz` : ' of oscillation'),
  missing: ({ vibratoryNm, sampleRateHz }) =>
    // A nominal 50 Hz must pass, whatever the rounding of its time stamps.
    sampleRateHz < 0.99 * LEAST_RATE_HZ
      ? [`a torque signal of at least ${LEAST_RATE_HZ} samples a second`]
      : needs(vibratoryNm, sampleRateHz > 0 ? 'a longer torque signal' : 'vibratory and frequency'),
};

function torqueRule(name: Rule['name'], measure: Measure, limit: Limit, factors: Factor[], advice: string): Rule {
  const factored = (demand: Demand): number => measure.of(demand) * productOf(factors, demand);
  return {
    name,
    unit: 'Nm',
    nature: measure.nature,
    reads: [...measure.reads, ...factors.flatMap(({ reads }) => reads)],
    warnAt: WARN_AT_LOAD,
    advice,
    limit: () => limit,
    demand: factored,
    offTable: (demand) => factors.some((factor) => factor.offTable?.(demand)),
    missing: (demand) => [...measure.missing(demand), ...factors.flatMap((factor) => factor.missing(demand))],
    arithmetic: (demand) =>
      factors.length === 0 || measure.of(demand) === 0
        ? measure.text(demand)
        : `${measure.text(demand)}${timesFactors(factors, demand)} = ${formatTorque(factored(demand))}`,
  };
}

export function peakRule(limit: Limit, advice: string, factors: Factor[] = []): Rule {
  return torqueRule('peak-torque', PEAK, limit, factors, advice);
}

export function yieldRule(limit: Limit): Rule {
  return torqueRule('yield-torque', PEAK, limit, [], 'The shaft may be bent or twisted: inspect it before it runs on');
}

export function slipRule(limit: Limit, advice: string): Rule {
  return torqueRule('slip', PEAK, limit, [], advice);
}

export function nominalRule(limit: Limit, factors: Factor[]): Rule {
  return torqueRule('nominal-torque', NOMINAL, limit, factors, 'Lower the lasting load or fit a larger size');
}

export function vibratoryRule(limit: Limit, factors: Factor[]): Rule {
  const advice = 'Look for resonance or misfiring, and inspect the elastic element for heat damage';
  return torqueRule('vibratory-torque', VIBRATORY, limit, factors, advice);
}
