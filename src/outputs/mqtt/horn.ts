/** The one topic that says whether a horn should sound. */
import { hornFor } from '../../alarms/horn.js';
import type { OutputDependencies } from '../output.js';
import type { Publication } from './broker.js';
import type { HornMessage } from './payloads.js';
import type { Topics } from './topics.js';
import type { Speaker } from './will-connection.js';

/** So that a reader can tell a quiet gateway from a message that a broker has kept. */
const REPEAT_EVERY_MS = 10_000;
/** A flood of alarms costs one look in this time. */
const GATHER_MS = 10;

/** A gateway that is gone watches nothing, which is worth a horn. */
export const OFFLINE_HORN: HornMessage = { sound: true, online: false, priority: null, unacknowledged: 0, time: null };

type Uses = Pick<OutputDependencies, 'alarms' | 'outbox' | 'clock'>;

/** Publishes the horn now, at each change, and every 10 s. Returns the function that ends this. */
export function watchHorn(topics: Topics, uses: Uses, publish: (publication: Publication) => void): () => void {
  let said = '';
  let gathering: NodeJS.Timeout | undefined;
  const look = (evenIfSame: boolean): void => {
    const { sound, ...why } = hornFor(uses.alarms.list());
    const isNews = JSON.stringify(why) !== said;
    said = JSON.stringify(why);
    const message = { sound, online: true, ...why, time: new Date(uses.clock.wallMs()).toISOString() };
    // A broker queues QoS 1 for an absent reader, whose queue the repeats would fill.
    if (isNews || evenIfSame) publish({ ...topics.horn(message), qos: isNews ? 1 : 0 });
  };
  const repeating = setInterval(look, REPEAT_EVERY_MS, true);
  const unsubscribe = uses.outbox.subscribe(({ kind }) => {
    if (kind !== 'alarm') return;
    gathering ??= setTimeout(() => {
      gathering = undefined;
      look(false);
    }, GATHER_MS);
  });
  look(true);
  return () => {
    clearInterval(repeating);
    clearTimeout(gathering);
    unsubscribe();
  };
}

/** For the plant's broker, which outlives the gateway. */
export function hornSpeaker(topics: Topics, uses: Uses): Speaker {
  const offline = topics.horn(OFFLINE_HORN);
  return {
    name: 'horn',
    will: async () => ({ ...offline, payload: Buffer.from(offline.payload) }),
    begin: (client, ended) =>
      new Promise((resolve) => {
        const end = watchHorn(topics, uses, ({ topic, payload, qos, retain }) =>
          client.publish(topic, payload, { qos, retain }, (error) => !error && qos === 1 && resolve()),
        );
        ended.addEventListener('abort', end);
      }),
  };
}
