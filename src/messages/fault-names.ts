import type { Fault } from './diagnosis.js';

/** For people. It stands apart from the schemas, so that a page can use it without them. */
export const FAULT_NAMES: Record<Fault, string> = {
  'outer-race': 'Outer race',
  'inner-race': 'Inner race',
  'rolling-element': 'Rolling element',
  cage: 'Cage',
  'tooth-damage': 'Tooth damage',
  'mesh-wear': 'Mesh wear',
};
