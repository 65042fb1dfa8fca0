/** What the outputs' sections say of other sections. */
import type { z } from 'zod';
import { refuse } from '../settings/fields.js';
import { unknownName } from '../signal/nearest.js';
import type { ModbusServerConfig } from './modbus-server.js';
import type { TargetConfig } from './notify.js';

interface Sections {
  drives: Record<string, unknown>;
  reports?: unknown;
  modbusServer?: ModbusServerConfig | undefined;
  notify?: Record<string, TargetConfig> | undefined;
}

export function checkOutputs({ drives, reports, modbusServer, notify = {} }: Sections, context: z.RefinementCtx): void {
  const checkDrives = (named: string[] | undefined, ...path: string[]): void => {
    for (const [index, id] of (named ?? []).entries()) {
      const here = [...path, 'drives', index];
      if (!Object.hasOwn(drives, id)) refuse(context, unknownName('drive', id, Object.keys(drives)), here);
      else if (named?.indexOf(id) !== index) refuse(context, `"${id}" is listed twice`, here);
    }
  };
  checkDrives(modbusServer?.drives, 'modbusServer');
  for (const [name, target] of Object.entries(notify)) {
    checkDrives(target.drives, 'notify', name);
    if (target.type === 'email' && target.reports && !reports)
      refuse(context, 'no report is scheduled; add "reports: { every: week }" at the top', ['notify', name, 'reports']);
  }
}
