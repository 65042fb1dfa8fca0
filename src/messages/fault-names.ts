/** The faults that vibration shows. They stand apart from the schemas, so that a page can use them without those. */
export const BEARING_FAULTS = ['outer-race', 'inner-race', 'rolling-element', 'cage'] as const;
export const GEAR_FAULTS = ['tooth-damage', 'mesh-wear'] as const;

export const FAULT_NAMES = {
  'outer-race': 'Outer race',
  'inner-race': 'Inner race',
  'rolling-element': 'Rolling element',
  cage: 'Cage',
  'tooth-damage': 'Tooth damage',
  'mesh-wear': 'Mesh wear',
  'vibration-level': 'Rise of vibration',
};
