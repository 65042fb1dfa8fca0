import { rank } from '../../../alarms/alarm.js';
import type { Priority } from '../../../analysis/condition.js';
import type { HistoryConfig } from '../../../config/history.js';
import type { WaveformTrigger } from '../../../messages/event.js';
import type { Clock } from '../../../runtime/clock.js';
import type { LoadBlock } from '../../../signal/block.js';
import type { Piece } from '../../../store/history/piece.js';
import type { Batch } from '../../../store/store.js';
import { RecentPieces } from './recent-pieces.js';
import { WaveformRecord } from './record.js';
import type { SampleMemory } from './sample-memory.js';
import type { WaveformShelf } from './shelf.js';

/** Beyond either, the signal goes on in a new record. They keep the view of a whole record quick. */
const LONGEST_S = 150;
const MOST_SAMPLES = 1_000_000;
/** Of one drive, while the disk takes nothing: a whole record. The least severe records go first. */
const MOST_UNSAVED_SAMPLES = 1.01 * MOST_SAMPLES;
/** A record ends this long after its last sample was due, whether or not that came. */
const PATIENCE_S = 5;
const MOST_LAG_MS = 1000;

export interface Cause extends Omit<WaveformTrigger, 'time'> {
  priority: Priority;
  /** On the drive's clock. Default: somewhere in the newest block. */
  atS?: number;
  /** Default: the wall time of `atS`. */
  time?: string;
}

interface RecorderSurroundings {
  shelf: WaveformShelf;
  memory: SampleMemory;
  clock: Clock;
  config: HistoryConfig;
}

/** Keeps the last minutes of a drive, and makes a record of their last seconds and of what follows when it is triggered. */
export class Recorder {
  readonly recent = new RecentPieces((piece) => this.takePiece(piece));
  /** The newest record, which a later trigger may extend even after it has ended. */
  private record: WaveformRecord | undefined;
  private newestPiece: Piece | undefined;
  private open = false;
  /** Earlier records that the store does not have in full. */
  private waiting: WaveformRecord[] = [];
  private blockStartS = 0;
  private silentAfterS = 0;

  constructor(
    private readonly drive: string,
    private readonly wallMsAt: (clockS: number) => number,
    private readonly uses: RecorderSurroundings,
  ) {}

  get recordingId(): number | undefined {
    return this.open && !this.record?.givenUp ? this.record?.id : undefined;
  }

  /** A record has changed since the store last had it. */
  get hasNews(): boolean {
    return this.waiting.length > 0 || (this.record?.changed ?? false);
  }

  get needsSaving(): boolean {
    return this.open || this.hasNews;
  }

  add(block: LoadBlock): void {
    const { config, memory } = this.uses;
    // A gap does not count, so that the seconds before a lost signal are still there when its alarm comes.
    this.recent.forget(config.waveforms.before, config.samples.last, memory.roomFor(this.drive));
    this.blockStartS = block.timeS[0];
    this.recent.add(block, this.wallMsAt(0));
    if (this.open) this.expectSamples(block.intervalS * block.count);
  }

  /** Undefined when there is no sample to record. */
  trigger({ cause, name, priority, atS, time }: Cause): WaveformRecord | undefined {
    const { recent } = this;
    const { before, after } = this.uses.config.waveforms;
    recent.seal();
    const fromS = (atS ?? this.blockStartS) - before;
    const pieces: Piece[] = recent.pieces;
    const first = pieces.find(({ endS }) => endS >= fromS);
    if (!first) return undefined;
    const triggerS = atS ?? recent.endS;
    const record = this.recordReaching(first) ?? this.begin(first);
    record.addTrigger({ time: time ?? new Date(this.wallMsAt(triggerS)).toISOString(), cause, name }, priority);
    record.untilS = Math.max(record.untilS, triggerS + after);
    this.open = true;
    this.expectSamples(0);
    const taken = this.newestPiece ? pieces.indexOf(this.newestPiece) : -1;
    for (const piece of pieces.slice(taken >= 0 ? taken + 1 : pieces.indexOf(first))) this.takePiece(piece);
    return record;
  }

  /** The cause of the record in hand still holds. It makes no further record. */
  prolong(atS: number): void {
    const { record } = this;
    if (!record || !this.open || record.samples >= MOST_SAMPLES / 2) return;
    const wantedS = atS + this.uses.config.waveforms.after;
    record.untilS = Math.max(record.untilS, Math.min(wantedS, record.startS + LONGEST_S / 2));
  }

  save(batch: Batch): void {
    const { shelf, clock } = this.uses;
    if (this.open) this.recent.seal();
    if (clock.monotonicS() > this.silentAfterS) this.open = false;
    const records = [...this.waiting.splice(0), ...(this.record?.changed ? [this.record] : [])];
    for (const record of records) shelf.save(batch, record);
    batch.onRefusal(() => {
      this.waiting = [...new Set([...records, ...this.waiting])].filter((record) => record !== this.record);
      this.boundUnsaved();
    });
  }

  private expectSamples(blockS: number): void {
    const { clock, config } = this.uses;
    this.silentAfterS = clock.monotonicS() + config.waveforms.after + blockS + PATIENCE_S;
  }

  /** The newest record, if the time that a trigger wants overlaps or touches it. */
  private recordReaching(first: Piece): WaveformRecord | undefined {
    const { record, newestPiece } = this;
    if (!record || record.givenUp) return undefined;
    // A record has one origin on the wall clock, which an outage that is not yet a gap leaves behind.
    if (this.wallMsAt(record.startS) - record.startMs > MOST_LAG_MS) return undefined;
    const pieces: Piece[] = this.recent.pieces;
    const taken = newestPiece ? pieces.indexOf(newestPiece) : -1;
    return this.open || (taken >= 0 && taken + 1 >= pieces.indexOf(first)) ? record : undefined;
  }

  private begin({ startS }: Piece): WaveformRecord {
    if (this.record?.changed) this.waiting.push(this.record);
    this.newestPiece = undefined;
    this.record = new WaveformRecord(this.uses.shelf.nextId(), this.drive, startS, Math.round(this.wallMsAt(startS)));
    this.boundUnsaved();
    return this.record;
  }

  private takePiece(piece: Piece): void {
    let { record } = this;
    if (!record || !this.open) return;
    if (record.givenUp || piece.startS > record.untilS) {
      this.open = false;
      return;
    }
    if (record.samples >= MOST_SAMPLES || piece.startS - record.startS >= LONGEST_S)
      record = this.carryOn(record, piece);
    record.addPiece(piece);
    this.newestPiece = piece;
    this.open = piece.endS < record.untilS;
  }

  private carryOn(full: WaveformRecord, piece: Piece): WaveformRecord {
    const record = this.begin(piece);
    record.untilS = full.untilS;
    record.addTrigger(full.lastTrigger, full.priority);
    return record;
  }

  private boundUnsaved(): void {
    const unsavedOf = ({ unsaved }: WaveformRecord): number =>
      unsaved.reduce((sum, { numbers }) => sum + numbers[0], 0);
    const records = [...this.waiting, ...(this.record ? [this.record] : [])];
    let room = MOST_UNSAVED_SAMPLES;
    for (const record of records.sort((a, b) => rank(b.priority) - rank(a.priority) || b.id - a.id)) {
      const samples = unsavedOf(record);
      if (samples <= room) room -= samples;
      else this.uses.shelf.giveUp(record);
    }
    this.waiting = this.waiting.filter(({ givenUp }) => !givenUp);
  }
}
