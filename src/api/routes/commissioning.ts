import { z } from 'zod';
import type { Drives } from '../../drive/drives.js';
import { calibrationRecordSchema, shuntRecordSchema, zeroRecordSchema } from '../../messages/signal.js';
import { type Route, route } from '../route.js';

const request = z.strictObject({
  note: z.string().max(1000).default('').describe('For the record'),
  confirm: z.boolean().default(false).describe('Vouch that the shaft stands with no load, where the gateway doubts it'),
});

const shuntRequest = request.extend({
  expectedNm: z.number().optional().describe('Default: torque.shunt.expected of the configuration'),
  waitS: z.number().min(1).max(120).default(20).describe('How long to wait for the shunt to be switched on'),
});

export function commissioningRoutes(drives: Drives): Route[] {
  return [
    route({
      method: 'POST',
      path: '/api/drives/:drive/zero',
      summary: 'Average the next second, at standstill, and take that as zero torque',
      body: request,
      response: zeroRecordSchema,
      handle: ({ params, body, user }) => drives.get(params.drive).zero({ ...body, user }),
    }),
    route({
      method: 'POST',
      path: '/api/drives/:drive/shunt-check',
      summary: 'Start with the shunt off, then switch it on: its step is measured and compared, and adds no load',
      body: shuntRequest,
      response: shuntRecordSchema,
      handle: ({ params, body, user }) => drives.get(params.drive).shuntCheck({ ...body, user }),
    }),
    route({
      method: 'GET',
      path: '/api/drives/:drive/calibrations',
      summary: 'The zeros and shunt checks of a drive, newest first',
      response: z.array(calibrationRecordSchema),
      handle: ({ params }) => drives.get(params.drive).calibrations(),
    }),
  ];
}
