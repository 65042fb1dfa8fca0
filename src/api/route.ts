import type { z } from 'zod';

/** An answer other than success, with a message that names the cause. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** An answer that is a file and not JSON. */
export class Download {
  constructor(
    readonly contentType: string,
    readonly fileName: string,
    readonly body: string | Uint8Array | Iterable<string> | AsyncIterable<string>,
  ) {}
}

export interface RouteRequest<Query, Body> {
  params: Record<string, string>;
  query: Query;
  body: Body;
  /** Who asks, for the journal. */
  user: string;
}

/** One definition gives the handler, its validation and its OpenAPI entry. All but GET need the operator's right. */
export interface Route<Query = unknown, Body = unknown> {
  method: 'GET' | 'POST' | 'DELETE';
  /** Such as `/api/drives/:drive`. */
  path: string;
  summary: string;
  query?: z.ZodType<Query>;
  /** A request with no body is parsed as `{}`. */
  body?: z.ZodType<Body>;
  /** The JSON answer, or the content type of a download. */
  response: z.ZodType | string;
  handle(request: RouteRequest<Query, Body>): unknown;
}

export function route<Query, Body>(definition: Route<Query, Body>): Route {
  return definition as Route;
}
