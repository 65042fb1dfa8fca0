/** What an edge node says between one CONNECT and its death. After Sparkplug 3.0.0, chapter 5. */
import { type DriveFigures, FIGURE_TYPES, type Snapshot } from '../figures.js';
import { encodePayload, REBIRTH, type SparkplugMetric } from './payload.js';

export type MessageType = 'NBIRTH' | 'NDEATH' | 'NCMD' | 'DBIRTH' | 'DDATA' | 'DDEATH';

const FIGURES = Object.keys(FIGURE_TYPES) as (keyof DriveFigures)[];

export const bdSeqMetric = (value: number): SparkplugMetric => ({ name: 'bdSeq', type: 'Int64', value });

export class Session {
  private seq = 0;
  /** The drives that are born, with what was last said of them. */
  private readonly told = new Map<string, DriveFigures>();

  constructor(
    private readonly bdSeq: number,
    private readonly wallMs: () => number,
    private readonly publish: (type: MessageType, payload: Buffer, drive?: string) => void,
  ) {}

  /** The first words of a connection, and the answer to a request for a rebirth. */
  birth(snapshot: Snapshot): void {
    this.seq = 0;
    this.told.clear();
    this.say('NBIRTH', [bdSeqMetric(this.bdSeq), { name: REBIRTH, type: 'Boolean', value: false }]);
    this.update(snapshot);
  }

  update({ drives }: Snapshot): void {
    for (const drive of this.told.keys()) {
      if (drives.get(drive)?.signalGood) continue;
      this.told.delete(drive);
      this.say('DDEATH', [], drive);
    }
    for (const [drive, figures] of drives) {
      if (!figures.signalGood) continue;
      const before = this.told.get(drive);
      const changed = FIGURES.filter((name) => !before || figures[name] !== before[name]);
      const metrics = changed.map((name) => ({ name, type: FIGURE_TYPES[name], value: figures[name] }));
      if (metrics.length > 0) this.say(before ? 'DDATA' : 'DBIRTH', metrics, drive);
      this.told.set(drive, figures);
    }
  }

  private say(type: MessageType, metrics: SparkplugMetric[], drive?: string): void {
    this.publish(type, encodePayload(metrics, { timestamp: Math.round(this.wallMs()), seq: this.seq }), drive);
    this.seq = (this.seq + 1) % 256;
  }
}
