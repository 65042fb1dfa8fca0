/** The gateway as a Sparkplug B edge node, with a device for each drive. */
import type { MqttClient } from 'mqtt';
import { z } from 'zod';
import type { ExternalBrokerConfig } from '../../config/mqtt.js';
import { counter, type Health, type Metric } from '../../runtime/component.js';
import type { Saver } from '../../store/store.js';
import type { Snapshot } from '../figures.js';
import { type Speaker, type Will, WillConnection } from '../mqtt/will-connection.js';
import type { OutputDependencies, RunningOutput } from '../output.js';
import { asksForRebirth, encodePayload } from './payload.js';
import { bdSeqMetric, type MessageType, Session } from './session.js';

const NEXT_BD_SEQ_KEY = 'sparkplug/nextBdSeq';
const NEXT_BD_SEQ = { schema: z.int().min(0).max(255) };
const CONGESTED_BYTES = 1 << 16;
/** Requests that come faster share one rebirth. */
const REBIRTHS_APART_MS = 200;

export async function startSparkplug(
  broker: ExternalBrokerConfig,
  group: string,
  deps: OutputDependencies,
): Promise<RunningOutput> {
  const nextBdSeq = (await deps.store.loadState(NEXT_BD_SEQ_KEY, NEXT_BD_SEQ)) ?? 0;
  return new WillConnection(broker, new EdgeNode(group, nextBdSeq, deps), deps);
}

class EdgeNode implements Speaker {
  readonly name = 'sparkplug';
  private bdSeq = 0;
  private readonly saver: Saver;
  private isDeaf = false;
  private isCongested = false;
  private readonly counts = { messages: 0, rebirths: 0, skipped: 0 };

  constructor(
    private readonly group: string,
    private nextBdSeq: number,
    private readonly deps: OutputDependencies,
  ) {
    this.saver = deps.store.saverOf(NEXT_BD_SEQ_KEY, NEXT_BD_SEQ, () => this.nextBdSeq);
  }

  private topic(type: MessageType, drive?: string): string {
    return `spBv1.0/${this.group}/${type}/${this.deps.gateway}${drive === undefined ? '' : `/${drive}`}`;
  }

  /** A host tells an old death from ours by its number, so no crash may bring one twice. A full disk holds up nothing. */
  async will(): Promise<Will> {
    this.bdSeq = this.nextBdSeq;
    this.nextBdSeq = (this.bdSeq + 1) % 256;
    this.deps.store.include(this.saver);
    await this.deps.store.stored();
    return { topic: this.topic('NDEATH'), payload: encodePayload([bdSeqMetric(this.bdSeq)]), qos: 1, retain: false };
  }

  willUnused(): void {
    this.nextBdSeq = this.bdSeq;
    this.deps.store.include(this.saver);
  }

  async begin(client: MqttClient, ended: AbortSignal): Promise<void> {
    const refusal = await new Promise((resolve) => client.subscribe(this.topic('NCMD'), { qos: 1 }, resolve));
    if (ended.aborted) return;
    this.isDeaf = Boolean(refusal);
    const { clock, figures } = this.deps;
    const publish = (type: MessageType, payload: Buffer, drive?: string): void => {
      this.counts.messages++;
      client.publish(this.topic(type, drive), payload, { qos: 0, retain: false });
    };
    const session = new Session(this.bdSeq, () => clock.wallMs(), publish);
    let latest: Snapshot;
    let owesBirth = true;
    let resting: NodeJS.Timeout | undefined;
    const speak = (): void => {
      // What is skipped is not queued: the next message that goes tells all that has changed.
      this.isCongested = client.stream.writableLength > CONGESTED_BYTES;
      if (this.isCongested) this.counts.skipped++;
      else if (!owesBirth) session.update(latest);
      else if (!resting) {
        owesBirth = false;
        session.birth(latest);
        resting = setTimeout(() => {
          resting = undefined;
          if (owesBirth) speak();
        }, REBIRTHS_APART_MS);
      }
    };
    const unfollow = figures.follow((snapshot) => {
      latest = snapshot;
      speak();
    });
    client.on('message', (_topic, command) => {
      if (ended.aborted || !asksForRebirth(command)) return;
      this.counts.rebirths++;
      owesBirth = true;
      speak();
    });
    ended.addEventListener('abort', () => {
      unfollow();
      clearTimeout(resting);
    });
  }

  remarks(): Health[] {
    return [
      { ok: true, detail: `node ${this.group}/${this.deps.gateway}, bdSeq ${this.bdSeq}` },
      ...(this.isDeaf ? [{ ok: false, detail: `it refuses our subscription to ${this.topic('NCMD')}` }] : []),
      ...(this.isCongested ? [{ ok: false, detail: 'it takes messages too slowly, so figures are skipped' }] : []),
    ];
  }

  metrics(): Metric[] {
    const { messages, rebirths, skipped } = this.counts;
    return [
      counter('sparkplug_messages_total', 'Sparkplug messages published', messages),
      counter('sparkplug_rebirth_requests_total', 'Requests of a host for a rebirth', rebirths),
      counter('sparkplug_skipped_total', 'Renewals of the figures skipped while the broker was slow', skipped),
    ];
  }
}
