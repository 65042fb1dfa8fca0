/** The most samples that it holds at a time. */
export const ROOM: i32 = 1024;
/** Samples are taken in pairs, so an odd count reaches one further. */
export const COLUMN_BYTES: i32 = 8 * ROOM + 16;

export const TORQUE: usize = memory.data(COLUMN_BYTES, 16);
export const SPEED: usize = memory.data(COLUMN_BYTES, 16);
export const HOLD: usize = memory.data(COLUMN_BYTES, 16);
/** 0, or all bits set where the speed is only noise about zero. */
export const NOISE: usize = memory.data(COLUMN_BYTES, 16);
