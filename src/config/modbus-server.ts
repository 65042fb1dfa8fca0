import { z } from 'zod';
import { name, refuse, wholeNumber } from '../settings/fields.js';
import { allowList, listenHost, missingAllowList } from '../settings/listener.js';

export const modbusServerSchema = z
  .strictObject({
    host: listenHost,
    port: wholeNumber(0, 65535).default(502).describe('0 takes any free port'),
    allow: allowList.optional(),
    drives: z
      .array(name)
      .min(1)
      .optional()
      .describe('The drives of the map, in order, so that a new drive moves nothing. Default: all, as in this file'),
  })
  .transform((server, context) => {
    const problem = missingAllowList(server);
    return problem ? refuse(context, problem, ['host']) : server;
  })
  .describe("Let PLCs read each drive's figures by Modbus TCP");
export type ModbusServerConfig = z.output<typeof modbusServerSchema>;
