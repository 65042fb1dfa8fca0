import { payloadSchemas } from '../../dist/outputs/mqtt/payloads.js';
import { code, fieldsOf, page, plain, table } from './markdown.js';

const PREFIX = 'shaftwatch/GATEWAY/';
/** Of a payload with more fields than this, the inner ones are left to its JSON Schema. */
const MOST_FIELDS = 45;

function fieldTable(schema) {
  const all = fieldsOf(schema);
  const depth = all.length > MOST_FIELDS ? 2 : Number.POSITIVE_INFINITY;
  const rows = all
    .filter(({ path }) => path.length <= depth)
    .map(({ path, values, meaning }) => [code(path.join('.')), values.replace('section', 'object'), meaning]);
  return rows.length > 0 ? [table(['Field', 'Is', 'Meaning'], rows)] : [];
}

export function topicsPage() {
  const topics = Object.entries(payloadSchemas()).map(([file, schema]) => ({
    file,
    schema,
    topic: schema.title.replace(PREFIX, ''),
  }));
  const anchor = (topic) => topic.toLowerCase().replaceAll('/', '');
  return page(
    'MQTT topics',
    `Every topic begins with ${code(PREFIX)}. [MQTT](../mqtt.md) says how to connect, and how to miss no alarm.\n` +
      'Later versions may add fields. An unknown figure is `null`, and times are ISO 8601 in UTC.',
    table(
      ['Topic', 'When, and how it is delivered'],
      topics.map(({ topic, schema }) => [`[${code(topic)}](#${anchor(topic)})`, plain(schema.$comment)]),
    ),
    topics.map(({ file, schema, topic }) => [
      `## ${topic}`,
      `${schema.description ? `${plain(schema.description)}. ` : ''}[Its JSON Schema](../schemas/${file}) is complete.`,
      ...fieldTable(schema),
    ]),
  );
}
