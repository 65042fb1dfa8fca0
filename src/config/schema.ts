import { z } from 'zod';
import { filePath, name, namedSection } from '../settings/fields.js';
import { MAX_SOURCES, sourcesSchema } from '../sources/settings.js';
import { checkPairAlarms } from './alarm-names.js';
import { checkFormerNames, driveSchema } from './drives.js';
import { historySchema } from './history.js';
import { httpSchema } from './http.js';
import { influxSchema } from './influx.js';
import { checkLoadSharing, loadSharingSchema } from './load-sharing.js';
import { modbusServerSchema } from './modbus-server.js';
import { mqttSchema } from './mqtt.js';
import { notifySchema } from './notify.js';
import { opcUaServerSchema } from './opcua-server.js';
import { checkOutputs } from './outputs.js';
import { reportsSchema } from './reports.js';

const MAX_DRIVES = 256;
export const MOST_ENTRIES = new Map([
  ['sources', MAX_SOURCES],
  ['drives', MAX_DRIVES],
]);

const driveName = name.refine(
  (id) => id !== 'gateway',
  '"gateway" stands for the gateway in its own alarms; give the drive another name',
);

export const configSchema = z
  .strictObject({
    gateway: name.describe('The name of this gateway, in MQTT topics and InfluxDB tags'),
    dataDir: filePath.prefault('./data').describe('The folder of the store. One gateway to a folder'),
    logLevel: z.enum(['debug', 'info', 'warn', 'error']).default('info').describe('The least that is logged'),
    http: httpSchema,
    mqtt: mqttSchema,
    influx: influxSchema.optional(),
    modbusServer: modbusServerSchema.optional(),
    notify: notifySchema.optional(),
    opcuaServer: opcUaServerSchema.optional(),
    reports: reportsSchema.optional(),
    sources: sourcesSchema,
    drives: namedSection(driveSchema, MAX_DRIVES, driveName)
      .refine((drives) => Object.keys(drives).length > 0, 'name at least one drive')
      .superRefine(checkFormerNames, { when: ({ issues }) => issues.length === 0 })
      .describe('The measured shafts, by name. Totals are kept under that name'),
    loadSharing: loadSharingSchema,
    history: historySchema,
  })
  .superRefine(checkLoadSharing, { when: ({ issues }) => issues.length === 0 })
  .superRefine(checkPairAlarms, { when: ({ issues }) => issues.length === 0 })
  .superRefine(checkOutputs, { when: ({ issues }) => issues.length === 0 })
  .describe('The configuration of a shaftwatch gateway');
export type Config = z.output<typeof configSchema>;
