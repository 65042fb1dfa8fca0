import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { z } from 'zod';
import { userOf } from './access.js';
import { Download, HttpError, type Route } from './route.js';

const DOWNLOAD_CHUNK_LENGTH = 64 * 1024;

export function serveRoute(app: FastifyInstance, route: Route): void {
  app.route({
    method: route.method,
    url: route.path,
    handler: async (request, reply) => {
      const answer = await route.handle({
        params: request.params as Record<string, string>,
        query: route.query && checked(route.query, { ...(request.query as object) }, 'query'),
        body: route.body && checked(route.body, request.body ?? {}, 'body'),
        user: userOf(request.raw),
      });
      return answer instanceof Download ? sendDownload(reply, answer) : (answer ?? {});
    },
  });
}

export function checked<T>(schema: z.ZodType<T>, value: unknown, where: string): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const problems = result.error.issues.map(({ path, message }) => `${path.join('.') || where}: ${message}`);
  throw new HttpError(400, problems.slice(0, 10).join('; '));
}

function sendDownload(reply: FastifyReply, { contentType, fileName, body }: Download): FastifyReply {
  const plainName = fileName.replace(/[^\w.-]/g, '_');
  const fullName = Buffer.from(fileName).toString('hex').replace(/../g, '%$&');
  const names = `filename="${plainName}"${plainName === fileName ? '' : `; filename*=UTF-8''${fullName}`}`;
  const whole = typeof body === 'string' || body instanceof Uint8Array;
  return reply
    .type(/^text\/[^;]+$/.test(contentType) ? `${contentType}; charset=utf-8` : contentType)
    .header('content-disposition', `attachment; ${names}`)
    .send(whole ? body : Readable.from(inTurns(body), { objectMode: false }));
}

/** A long export gives way to acquisition after each chunk. */
async function* inTurns(pieces: Iterable<string> | AsyncIterable<string>): AsyncGenerator<string> {
  let chunk = '';
  for await (const piece of pieces) {
    chunk += piece;
    if (chunk.length < DOWNLOAD_CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
    await nextTurn();
  }
  yield chunk;
}
