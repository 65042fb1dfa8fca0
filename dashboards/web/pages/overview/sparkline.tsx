import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Trend } from '../../../../src/messages/trend.js';
import { torqueSizeNm } from '../../assessment.js';
import { extent } from '../../charts/axes.js';
import { timeOfDay, torque, torqueUnit } from '../../format.js';
import { api, get } from '../../state/api.js';
import { showSoon } from '../../state/connection.js';
import { type Drive, plant, usePlant } from '../../state/plant.js';
import { RECENT_SPAN_MS, type Step } from '../../state/recent-load.js';

const SIZE = 1000;

/** Three requests at a time, so that 64 drives do not keep the gateway from its samples. */
const lanes = Array.from({ length: 3 }, () => Promise.resolve());

function fill({ id, recent }: Drive): void {
  if (recent.asked) return;
  recent.asked = true;
  const filled = lanes[0].then(async () => {
    if (plant.value.drives?.get(id)?.recent !== recent) return;
    const to = plant.value.nowMs();
    const query = { from: to - RECENT_SPAN_MS, to, points: RECENT_SPAN_MS / 1000 + 1 };
    await get<Trend>(api(['drives', id, 'trend'], query)).then(
      (trend) => recent.fillFrom(trend),
      () => Object.assign(recent, { asked: false }),
    );
    showSoon();
  });
  lanes.shift();
  lanes.push(filled);
}

/** It is scaled to the signal, since the meter beside it already shows the limit. The limit is drawn once it is near. */
export function Sparkline({ drive }: { drive: Drive }): VNode {
  const endMs = usePlant().chartEndMs();
  useEffect(() => fill(drive), [drive]);
  const [cursor, setCursor] = useState<number | null>(null);
  const stretches = drive.recent.stretches();
  const limitNm = drive.peakRatingNm ?? 0;
  const [low, high] = extent(drive.recent.extremesNm(), [0, limitNm / 10]) ?? [0, 1];
  const margin = (high - low) / 25 || 1;
  const x = (timeMs: number): number => Math.round(SIZE * (1 - (endMs - timeMs) / RECENT_SPAN_MS));
  const y = (torqueNm: number): number => Math.round((SIZE * (high + margin - torqueNm)) / (high - low + 2 * margin));
  const outline = (top: (step: Step) => number, bottom: (step: Step) => number): string =>
    stretches
      .map((steps) => {
        const edge = (level: (step: Step) => number): string[] =>
          steps.map((step) => `${x((step.fromMs + step.toMs) / 2)} ${y(level(step))}`);
        return `M${[...edge(top), ...edge(bottom).reverse()].join('L')}z`;
      })
      .join('');
  const levels = (...torquesNm: number[]): string => torquesNm.map((level) => `M0 ${y(level)}H${SIZE}`).join('');
  function reading(along: number): string {
    const atMs = endMs - (1 - along) * RECENT_SPAN_MS;
    const step = stretches
      .find((steps) => steps[0].fromMs <= atMs && steps[steps.length - 1].toMs >= atMs)
      ?.find(({ toMs }) => toMs >= atMs);
    const unit = torqueUnit(torqueSizeNm(drive));
    return `${timeOfDay(atMs)} · ${step ? `${torque(step.minNm, unit)} to ${torque(step.maxNm, unit)}` : 'not measured'}`;
  }
  function follow({ clientX, currentTarget }: PointerEvent): void {
    const { left, width } = (currentTarget as HTMLElement).getBoundingClientRect();
    setCursor((clientX - left) / width);
  }
  return (
    <div class="spark" onPointerMove={follow} onPointerLeave={() => setCursor(null)}>
      <svg class="sparkline" viewBox={`0 0 ${SIZE} ${SIZE}`} preserveAspectRatio="none" aria-hidden="true">
        <path class="spark-zero" d={levels(0)} />
        <path
          class="spark-area"
          d={outline(
            ({ maxNm }) => Math.max(0, maxNm),
            ({ minNm }) => Math.min(0, minNm),
          )}
        />
        <path
          class="spark-trace"
          d={outline(
            ({ maxNm }) => maxNm,
            ({ minNm }) => minNm,
          )}
        />
        {limitNm > 0 && <path class="spark-limit" d={levels(limitNm, -limitNm)} />}
        {cursor !== null && <path class="spark-cursor" d={`M${SIZE * cursor} 0V${SIZE}`} />}
      </svg>
      {cursor !== null && (
        <div class="tooltip" role="tooltip">
          {reading(cursor)}
        </div>
      )}
    </div>
  );
}
