import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import type { FastifyInstance } from 'fastify';

/** The same place from src/api and from dist/api. */
const FOLDER = new URL('../../dist/dashboard/', import.meta.url);

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

/** For every answer. */
export const SAFE_HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

/** The built dashboard, from memory, so that no request names a file on disk. It holds no data and needs no token. */
export function servePages(app: FastifyInstance, home = 'index.html'): void {
  for (const file of existsSync(FOLDER) ? readdirSync(FOLDER) : []) {
    if (extname(file) === '.html' && file !== home) continue;
    const body = readFileSync(new URL(file, FOLDER));
    const etag = `"${createHash('sha256').update(body).digest('base64url').slice(0, 20)}"`;
    app.get(file === home ? '/' : `/${file}`, { config: { open: true } }, (request, reply) => {
      reply.headers({ etag, 'cache-control': 'no-cache' });
      if (request.headers['if-none-match'] === etag) return reply.code(304).send();
      return reply.type(CONTENT_TYPES[extname(file)]).send(body);
    });
  }
}
