import { z } from 'zod';
import { type DemoStatus, demoSchema, injectionSchema } from '../../messages/demo.js';
import type { Clock } from '../../runtime/clock.js';
import { alternatives } from '../../signal/units.js';
import { HttpError, type Route, route } from '../route.js';

export interface DemoControls {
  /** For each drive, what starts an overload on it. */
  overloads: ReadonlyMap<string, () => void>;
  historyUntilMs: number;
  clock: Clock;
}

export function demoRoutes({ overloads, historyUntilMs, clock }: DemoControls): Route[] {
  const drives = [...overloads.keys()];
  return [
    route({
      method: 'GET',
      path: '/api/demo',
      summary: 'Says that this gateway is the demo',
      response: demoSchema,
      handle: (): DemoStatus => ({
        simulated: true,
        simulatedHistoryUntil: new Date(historyUntilMs).toISOString(),
        drives,
      }),
    }),
    route({
      method: 'POST',
      path: '/api/demo/overload',
      summary: "Injects an overload into a drive's model",
      body: z.strictObject({ drive: z.string().default(drives[0]) }),
      response: injectionSchema,
      handle: ({ body: { drive } }) => {
        const overload = overloads.get(drive);
        if (!overload) throw new HttpError(404, `There is no drive "${drive}"; use ${alternatives(drives)}`);
        overload();
        return { drive, time: new Date(clock.wallMs()).toISOString() };
      },
    }),
  ];
}
