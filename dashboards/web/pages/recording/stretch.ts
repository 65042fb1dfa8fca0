import type { ViewedRecording } from '../../../../src/messages/view.js';
import type { AxisRange } from '../../charts/axes.js';
import { shortestSpanMs, zoomedSpan, zoomTo } from '../../charts/zoom.js';
import { api } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { place } from '../../state/place.js';

/** The part of a recording that is in view, in milliseconds since its first row. All figures are of this part. */
export interface Stretch {
  span: AxisRange;
  isWhole: boolean;
  /** As it stands in the URL. */
  query: { from?: number; to?: number };
  url(route: string): string;
  zoom(span: AxisRange): void;
}

export function useStretch({ durationS, intervalS }: ViewedRecording): Stretch {
  const zoomed = zoomedSpan(useCell(place).query);
  const whole: AxisRange = [0, 1000 * durationS];
  const query = zoomed ? { from: zoomed[0], to: zoomed[1] } : {};
  return {
    span: zoomed ?? whole,
    isWhole: !zoomed,
    query,
    url: (route) => api(['recording', route], query),
    zoom: (span) => zoomTo(span, whole, shortestSpanMs(intervalS)),
  };
}
