import { z } from 'zod';

const figure = z.number().nullable();
const date = z.iso.date().nullable();

export const maintenanceEntrySchema = z
  .object({
    drive: z.string(),
    label: z.string().nullable().describe('Of the drive'),
    part: z.string(),
    model: z.string(),
    serial: z.string().nullable(),
    state: z
      .enum(['inspect', 'used-up', 'order', 'not-rated', 'provisional', 'planned', 'no-wear'])
      .describe(
        'inspect: a limit was exceeded, or its vibration shows a fault. order: due within its lead time. not-rated: a life of it is not known, or it has none. provisional: it has run for less than a day',
      ),
    life: z.string().nullable().describe('Which of its lives ends first. The figures that follow are of that one'),
    consumed: figure.describe('1 is the whole life'),
    remainingH: figure.describe('Running hours, at the duty of the date'),
    leastH: figure,
    mostH: figure,
    dueDate: date.describe('null while provisional, without wear, and beyond 1000 years'),
    earliestDate: date,
    latestDate: date,
    orderDate: date.describe('The due date less the lead time'),
    duty: z.enum(['lifetime', 'recent']).nullable(),
    notes: z.array(z.string()).describe('What is passed, missing or doubtful'),
  })
  .describe('When a part is due');
export type MaintenanceEntry = z.infer<typeof maintenanceEntrySchema>;
