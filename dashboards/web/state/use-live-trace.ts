import { useEffect, useState } from 'preact/hooks';
import type { Trace } from '../../../src/messages/telemetry.js';
import { api, get } from './api.js';
import { followTrace } from './connection.js';
import { usePlant } from './plant.js';
import { joinTraces, NO_TRACE, type Slices } from './slices.js';

/** The last minute of a drive, five times a second. While `running` is false it keeps what it had. */
export function useLiveTrace(drive: string, running: boolean): Slices {
  const { connected } = usePlant();
  const [shown, show] = useState(NO_TRACE);
  useEffect(() => {
    if (!running || !connected) return undefined;
    let wanted = true;
    let fetched = false;
    let kept = NO_TRACE;
    const stop = followTrace({
      drive,
      // Asked for any earlier, the last minute could end before the first live slice, and show a gap that never was.
      async begin() {
        const lastMinute = await get<Trace>(api(['drives', drive, 'trace'])).catch(() => NO_TRACE);
        fetched = true;
        kept = joinTraces(lastMinute, kept);
        if (wanted) show(kept);
      },
      hear(trace) {
        kept = joinTraces(kept, trace);
        if (fetched && !document.hidden) show(kept);
      },
    });
    return () => {
      wanted = false;
      stop();
    };
  }, [drive, running, connected]);
  return shown;
}
