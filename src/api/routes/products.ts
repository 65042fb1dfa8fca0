import { z } from 'zod';
import type { Drives } from '../../drive/drives.js';
import { type ProductList, productListSchema } from '../../messages/product.js';
import type { Store } from '../../store/store.js';
import { type Route, route } from '../route.js';
import { count, productId } from './history.js';

/** One small query after another, so that the store can write between them. */
async function findProducts(store: Store, drives: string[], search: string, limit: number): Promise<ProductList> {
  const lastMs = new Map<string, number>();
  const withProducts: string[] = [];
  for (const drive of drives) {
    const found = await store.read('products', drive, search, limit);
    if (found.length > 0) withProducts.push(drive);
    for (const each of found) lastMs.set(each.product, Math.max(each.lastMs, lastMs.get(each.product) ?? 0));
  }
  const ranked = [...lastMs].sort(([a, aMs], [b, bMs]) => Number(b === search) - Number(a === search) || bMs - aMs);
  const list: ProductList = [];
  for (const [product] of ranked.slice(0, limit)) {
    const costs = [];
    for (const drive of withProducts) costs.push((await store.read('productCost', drive, product)) ?? []);
    if (costs.flat().length > 0) list.push({ product, drives: costs.flat() });
  }
  return list;
}

export const productRoute = (drives: Drives, store: Store): Route =>
  route({
    method: 'GET',
    path: '/api/products',
    summary: 'Find products by their ID, and see what each cost every drive',
    query: z.strictObject({
      search: productId.default('').describe('Part of the ID. Default: the newest products'),
      limit: count(1, 100).default(10),
    }),
    response: productListSchema,
    handle: ({ query: { search, limit } }) =>
      findProducts(
        store,
        drives.all().map(({ id }) => id),
        search,
        limit,
      ),
  });
