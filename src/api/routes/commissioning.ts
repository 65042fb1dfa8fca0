import { z } from 'zod';
import type { Alarms } from '../../alarms/alarms.js';
import type { LiveDrive } from '../../drive/live/live-drive.js';
import {
  type CalibrationRecord,
  calibrationRecordSchema,
  shuntRecordSchema,
  zeroRecordSchema,
} from '../../messages/signal.js';
import { formatNumber, formatTorque } from '../../signal/format.js';
import { UserError } from '../../signal/user-error.js';
import { HttpError, type Route, route } from '../route.js';
import { findDrive } from './drives.js';

const request = z.strictObject({
  note: z.string().max(1000).default('').describe('For the record'),
  confirm: z.boolean().default(false).describe('Vouch that the shaft stands with no load, where the gateway doubts it'),
});

const shuntRequest = request.extend({
  expectedNm: z.number().optional().describe('Default: torque.shunt.expected of the configuration'),
  waitS: z.number().min(1).max(120).default(20).describe('How long to wait for the shunt to be switched on'),
});

function journalEntry(record: CalibrationRecord): { action: string; message: string; value: number } {
  if (record.kind === 'zero') {
    const message = `Zero set to ${formatTorque(record.zeroNm)}; it was ${formatTorque(record.previousZeroNm)}.`;
    return { action: 'zeroed', message, value: record.zeroNm };
  }
  const { ok, measuredNm, expectedNm, deviation } = record;
  const figures = `${formatTorque(measuredNm)} against ${formatTorque(expectedNm)}, off by ${formatNumber(100 * deviation, 2)} %`;
  return {
    action: 'shunt-checked',
    message: `Shunt check ${ok ? 'passed' : 'failed'}: ${figures}.`,
    value: measuredNm,
  };
}

export function commissioningRoutes(drives: ReadonlyMap<string, LiveDrive>, alarms: Alarms): Route[] {
  async function perform(
    id: string,
    work: (drive: LiveDrive) => Promise<CalibrationRecord>,
  ): Promise<CalibrationRecord> {
    const drive = findDrive(drives, id);
    const record = await work(drive).catch((error) => {
      throw error instanceof UserError ? new HttpError(409, error.message) : error;
    });
    drive.save();
    alarms.note({ drive: id, user: record.user, note: record.note || null, unit: 'Nm', ...journalEntry(record) });
    return record;
  }

  return [
    route({
      method: 'POST',
      path: '/api/drives/:drive/zero',
      summary: 'Average the next second, at standstill, and take that as zero torque',
      body: request,
      response: zeroRecordSchema,
      handle: ({ params, body, user }) =>
        perform(params.drive, ({ commissioning }) => commissioning.zero({ ...body, user })),
    }),
    route({
      method: 'POST',
      path: '/api/drives/:drive/shunt-check',
      summary: 'Start with the shunt off, then switch it on: its step is measured and compared, and adds no load',
      body: shuntRequest,
      response: shuntRecordSchema,
      handle: ({ params, body, user }) =>
        perform(params.drive, ({ commissioning }) => commissioning.shuntCheck({ ...body, user })),
    }),
    route({
      method: 'GET',
      path: '/api/drives/:drive/calibrations',
      summary: 'The zeros and shunt checks of a drive, newest first',
      response: z.array(calibrationRecordSchema),
      handle: ({ params }) => findDrive(drives, params.drive).commissioning.records,
    }),
  ];
}
