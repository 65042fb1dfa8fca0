// Everything that is worked out from a block of load, which is copied in once for all of it.
export { HOLD, NOISE, ROOM, SPEED, TORQUE } from './block';
export { classify, TABLE, TABLE_ROOM } from './classes';
export { addDuty, dutiesAt, EXPONENTS, tablesAt, weigh, weighWhole } from './duty';
export { ORDER_SLOTS, ORDER_STATE, trackOrders } from './orders';
export { skipChanges, smallestStep } from './repeats';
export { addRunning, addUp, makeTerms, SPAN } from './span';
