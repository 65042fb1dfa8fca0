import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadConfigFile } from '../../dist/config/load.js';
import { startGateway } from '../../dist/gateway/gateway.js';
import { listenOnTcp } from '../../dist/simulator/ports.js';
import { code, fieldsOf, page, plain, table } from './markdown.js';

/** Only a gateway knows all its routes, so one is started on loopback and asked. */
async function openApiOfAGateway() {
  const dataDir = mkdtempSync(join(tmpdir(), 'shaftwatch-'));
  const instrument = await listenOnTcp('127.0.0.1', 0);
  const written = {
    ...{ gateway: 'reference', dataDir, logLevel: 'error', http: { port: 0 }, mqtt: { embedded: { port: 0 } } },
    sources: { stator: { type: 'tcp', host: '127.0.0.1', port: instrument.port, fields: ['torque'], rate: '100 Hz' } },
    drives: { shaft: { torque: { from: 'stator.torque', unit: 'Nm' } } },
  };
  writeFileSync(join(dataDir, 'plant.yaml'), JSON.stringify(written));
  let gateway;
  try {
    const file = loadConfigFile(join(dataDir, 'plant.yaml'));
    gateway = await startGateway(file.config, { file });
    return await (await fetch(`${gateway.url}/api/openapi.json`)).json();
  } finally {
    await gateway?.stop();
    await instrument.close();
    rmSync(dataDir, { recursive: true, force: true });
  }
}

function inputsOf({ parameters, requestBody }) {
  const query = parameters.filter((parameter) => parameter.in === 'query');
  const properties = Object.fromEntries(query.map(({ name, schema }) => [name, schema]));
  const required = query.filter((parameter) => parameter.required).map(({ name }) => name);
  return [
    ...fieldsOf({ properties, required }).map((field) => ({ ...field, name: `?${field.path[0]}` })),
    ...fieldsOf(requestBody?.content['application/json'].schema ?? {}).map((field) => ({
      ...field,
      name: field.path.join('.'),
    })),
  ];
}

export async function routesPage() {
  const { paths } = await openApiOfAGateway();
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, route]) => ({
      ...route,
      title: `${method.toUpperCase()} ${path}`,
      inputs: inputsOf(route),
    })),
  );
  const anchor = (title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const overview = routes.map(({ title, summary, inputs, responses, security }) => [
    inputs.length > 0 ? `[${code(title)}](#${anchor(title)})` : code(title),
    plain(summary) + (security?.length === 0 ? '. It needs no token' : ''),
    Object.keys(responses[200].content)[0]
      .replace(/^\w+\/|;.*/g, '')
      .replace('plain', 'text')
      .toUpperCase(),
  ]);
  return page(
    'HTTP routes',
    '[HTTP and WebSocket](../http.md) says how to call them. A running gateway describes their answers too, at `/api/openapi.json`.\n' +
      'A route that takes parameters links to them: `?name` goes into the query, and the others into the JSON body.',
    table(['Route', 'Job', 'Answer'], overview),
    routes
      .filter(({ inputs }) => inputs.length > 0)
      .map(({ title, inputs }) => [
        `## ${title}`,
        table(
          ['Parameter', 'Takes', 'Default', 'Meaning'],
          inputs.map(({ name, values, usual, meaning }) => [code(name), values, usual, meaning]),
        ),
      ]),
  );
}
