/** A source that speaks in messages through a library, and so has no link or format to choose. */
import type { Format } from './decoder.js';
import type { Link } from './links/link.js';
import type { Feed } from './live-source.js';
import type { Surroundings } from './source.js';
import type { Tally } from './tally.js';

/** Its `name` is the value of `type`. */
export interface Protocol<Settings = object> extends Format<Settings> {
  /** Throws a UserError if this computer lacks a file or package that the settings need. `key` is their place. */
  checkNeeds(settings: Settings, key: string): void;
  /** Its library is loaded when the feed starts, and no sooner. */
  createFeed(settings: Settings & { warmUp: number }, tally: Tally, surroundings: Surroundings): Feed;
}

/** `unreadable` is what to say when messages come and give no sample, with no reason noted. */
export function feedOn(link: Link, hasOwnClock: boolean, unreadable: string): Feed {
  return {
    link,
    hasOwnClock,
    unreadable: (reason) => reason ?? unreadable,
    start: () => link.start(),
    stop: () => link.stop(),
    instrument: () => undefined,
  };
}
