import { type FastifyInstance, type FastifyReply, type FastifyRequest, fastify } from 'fastify';
import type { HttpConfig } from '../config/http.js';
import { serverTlsOptions } from '../runtime/certificates.js';
import type { Log } from '../runtime/log.js';
import type { Redact } from '../runtime/secrets.js';
import { Refusal, UserError } from '../signal/user-error.js';
import { HttpError } from './route.js';

const MOST_BODY_BYTES = 64 * 1024;
const MOST_CONNECTIONS = 512;
const REQUEST_TIMEOUT_MS = 15_000;
/** Above the two minutes for which a shunt check may wait. */
const IDLE_TIMEOUT_MS = 180_000;
const REFUSALS = { unknown: 404, conflict: 409, unavailable: 503 };

type ErrorAnswer = (error: Error, request: FastifyRequest, reply: FastifyReply) => void;

/** Zod checks every request. Without a stand-in, Fastify would load its own schema compilers, which are most of it. */
function noCompiler(): never {
  throw new Error('A route gives its schemas to Zod, not to Fastify');
}

/** Fastify with our limits and our form of errors, and no routes yet. */
export function createApp({ tls }: HttpConfig, log: Log, redact: Redact): FastifyInstance {
  const answerError = errorAnswer(log, redact);
  const timeouts = { headersTimeout: REQUEST_TIMEOUT_MS, connectionsCheckingInterval: 5000 };
  const app = fastify({
    ...(tls
      ? { https: { ...timeouts, ...serverTlsOptions(tls, 'http.tls'), handshakeTimeout: REQUEST_TIMEOUT_MS } }
      : { http: timeouts }),
    bodyLimit: MOST_BODY_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    connectionTimeout: IDLE_TIMEOUT_MS,
    routerOptions: { maxParamLength: 2000, ignoreTrailingSlash: true },
    frameworkErrors: answerError,
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
  } as object) as FastifyInstance;
  app.server.maxConnections = MOST_CONNECTIONS;
  // `curl -d` labels JSON as a form. The type guards nothing here, since Origin keeps foreign forms out.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'string' }, async (_: FastifyRequest, text: string) => {
    try {
      return text.trim() === '' ? {} : JSON.parse(text);
    } catch {
      throw new HttpError(400, 'The body is not JSON');
    }
  });
  app.setErrorHandler(answerError);
  app.setNotFoundHandler(({ method, url }) => {
    const [path] = url.split('?');
    if (path === '/ws') throw new HttpError(426, '/ws takes WebSocket connections only');
    throw new HttpError(404, `There is no ${method} ${path}; /api/openapi.json lists the routes`);
  });
  return app;
}

function errorAnswer(log: Log, redact: Redact): ErrorAnswer {
  return (error, request, reply) => {
    const { statusCode = 500 } = error as { statusCode?: number };
    const ofUser = error instanceof Refusal ? REFUSALS[error.reason] : 400;
    const status = error instanceof HttpError ? error.status : error instanceof UserError ? ofUser : statusCode;
    const unexpected = status === 500 && !(error instanceof HttpError);
    if (unexpected) log.error({ route: request.routeOptions.url, error }, 'An HTTP request failed');
    if (status === 401) reply.header('www-authenticate', 'Bearer realm="shaftwatch"');
    const message = status === 413 ? `The body is larger than ${MOST_BODY_BYTES} bytes` : redact(error.message);
    reply.removeHeader('content-disposition').code(status).type('application/json');
    reply.send({ error: unexpected ? 'The request failed inside the gateway; its log has the cause' : message });
  };
}
