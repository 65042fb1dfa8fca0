/** Like `structuredClone`, but objects keep their classes and functions are shared. `copies` may name stand-ins. */
export function deepCopy<T>(value: T, copies: Map<unknown, unknown>): T {
  if (typeof value !== 'object' || value === null) return value;
  if (copies.has(value)) return copies.get(value) as T;
  if (ArrayBuffer.isView(value)) return copies.set(value, structuredClone(value)).get(value) as T;
  const copy = Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value));
  copies.set(value, copy);
  for (const [key, field] of Object.entries(value)) copy[key] = deepCopy(field, copies);
  return copy;
}
