/** A family that the product does not have, written as a new one would be. It brings two lives and a rule on peaks. */
import { combine } from '../../src/parts/behaviour.js';
import { family } from '../../src/parts/family.js';
import { lifeRule } from '../../src/parts/rules/life.js';
import { peakRule } from '../../src/parts/rules/torque.js';
import { DUE_SETTINGS } from '../../src/parts/wear/due.js';
import { DutyWear } from '../../src/parts/wear/duty-wear.js';

/** A nut lasts a million turns at its dynamic torque, by the cube law. */
function nutLife(rating, rule) {
  const law = { exponent: 3, perDuty: 1 / (60e6 * rating.value ** 3) };
  const wear = {
    rule,
    title: 'nut life',
    assumption: 'The nut wears by the cube law.',
    exponent: 3,
    meter: (part) => new DutyWear(part, law),
    lifeH: ([{ torqueNm, speedRpm }]) => (1e6 * (rating.value / torqueNm) ** 3) / (60 * speedRpm),
  };
  return { rules: [lifeRule(wear, rating, 'Replace the nut')], wear: [wear] };
}

/** Grease lasts for 1000 hours, whatever the load. This meter is the family's own. */
function greaseLife() {
  const meter = () => {
    let seconds = 0;
    return {
      rated: true,
      add({ holdS }, from, to) {
        for (let i = from; i < to; i++) seconds += holdS[i];
      },
      inHand: () => [seconds / 3.6e6, seconds, seconds],
      startFrame() {
        seconds = 0;
      },
      save: () => ({ seconds }),
      restore(state) {
        seconds = state.seconds;
      },
    };
  };
  const wear = { rule: 'grease', title: 'grease life', assumption: 'Grease lasts 1000 h.', meter };
  return { rules: [lifeRule(wear, { symbol: '', value: 1, supply: '' }, 'Grease the screw')], wear: [wear] };
}

export const ballScrews = family({
  name: 'ball-screw',
  title: 'Ball screws',
  symbols: { dynamicTorque: 'M_a', bucklingTorque: 'M_b' },
  ratings: {
    dynamicTorque: { kind: 'torque', above: 0, about: 'Torque that the nut bears for a million turns' },
    bucklingTorque: { kind: 'torque', above: 0, about: 'Torque at which the screw buckles' },
  },
  settings: { ...DUE_SETTINGS, nutRule: { choices: ['nut-wear', 'bearing-life'], about: 'The name of its life' } },
  sizingSettings: {},
  models: [{ name: 'acme BS 40', series: 'acme BS', ratings: { dynamicTorque: 100, bucklingTorque: 500 } }],
  build: ({ rated, config }) =>
    combine(
      { ...peakRule(rated.limit('bucklingTorque'), 'Check the screw for a bend'), name: 'buckling' },
      nutLife(rated.limit('dynamicTorque'), config.nutRule ?? 'nut-wear'),
      greaseLife(),
    ),
});
