import { z } from 'zod';
import type { Route } from './route.js';

export type RouteDescription = Omit<Route, 'handle'> & {
  /** Answered without a token. */
  open?: boolean;
};

type JsonSchema = z.core.JSONSchema.BaseSchema;

function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): JsonSchema {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io, unrepresentable: 'any' });
  return rest;
}

const json = (schema: JsonSchema): object => ({ 'application/json': { schema } });

function operation({ method, path, summary, query, body, response, open }: RouteDescription): object {
  const inQuery = query && jsonSchema(query, 'input');
  const inBody = body && jsonSchema(body, 'input');
  return {
    summary,
    operationId:
      method.toLowerCase() + path.replace(/^\/api/, '').replace(/\W+(\w)/g, (_, first) => first.toUpperCase()),
    parameters: [
      ...Array.from(path.matchAll(/:(\w+)/g), ([, name]) => ({
        name,
        in: 'path',
        required: true,
        schema: { type: 'string' },
      })),
      ...Object.entries(inQuery?.properties ?? {}).map(([name, schema]) => ({
        name,
        in: 'query',
        required: inQuery?.required?.includes(name) ?? false,
        schema,
      })),
      ...(method !== 'GET' && !open ? [{ $ref: '#/components/parameters/user' }] : []),
    ],
    requestBody: inBody && { required: Boolean(inBody.required?.length), content: json(inBody) },
    responses: {
      200: {
        description: 'Done',
        content: typeof response === 'string' ? { [response]: {} } : json(jsonSchema(response, 'output')),
      },
      default: { $ref: '#/components/responses/refused' },
    },
    security: open ? [] : undefined,
  };
}

export function openApiDocument(routes: readonly RouteDescription[], version: string): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    const path = route.path.replace(/:(\w+)/g, '{$1}');
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operation(route) };
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'shaftwatch',
      version,
      description:
        "Every POST and DELETE needs the operator's right. Live readings, alarms and events are on the WebSocket at /ws.",
    },
    security: [{ token: [] }, {}],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer', description: 'http.token or http.readToken' } },
      parameters: {
        user: {
          name: 'Shaftwatch-User',
          in: 'header',
          description: 'Who acts, for the journal',
          schema: { type: 'string' },
        },
      },
      responses: {
        refused: {
          description: 'Refused or failed',
          content: json(jsonSchema(z.object({ error: z.string().describe('The cause, and what to do') }), 'output')),
        },
      },
    },
  };
}
