import type { Family } from '../family.js';
import { customParts } from './custom.js';
import { gears } from './gears.js';
import { mayrRobaEs } from './mayr-roba-es.js';
import { reichTok } from './reich-tok.js';
import { ringspannOldham } from './ringspann-oldham.js';
import { ringspannStarDiscs } from './ringspann-star-discs.js';
import { rollingBearings } from './rolling-bearings.js';
import { shafts } from './shafts.js';
import { voithJointShafts } from './voith-joint-shafts.js';
import { voithSafeSet } from './voith-safeset.js';

export const FAMILIES: readonly Family[] = [
  voithJointShafts,
  voithSafeSet,
  reichTok,
  mayrRobaEs,
  ringspannOldham,
  ringspannStarDiscs,
  rollingBearings,
  gears,
  shafts,
  customParts,
];
