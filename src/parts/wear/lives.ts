/** Where the lives of a part stand in its summary. */
import type { GearLife, Life, PartSummary } from '../../messages/part.js';

/** These two have the summary's fields `bearingLife` and `fatigue`. Every other life stands in `otherLives`. */
export const BEARING_LIFE = { rule: 'bearing-life', title: 'rated bearing life' };
export const FATIGUE_LIFE = { rule: 'fatigue-damage', title: 'estimated fatigue life' };

/** These stand in `otherLives`, and once more in the field `gear`. */
export const TOOTH_LIVES = {
  root: { rule: 'root-damage', title: 'tooth root life' },
  flank: { rule: 'flank-damage', title: 'tooth flank life' },
};

export function gearOf({ otherLives = [] }: LifeFields): PartSummary['gear'] {
  const [root, flank] = Object.values(TOOTH_LIVES).map((own) => otherLives.find(({ rule }) => rule === own.rule));
  if (!root || !flank) return null;
  const unnamed = ({ rule: _rule, title: _title, ...life }: typeof root): GearLife => life as GearLife;
  return { root: unnamed(root), flank: unnamed(flank) };
}

export type LifeFields = Pick<PartSummary, 'bearingLife' | 'fatigue' | 'otherLives'>;

export interface NamedLife {
  rule: string;
  title: string;
  life: Life;
}

export function lifeFields(lives: NamedLife[]): LifeFields {
  const [bearings, fatigue] = [BEARING_LIFE, FATIGUE_LIFE].map((own) => lives.find(({ rule }) => rule === own.rule));
  const others = lives.filter((each) => each !== bearings && each !== fatigue);
  return {
    bearingLife: bearings?.life ?? null,
    fatigue: (fatigue?.life ?? null) as PartSummary['fatigue'],
    ...(others.length > 0 && { otherLives: others.map(({ life, ...name }) => ({ ...name, ...life })) }),
  };
}

export function livesIn({ bearingLife, fatigue, otherLives = [] }: LifeFields): NamedLife[] {
  return [
    ...(bearingLife ? [{ ...BEARING_LIFE, life: bearingLife }] : []),
    ...(fatigue ? [{ ...FATIGUE_LIFE, life: fatigue }] : []),
    ...otherLives.map(({ rule, title, ...life }) => ({ rule, title, life })),
  ];
}

/** The life that is due first. Among those without a date, the one with the fewest running hours left. */
export function soonest<Entry extends { life: Life }>(entries: Entry[]): Entry | undefined {
  const days = ({ life }: Entry): number => life.due?.days ?? Number.MAX_VALUE;
  return entries
    .filter(({ life }) => life.due !== null || life.remainingH !== null)
    .sort((a, b) => days(a) - days(b) || Number(a.life.remainingH) - Number(b.life.remainingH))[0];
}
