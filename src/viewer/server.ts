import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createApp } from '../api/app.js';
import { ownSiteCheck } from '../api/own-site.js';
import { SAFE_HEADERS, servePages } from '../api/pages.js';
import { HttpError } from '../api/route.js';
import { serveRoute } from '../api/serve-route.js';
import { httpSchema } from '../config/http.js';
import type { Log } from '../runtime/log.js';
import { UserError } from '../signal/user-error.js';
import { type Viewed, viewerRoutes } from './routes.js';

/** On loopback only, since it has no tokens. Port 0 is any free one. Returns its URL. */
export async function startViewer(viewed: Viewed, port: number, log: Log): Promise<string> {
  const config = httpSchema.parse({ port });
  const app = createApp(config, log, (text) => text);
  const checkOwnSite = ownSiteCheck(config);
  app.addHook('onRequest', async (request, reply) => {
    reply.headers(SAFE_HEADERS);
    checkOwnSite(request.headers);
    if (request.is404) throw new HttpError(404, `There is no ${request.method} ${request.url.split('?')[0]}`);
  });
  servePages(app, 'view.html');
  for (const route of viewerRoutes(viewed)) serveRoute(app, route);
  await app.ready();
  const { server } = app;
  await once(server.listen(port, config.host), 'listening').catch((cause: Error) => {
    throw new UserError(`--port: cannot listen on ${config.host}:${port}: ${cause.message}`, { cause });
  });
  return `http://${config.host}:${(server.address() as AddressInfo).port}`;
}
