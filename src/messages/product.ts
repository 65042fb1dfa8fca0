import { z } from 'zod';
import { loadEventSchema } from './event.js';

const productCostSchema = z
  .object({
    drive: z.string(),
    from: z.iso.datetime().describe('Start of its first event'),
    to: z.iso.datetime().describe('End of its last'),
    passes: z.int(),
    overloads: z.int(),
    extremeNm: z.number().describe('The largest torque of its events, with its sign'),
    energyKj: z.number().nullable(),
    wear: loadEventSchema.shape.wear.describe('What its events cost each part. An overload within a pass counts once'),
    whole: z.boolean().describe('false when some of its events were cut short, or may be missing from the sums'),
  })
  .describe('What one product did to one drive');
export type ProductCost = z.infer<typeof productCostSchema>;

export const productListSchema = z
  .array(z.object({ product: z.string(), drives: z.array(productCostSchema) }))
  .describe('Products, newest first, with what each cost');
export type ProductList = z.infer<typeof productListSchema>;
