import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Trend } from '../../../../src/messages/trend.js';
import { torqueSizeNm } from '../../assessment.js';
import type { AxisRange } from '../../charts/axes.js';
import type { Canvas } from '../../charts/canvas.js';
import { Envelope, traceLimits } from '../../charts/envelope.js';
import { unzoom, ZoomButtons, zoomedSpan, zoomTo } from '../../charts/zoom.js';
import { Button, LinkButton } from '../../controls/buttons.js';
import { OutOfDate, Panel } from '../../controls/panel.js';
import { dateTime, duration, known, timeOfDay, torqueUnit } from '../../format.js';
import { api } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { place } from '../../state/place.js';
import { type Drive, usePlant } from '../../state/plant.js';
import { LIVE_SPAN_MS, NO_TRACE, type Slices, slicesOf } from '../../state/slices.js';
import { useFetched } from '../../state/use-fetched.js';
import { useLiveTrace } from '../../state/use-live-trace.js';
import { useRawSamples } from '../../state/use-raw-samples.js';
import { PeriodPicker } from './period-picker.js';
import { overlayOf, usePeriod, useSide } from './periods.js';

const POINTS = 900;
const SHORTEST_SPAN_MS = 200;
const LONGEST_SPAN_MS = 10 * 365 * 86_400_000;

/** Where all that was measured begins, as far as this trend shows it. A shorter trend then shows it more closely. */
function startOfAll({ timeMs, maxNm }: Trend): number | undefined {
  const first = maxNm.findIndex(known);
  return first > maxNm.length / 20 ? timeMs[first] : undefined;
}

function endedWithGap({ timeMs, minNm, maxNm, speedRpm }: Slices): Slices {
  if (timeMs.length === 0) return NO_TRACE;
  return {
    timeMs: [...timeMs, timeMs[timeMs.length - 1] + 1],
    minNm: [...minNm, null],
    maxNm: [...maxNm, null],
    speedRpm: [...speedRpm, null],
  };
}

/**
 * The last minute comes from the live trace. Pausing fixes the span in the URL. It then shows the raw samples while the
 * gateway has them, and otherwise the trace that it kept or the trend.
 */
export function TorquePanel({ drive }: { drive: Drive }): VNode {
  const plant = usePlant();
  const { query } = useCell(place);
  const period = usePeriod(drive, '1min');
  const [firstMs, setFirstMs] = useState(0);
  const startMs = period.key === 'all' ? firstMs : 0;
  const startAt = (nowMs: number): number => Math.max(startMs, nowMs - period.lengthMs);
  const zoomed = zoomedSpan(query);
  const [fit, setFit] = useState(false);
  const running = period.key === '1min';
  const trace = useLiveTrace(drive.id, running);
  const raw = useRawSamples(drive.id, zoomed);

  const nowMs = plant.chartEndMs();
  const span: AxisRange = zoomed ?? [startAt(nowMs), nowMs];
  const lastMs = trace.timeMs[trace.timeMs.length - 1];
  const fromTrace = running || (zoomed !== null && span[0] > lastMs - LIVE_SPAN_MS - 2000 && span[1] < lastMs + 2000);
  const trendUrl = (): string => {
    const [from, to] = zoomed ?? [startAt(plant.nowMs()), plant.nowMs()];
    return api(['drives', drive.id, 'trend'], { from: Math.floor(from), to: Math.ceil(to), points: POINTS });
  };
  const everyS = zoomed ? undefined : Math.min(60, Math.max(2, period.lengthMs / 1000 / POINTS));
  const history = useFetched<Trend>(fromTrace || raw.slices ? null : trendUrl, {
    news: `${period.own.id} ${startMs}`,
    everyS,
  });
  const earliestMs = period.key === 'all' && history.data?.timeMs[0] !== undefined && startOfAll(history.data);
  // An answer for a shorter period may still be on screen, and says nothing of where all begins.
  if (earliestMs && earliestMs > firstMs && Number(history.data?.timeMs[0]) <= span[0]) setFirstMs(earliestMs);
  const compared = useSide<Trend>(period.other, 'trend', {
    query: { points: POINTS, ...(startMs > 0 && { from: startMs }) },
    everyS,
  });
  const overlay = overlayOf(period, compared.data && slicesOf(compared.data));

  const lost = running && plant.connected && !plant.isLive(drive);
  const coarse = fromTrace ? (lost ? endedWithGap(trace) : trace) : history.data ? slicesOf(history.data) : NO_TRACE;
  const slices = raw.slices && raw.lost ? endedWithGap(raw.slices) : (raw.slices ?? coarse);
  const unit = torqueUnit(torqueSizeNm(drive));
  const zoom = (wanted: AxisRange): void =>
    zoomTo(wanted, [nowMs - LONGEST_SPAN_MS, nowMs], Math.min(SHORTEST_SPAN_MS, raw.shortestMs(wanted)));
  const simulatedUntilMs = Date.parse(plant.demo?.simulatedHistoryUntil ?? '');
  const simulated = span[0] < simulatedUntilMs ? ` · simulated history until ${timeOfDay(simulatedUntilMs)}` : '';
  const annotate = (canvas: Canvas): void => {
    if (simulated) canvas.upright(simulatedUntilMs, '', { colour: canvas.palette.muted, dashed: true });
  };

  const steps = !fromTrace && history.data ? ` in steps of ${duration(history.data.stepS)}` : '';
  const detail = raw.slices ? ' · raw samples' : steps;
  const tools = (
    <>
      <ZoomButtons span={span} onZoom={zoom} />
      <Button pressed={fit} label="Scale to the signal and not to the limits" onClick={() => setFit(!fit)}>
        Fit
      </Button>
      {raw.slices && (
        <LinkButton icon="download" href={api(['drives', drive.id, 'samples', 'csv'], { from: span[0], to: span[1] })}>
          Samples
        </LinkButton>
      )}
      <Button icon={zoomed ? 'play' : 'pause'} primary={zoomed !== null} onClick={zoomed ? unzoom : () => zoom(span)}>
        {zoomed ? 'Resume' : 'Pause'}
      </Button>
    </>
  );
  function state(): string {
    if (zoomed) return `Paused at ${dateTime(span[1])}`;
    if (!plant.connected) return 'Stale';
    if (!running) return 'History';
    return lost ? 'No signal' : 'Live';
  }
  return (
    <>
      <PeriodPicker period={period} />
      <Panel title="Torque" hint={state() + detail + (zoomed ? raw.reach : '') + simulated} tools={tools}>
        <OutOfDate from={history.error ? history : compared} />
        <Envelope
          {...{ slices, span, unit, fit, annotate }}
          overlay={overlay && { ...overlay, earlierMs: period.other?.earlierMs ?? 0 }}
          complete={lost || raw.lost}
          limits={traceLimits(drive.parts, unit)}
          thresholds={drive.thresholds}
          onZoom={zoom}
          onUnzoom={unzoom}
        />
      </Panel>
    </>
  );
}
