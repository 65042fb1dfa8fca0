import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import type { HttpConfig } from '../config/http.js';
import { hostInUrl } from '../runtime/address.js';
import type { Component } from '../runtime/component.js';
import type { Log } from '../runtime/log.js';
import { redactor } from '../runtime/secrets.js';
import { isLoopback } from '../settings/listener.js';
import { UserError } from '../signal/user-error.js';
import { Access } from './access.js';
import { createApp } from './app.js';
import { serveOwnRoutes } from './own-routes.js';
import { ownSiteCheck } from './own-site.js';
import { SAFE_HEADERS, servePages } from './pages.js';
import type { Route } from './route.js';
import { serveRoute } from './serve-route.js';
import { Feed, type FeedDeps } from './socket/feed.js';
import { Traffic } from './traffic.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Answered without a token. */
    open?: boolean;
  }
}

export interface HttpDeps extends FeedDeps {
  log: Log;
  routes: readonly Route[];
  components(): readonly Component[];
  /** From `secretsIn(config)`: blotted out of error texts. */
  secrets?: readonly string[];
}

export interface HttpServer {
  url: string;
  stop(): Promise<void>;
}

const SHORTEST_SAFE_TOKEN = 16;

export async function startHttp(config: HttpConfig, deps: HttpDeps): Promise<HttpServer> {
  const { gateway, routes, clock, log, secrets = [] } = deps;
  const redact = redactor(secrets);
  const access = new Access(config, gateway, clock, log);
  const checkOwnSite = ownSiteCheck(config);
  const app = createApp(config, log, redact);
  const feed = new Feed(deps, (request) => {
    checkOwnSite(request.headers);
    access.demand('read', request);
  });
  const traffic = new Traffic(app.server, feed);

  app.addHook('onRequest', async (request, reply) => {
    reply.headers(SAFE_HEADERS);
    checkOwnSite(request.headers);
    if (request.routeOptions.config.open) return;
    access.demand(['POST', 'DELETE'].includes(request.method) ? 'operate' : 'read', request.raw);
  });
  app.server.on('upgrade', (request, socket, head) => feed.upgrade(request, socket, head));
  servePages(app);
  serveOwnRoutes(app, { access, components: () => [...deps.components(), traffic], routes, redact });
  for (const route of routes) serveRoute(app, route);

  const stop = async (): Promise<void> => {
    await feed.stop();
    const closed = new Promise((resolve) => app.server.close(resolve));
    traffic.cutOff();
    await closed;
    await app.close();
  };
  try {
    await app.ready();
    await listen(app, config);
  } catch (error) {
    await stop();
    throw error;
  }
  warnOfWeakSettings(config, log);
  const host = { '0.0.0.0': '127.0.0.1', '::': '::1' }[config.host] ?? config.host;
  const { port } = app.server.address() as AddressInfo;
  return { url: `${config.tls ? 'https' : 'http'}://${hostInUrl(host)}:${port}`, stop };
}

/** Not `app.listen`, which opens a second, unguarded server for the other address of `localhost`. */
async function listen({ server }: FastifyInstance, { host, port }: HttpConfig): Promise<void> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const reason = {
      EADDRINUSE: 'another program uses this port; stop it, or change http.port',
      EACCES: 'this user may not use this port; choose an http.port above 1023',
      EADDRNOTAVAIL: 'this computer has no such address; change http.host',
    }[code];
    throw new UserError(`HTTP cannot listen on ${host}:${port}: ${reason ?? message}`, { cause });
  }
}

function warnOfWeakSettings({ host, token, readToken, anonymous, tls }: HttpConfig, log: Log): void {
  if (isLoopback(host)) return;
  const lengths = [token, readToken].flatMap((secret) => secret?.length ?? []);
  if (anonymous === 'operate' && !tls?.clientCa) {
    log.warn({ host }, 'Anyone who reaches this computer can acknowledge alarms and change settings; set http.token');
  }
  if (lengths.length > 0 && !tls) log.warn({ host }, 'Tokens cross the network unencrypted; set http.tls');
  if (lengths.some((length) => length < SHORTEST_SAFE_TOKEN)) {
    log.warn({ host }, `A token of fewer than ${SHORTEST_SAFE_TOKEN} characters can be guessed`);
  }
}
