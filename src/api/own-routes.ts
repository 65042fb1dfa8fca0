import type { IncomingMessage } from 'node:http';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { healthSchema } from '../messages/health.js';
import { type Session, sessionSchema } from '../messages/session.js';
import type { Component } from '../runtime/component.js';
import type { Redact } from '../runtime/secrets.js';
import { version } from '../runtime/version.js';
import type { Access } from './access.js';
import { gatewayHealth } from './health.js';
import { openApiDocument, type RouteDescription } from './openapi.js';
import { checked } from './serve-route.js';

interface OwnRoute extends RouteDescription {
  handler(request: FastifyRequest, reply: FastifyReply): unknown;
}

interface OwnRouteDeps {
  access: Access;
  components: () => readonly Component[];
  routes: readonly RouteDescription[];
  redact: Redact;
}

const signInSchema = z.strictObject({ token: z.string().trim().min(1) });

function withCookie(reply: FastifyReply, { session, cookie }: { session: Session; cookie?: string }): Session {
  if (cookie) reply.header('set-cookie', cookie);
  return session;
}

/** The routes that belong to the server itself, and so need the status, headers or cookies that others never see. */
export function serveOwnRoutes(app: FastifyInstance, { access, components, routes, redact }: OwnRouteDeps): void {
  const mayRead = (request: IncomingMessage): boolean => access.session(request).right !== 'none';
  const own: OwnRoute[] = [
    {
      method: 'GET',
      path: '/healthz',
      summary: 'Whether every source, drive, store and output is well; status 503 when not',
      response: healthSchema,
      open: true,
      handler: ({ raw }, reply) => {
        const health = gatewayHealth(components(), redact);
        return reply.code(health.ok ? 200 : 503).send(mayRead(raw) ? health : { ok: health.ok });
      },
    },
    {
      method: 'GET',
      path: '/metrics',
      summary: 'Rates, queues and drops for Prometheus',
      response: 'text/plain',
      handler: async (_, reply) => {
        const { METRICS_CONTENT_TYPE, metricsText } = await import('./metrics.js');
        return reply.type(METRICS_CONTENT_TYPE).send(await metricsText(components()));
      },
    },
    {
      method: 'GET',
      path: '/api/openapi.json',
      summary: 'This description',
      response: z.looseObject({}),
      handler: () => openApiDocument([...routes, ...own], version()),
    },
    {
      method: 'GET',
      path: '/api/session',
      summary: 'What this client may do',
      response: sessionSchema,
      open: true,
      handler: ({ raw }, reply) =>
        withCookie(reply, { session: access.session(raw), cookie: access.renewedCookie(raw) }),
    },
    {
      method: 'POST',
      path: '/api/session/sign-in',
      summary: 'Exchange a token for a browser cookie',
      body: signInSchema,
      response: sessionSchema,
      open: true,
      handler: ({ raw, body }, reply) =>
        withCookie(reply, access.signIn(checked(signInSchema, body ?? {}, 'body').token, raw)),
    },
    {
      method: 'POST',
      path: '/api/session/sign-out',
      summary: 'Remove the browser cookie',
      response: sessionSchema,
      open: true,
      handler: ({ raw }, reply) => withCookie(reply, access.signOut(raw)),
    },
  ];
  for (const { method, path, open, handler } of own) app.route({ method, url: path, config: { open }, handler });
}
