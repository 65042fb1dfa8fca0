/** Lowest first. Apart from the schemas, so that the store's thread need not load Zod. */
export const PRIORITIES = ['low', 'medium', 'high', 'critical'] as const;
