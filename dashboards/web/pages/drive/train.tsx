import type { VNode } from 'preact';
import { inWords } from '../../../../src/alarms/titles.js';
import type { PartSummary } from '../../../../src/messages/part.js';
import type { Train } from '../../../../src/messages/train.js';
import { describeModes, describeRinging, disagrees } from '../../../../src/parts/describe-train.js';
import { soonest } from '../../../../src/parts/wear/lives.js';
import { TONE_OF_CHECK, wearOf } from '../../assessment.js';
import { Panel } from '../../controls/panel.js';
import { Flagged, Meter, Status } from '../../controls/status.js';
import { number, percent } from '../../format.js';
import { Due, hoursLeft } from './life.js';

/** Side views in a box of 48 by 48, with the shaft line at half height. */
const SHAPES = {
  bearing: 'M14 4h20v14H14zM14 30h20v14H14zM0 18h48v12H0zM24 7a4 4 0 1 0 .01 0zM24 33a4 4 0 1 0 .01 0z',
  gear: 'M0 19h48v10H0zM16 2h16v44H16zM16 8h16M16 40h16M20 2v6M24 2v6M28 2v6M20 40v6M24 40v6M28 40v6',
  shaft: 'M0 19h20q4 0 4-5h24v20H24q0-5-4-5H0z',
  joint:
    'M0 19h6v10H0zM42 19h6v10h-6zM6 12h10l4 8h8l4-8h10v24H32l-4-8h-8l-4 8H6zM12 21a3 3 0 1 0 .01 0zM36 21a3 3 0 1 0 .01 0z',
  coupling: 'M0 19h10v10H0zM38 19h10v10H38zM10 8h11v32H10zM27 8h11v32H27zM21 13h6v22h-6z',
  inertia: 'M0 24h17M31 24h17M17 6h14v36H17z',
  spring: 'M0 24h9l3-8 6 16 6-16 6 16 6-16 3 8h9',
};
type Shape = keyof typeof SHAPES;

const SHAPE_OF_FAMILY: Record<string, Shape> = { 'rolling-bearing': 'bearing', gear: 'gear', shaft: 'shaft' };

function shapeOf({ family, bearingLife, fatigue }: PartSummary): Shape {
  return SHAPE_OF_FAMILY[family] ?? (bearingLife || fatigue ? 'joint' : 'coupling');
}

function Drawing({ shape }: { shape: Shape }): VNode {
  return (
    <span class={`drawing ${shape}`}>
      <svg viewBox="0 0 48 48" aria-hidden="true">
        <path d={SHAPES[shape]} />
      </svg>
    </span>
  );
}

/** As the configuration lists them, except that those in the chain keep the chain's order among themselves. */
function inOrder(parts: PartSummary[], train: Train | null | undefined): PartSummary[] {
  const chained = [...new Set(train?.chain.flatMap(({ name }) => parts.find(({ id }) => id === name) ?? []))];
  let next = 0;
  return parts.map((part) => (chained.includes(part) ? chained[next++] : part));
}

function Member({ part, isFirst }: { part: PartSummary; isFirst: boolean }): VNode {
  const wearing = soonest(wearOf(part));
  const tone = TONE_OF_CHECK[part.status];
  return (
    <li class={isFirst ? 'due-first' : undefined}>
      <Drawing shape={shapeOf(part)} />
      <div>
        <h3>
          {part.id} {isFirst && <span class="tag">Due first</span>}
        </h3>
        <p class="hint">{part.model}</p>
        <Meter share={part.utilisation} tone={tone} />
        <p>
          <Flagged tone={tone}>{part.closestRule ? percent(part.utilisation) : 'not rated'}</Flagged>{' '}
          {part.closestRule && inWords(part.closestRule)}
          {part.closestRule && part.status === 'not-rated' && ', not fully rated'}
        </p>
        {wearing && (
          <p>
            <strong>{hoursLeft(wearing.life)}</strong> left
            <span class="hint">
              <Due {...wearing} />
            </span>
          </p>
        )}
      </div>
    </li>
  );
}

function Chain({ train }: { train: Train }): VNode {
  return (
    <div class="chain">
      <h3>Torsional chain, referred to the measured shaft</h3>
      <ol>
        {train.chain.map(({ kind, value, name }, i) => (
          <li key={i}>
            <Drawing shape={kind} />
            <div>
              <p>{name ?? kind}</p>
              <p class="hint">
                {kind === 'inertia' ? `${number(value, 3)}\u00a0kg·m²` : `${number(value / 1000, 3)}\u00a0kN·m/rad`}
              </p>
            </div>
          </li>
        ))}
      </ol>
      <p>
        Modes at <strong>{describeModes(train)}</strong>.{' '}
        {disagrees(train) ? <Status tone="low">{describeRinging(train)}</Status> : describeRinging(train)}
      </p>
    </div>
  );
}

/** A single part needs no drawing. */
export function TrainPanel({ parts, train }: { parts: PartSummary[]; train?: Train | null }): VNode | null {
  if (parts.length < 2 && !train) return null;
  const first = soonest(parts.flatMap(wearOf))?.part;
  return (
    <Panel title="Drive train" hint="Each part with the rule that is closest to its limit, and its shortest life">
      <div class="train">
        <ol>
          {inOrder(parts, train).map((part) => (
            <Member key={part.id} part={part} isFirst={part === first} />
          ))}
        </ol>
        {train && <Chain train={train} />}
      </div>
    </Panel>
  );
}
