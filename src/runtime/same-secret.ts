import { createHash, timingSafeEqual } from 'node:crypto';

type Secret = string | Readonly<Buffer>;

export const digest = (secret: Secret): Buffer =>
  createHash('sha256')
    .update(secret as string | Buffer)
    .digest();

/** Takes the same time wherever the two differ. */
export const sameSecret = (a: Secret, b: Secret): boolean => timingSafeEqual(digest(a), digest(b));
