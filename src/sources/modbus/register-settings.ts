/** The `registers` of a Modbus source. */
import { z } from 'zod';
import { name, namedSection, refuse } from '../../settings/fields.js';
import { MOST_CHANNELS, scalingKeys } from '../channel-settings.js';
import { BYTE_ORDERS, REGISTER_TYPES, registersOf } from './register-value.js';

const TOO_MANY = `a source reads at most ${MOST_CHANNELS} values; split them over several sources`;
const LAST_ADDRESS = 0xffff;

const word = z.int().min(0).max(0xffff);
const table = z.enum(['holding', 'input']);
const address = z
  .int()
  .min(0)
  .max(LAST_ADDRESS)
  .describe('Counted from 0: what a manual calls 40001 or 30001 is address 0');

const statusSchema = z
  .strictObject({
    address,
    table: table.optional().describe('Default: the table of the value'),
    mask: word.min(1).describe('The bits to look at, such as 0x0003'),
    good: word.describe('What those bits are while the value is valid'),
  })
  .superRefine(({ mask, good }, context) => {
    if ((good & mask) !== good) refuse(context, `${good} has bits outside the mask, so no value would count`, ['good']);
  });

const registerSchema = z
  .strictObject({
    address,
    table: table.default('holding').describe('holding (function 03) or input (function 04)'),
    type: z.enum(REGISTER_TYPES).describe('How the value is stored'),
    order: z.enum(BYTE_ORDERS).default('ABCD').describe('The order in which its bytes arrive; A is the highest'),
    ...scalingKeys,
    status: statusSchema.optional().describe('A status word that says whether the value is valid'),
  })
  .superRefine(({ address: first, type }, context) => {
    if (first + registersOf(type) - 1 > LAST_ADDRESS) {
      refuse(context, `a ${type} at ${first} would end beyond the last register`, ['address']);
    }
  });
export type RegisterConfig = z.output<typeof registerSchema>;

export const registersSchema = namedSection(registerSchema, MOST_CHANNELS, name, TOO_MANY)
  .refine((registers) => Object.keys(registers).length > 0, {
    error: 'there is no register to read; add one, such as torque: { address: 0, type: float32 }',
  })
  .describe('The channels, by name');
