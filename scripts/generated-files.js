import { z } from 'zod';
import { notificationSchema } from '../dist/messages/notification.js';
import { payloadSchemas } from '../dist/outputs/mqtt/payloads.js';
import { configJsonSchema } from './config-schema.js';
import { buildDashboards } from './grafana/dashboards.js';

const inFolder = (folder, files) => Object.entries(files).map(([name, json]) => [`${folder}/${name}`, json]);

/** Every file that is made from code, as `[path, json]`. */
export const generatedFiles = () => [
  ['config/shaftwatch.schema.json', configJsonSchema()],
  ...inFolder('docs/schemas', payloadSchemas()),
  ['docs/schemas/notification.schema.json', z.toJSONSchema(notificationSchema, { io: 'input', target: 'draft-7' })],
  ...inFolder('dashboards/grafana/dashboards', buildDashboards()),
];
