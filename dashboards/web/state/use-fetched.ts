import { useEffect, useState } from 'preact/hooks';
import { get, revision } from './api.js';
import { useCell } from './cell.js';

export interface Fetched<T> {
  data?: T;
  error?: string;
}

interface Options {
  /** Fetch again this often, while the tab is in view. */
  everyS?: number;
  /** Fetch again when this changes. */
  news?: unknown;
  /** What is fetched. The last answer stays on screen while this stays the same. Default: the path of the URL. */
  subject?: string;
  alsoFine?: number;
  /** For an answer that takes long to work out. */
  withinMs?: number;
}

const RETRY_S = 5;

/** A function gives a URL that moves with the clock; `news` must then say when else it changes. */
export function useFetched<T>(url: string | (() => string) | null, options: Options = {}): Fetched<T> {
  const { everyS, news, alsoFine } = options;
  const fixedUrl = typeof url === 'string' ? url : null;
  const subject = options.subject ?? fixedUrl?.split('?')[0];
  const [state, setState] = useState<Fetched<T> & { subject?: string }>({});

  useEffect(() => {
    if (url === null) return undefined;
    let timer: number | undefined;
    let wanted = true;
    const again = (afterS: number): void => {
      timer = setTimeout(() => (document.hidden ? again(1) : load()), afterS * 1000);
    };
    const load = async (): Promise<void> => {
      try {
        const data = await get<T>(typeof url === 'string' ? url : url(), alsoFine, options.withinMs);
        if (!wanted) return;
        setState({ subject, data });
        if (everyS) again(everyS);
      } catch (error) {
        if (!wanted) return;
        setState((old) => ({ ...(old.subject === subject ? old : {}), subject, error: (error as Error).message }));
        again(RETRY_S);
      }
    };
    load();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [fixedUrl, url === null, subject, everyS, news, useCell(revision)]);

  return url !== null && state.subject === subject ? state : {};
}
