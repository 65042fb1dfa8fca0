/** What the last snapshot looked like. */
import type { VNode } from 'preact';
import type { BearingEvidence, GearEvidence } from '../../../../../src/messages/diagnosis.js';
import { FAULT_NAMES } from '../../../../../src/messages/fault-names.js';
import { extent, roomy } from '../../../charts/axes.js';
import { Chart } from '../../../charts/chart.js';
import { number, withUnit } from '../../../format.js';

export const CHART_HEIGHT = 210;
export const decibels = (value: number | undefined): string =>
  withUnit(value === undefined ? number(null) : value.toFixed(1), 'dB');

const nearest = (values: number[], at: number): number => Math.max(0, Math.min(values.length - 1, Math.round(at)));

export function EnvelopeSpectrum({ envelope, findings, thresholdDb }: BearingEvidence): VNode {
  const { levelsDb, orderStep, marks, bandHz } = envelope;
  const orders = levelsDb.map((_, i) => i * orderStep);
  const harmonics = findings
    .slice(0, 1)
    .flatMap(({ fault, order }) => [2, 3, 4, 5].map((h) => h * order * (fault === 'rolling-element' ? 2 : 1)));
  return (
    <figure>
      <figcaption>Envelope spectrum of {bandHz.map(Math.round).join(' to ')} Hz</figcaption>
      <Chart
        label="Envelope spectrum, with the fault orders"
        height={CHART_HEIGHT}
        x={{ label: 'Order, per turn of the bearing', span: [0, orders.length * orderStep] }}
        y={{ label: 'Over the noise, dB', span: roomy([0, 1.25 * Math.max(thresholdDb, ...levelsDb)]) }}
        draw={(canvas) => {
          const { muted, text, trace } = canvas.palette;
          for (const [i, { fault, order }] of marks.toSorted((a, b) => a.order - b.order).entries()) {
            canvas.upright(order, '', { colour: muted, dashed: true });
            canvas.label(FAULT_NAMES[fault], canvas.x(order) + 2, canvas.area.top + 15 * (i % 3), text);
          }
          for (const [i, order] of harmonics.entries())
            canvas.upright(order, `${i + 2}\u00a0×`, { colour: muted, dotted: true }, 'top');
          canvas.line(orders, levelsDb, { colour: trace });
          canvas.level(thresholdDb, `Threshold ${decibels(thresholdDb)}`, { colour: text, dashed: true }, 'right');
        }}
        tip={(order) => {
          const i = nearest(orders, order / orderStep);
          return { title: `Order ${number(orders[i], 3)}`, rows: [['Over the noise', decibels(levelsDb[i])]] };
        }}
        data={() => ({ order: orders, 'over the noise [dB]': levelsDb })}
      />
    </figure>
  );
}

export function GearAverage({ averageG, residualG, ordersG, teeth, turns }: GearEvidence): VNode {
  const angles = averageG.map((_, i) => (360 * i) / averageG.length);
  return (
    <>
      <figure>
        <figcaption>Synchronous average of {turns} turns, and in front what is left without its mesh</figcaption>
        <Chart
          label="Synchronous average over one turn"
          height={CHART_HEIGHT}
          x={{ label: 'Angle, degrees', span: [0, 360] }}
          y={{ label: 'Acceleration, g', span: roomy(extent(averageG, residualG)) }}
          draw={(canvas) => {
            canvas.line(angles, averageG, { colour: canvas.palette.bar });
            canvas.line(angles, residualG, { colour: canvas.palette.trace, width: 1.5 });
          }}
          tip={(angle) => {
            const i = nearest(angles, (angle * angles.length) / 360);
            const inG = (values: number[]): string => withUnit(number(values[i], 3), 'g');
            return {
              title: `${Math.round(angles[i])}°`,
              rows: [
                ['Average', inG(averageG)],
                ['Without its mesh', inG(residualG)],
              ],
            };
          }}
          data={() => ({ 'angle [deg]': angles, 'average [g]': averageG, 'residual [g]': residualG })}
        />
      </figure>
      <figure>
        <figcaption>Mesh harmonics of {teeth} teeth, and their sidebands</figcaption>
        <Chart
          label="Mesh harmonics and sidebands"
          height={CHART_HEIGHT}
          x={{ label: 'Order, per turn of the wheel', span: [0, ordersG.length] }}
          y={{ label: 'Amplitude, g', span: roomy(extent(ordersG)) }}
          draw={(canvas) => {
            for (const [order, amplitude] of ordersG.entries())
              canvas.block([order - 0.3, order + 0.3], [0, amplitude], canvas.palette.trace);
          }}
          tip={(order) => {
            const i = nearest(ordersG, order);
            return { title: `Order ${i}`, rows: [['Amplitude', withUnit(number(ordersG[i], 3), 'g')]] };
          }}
          data={() => ({ order: ordersG.map((_, order) => order), 'amplitude [g]': ordersG })}
        />
      </figure>
    </>
  );
}
