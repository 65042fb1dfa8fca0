import type { VNode } from 'preact';
import type { Trend } from '../../../../src/messages/trend.js';
import { runs } from '../../charts/canvas.js';
import { torqueSpan } from '../../charts/envelope.js';
import { api } from '../../state/api.js';
import { type Drive, usePlant } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';

const SPAN_S = 300;

function Shapes({ trend, limitNm }: { trend: Trend; limitNm: number | null }): VNode {
  const { minNm, maxNm } = trend;
  const [low, high] = torqueSpan(trend, limitNm ? [{ text: '', torqueNm: limitNm, peak: true }] : []);
  const y = (torqueNm: number | null): number => Math.round((1000 * (high - Number(torqueNm))) / (high - low));
  const outline = runs(maxNm).map(([first, last]) => {
    const edge = (column: (number | null)[]): string[] =>
      column.slice(first, last + 1).map((value, i) => `${first + i + 0.5} ${y(value)}`);
    return `M${[...edge(maxNm), ...edge(minNm).reverse()].join('L')}z`;
  });
  return (
    <svg viewBox={`0 0 ${maxNm.length} 1000`} preserveAspectRatio="none" aria-hidden="true">
      <path class="spark-trace" d={outline.join('')} />
      {limitNm && (
        <path class="spark-limit" d={[limitNm, -limitNm].map((level) => `M0 ${y(level)}H${maxNm.length}`).join('')} />
      )}
    </svg>
  );
}

export function Sparkline({ drive }: { drive: Drive }): VNode {
  const plant = usePlant();
  const url = (): string => {
    const to = Math.round(plant.nowMs());
    return api(['drives', drive.id, 'trend'], { from: to - SPAN_S * 1000, to, points: SPAN_S + 1 });
  };
  const { data } = useFetched<Trend>(url, { everyS: 3 });
  return (
    <figure class="sparkline">
      {data && <Shapes trend={data} limitNm={drive.peakRatingNm} />}
      <figcaption>
        <span>5 min ago</span>
        <span>{plant.connected ? 'now' : 'stale'}</span>
      </figcaption>
    </figure>
  );
}
