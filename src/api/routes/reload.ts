import { z } from 'zod';
import { noteSchema } from '../../messages/alarm.js';
import { type Reload, reloadSchema } from '../../messages/reload.js';
import { type Route, route } from '../route.js';

export function reloadRoute(reload: (user: string, note?: string) => Promise<Reload>): Route {
  return route({
    method: 'POST',
    path: '/api/reload',
    summary: 'Read the configuration file again. A file with a mistake is refused whole, and the old one goes on',
    body: z.strictObject({ note: noteSchema.optional() }),
    response: reloadSchema,
    handle: ({ user, body }) => reload(user, body.note),
  });
}
