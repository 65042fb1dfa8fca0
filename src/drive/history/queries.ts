import { Spectra } from '../../analysis/vibration/spectra.js';
import type { EventList, RecentSamples, Waveform, WaveformView } from '../../messages/event.js';
import type { Trend } from '../../messages/trend.js';
import type { PeriodVibration } from '../../messages/vibration.js';
import type { Clock } from '../../runtime/clock.js';
import { DAY_S, type TimeSpan, type View } from '../../signal/time-span.js';
import { Refusal } from '../../signal/user-error.js';
import type { PassColumns } from '../../store/history/pass-trend.js';
import { CSV_HEADER } from '../../store/history/piece-view.js';
import type { Outbox } from '../../store/outbox.js';
import type { Store } from '../../store/store.js';
import type { EventFilter } from '../../store/tables/events.js';
import type { StoredWaveform, WaveformFilter } from '../../store/tables/waveforms.js';
import type { DriveMonitor } from '../analysis/drive-monitor.js';
import type { Bookkeeper } from './bookkeeper.js';
import type { TorqueTrend } from './trend/torque.js';
import { csvOfRecent, viewOfRecent } from './waveforms/recent-view.js';
import type { WaveformRecord } from './waveforms/record.js';
import type { Cause, Recorder } from './waveforms/recorder.js';
import type { SampleMemory } from './waveforms/sample-memory.js';

const CAMPBELL_DAYS = 30;

interface Unsaved {
  torque: TorqueTrend;
  recorder: Recorder;
  periods: Bookkeeper;
  record(cause: Cause): WaveformRecord | undefined;
}

/** Answers about one drive's past: what the store has, with what still waits for it. */
export class HistoryQueries {
  constructor(
    private readonly drive: { id: string; monitor: DriveMonitor; save(): void },
    private readonly unsaved: Unsaved,
    private readonly uses: { store: Store; outbox: Outbox; clock: Clock; memory: SampleMemory },
  ) {}

  trend(view: View): Promise<Trend> {
    return this.uses.store.readWith('trend', () => [this.drive.id, view, this.unsaved.torque.unsavedRows()]);
  }

  async events(filter: EventFilter): Promise<EventList> {
    await this.uses.outbox.announced();
    return this.uses.store.read('events', this.drive.id, filter);
  }

  async passes(view: View): Promise<PassColumns> {
    await this.uses.outbox.announced();
    return this.uses.store.read('passes', this.drive.id, view);
  }

  /** Averaged over a span. With none: the present spectra, and the Campbell map of the last 30 days. */
  async vibration(span?: TimeSpan): Promise<PeriodVibration> {
    const { analysis } = this.drive.monitor.transients;
    const nowMs = this.uses.clock.wallMs();
    const wanted = span ?? { fromMs: nowMs - 1000 * CAMPBELL_DAYS * DAY_S, toMs: nowMs + 1 };
    const spectra = new Spectra();
    const stored = await this.uses.store.readWith('spectra', () => {
      if (this.unsaved.periods.hasSpectraOf(wanted)) spectra.merge(analysis.period.save());
      return [this.drive.id, wanted];
    });
    spectra.merge(stored.state);
    if (!span) return { ...analysis.presentView(), campbell: spectra.campbell.view() };
    const [from, to] = [stored.fromMs, stored.toMs].map((timeMs) => new Date(Math.min(timeMs, nowMs)).toISOString());
    return { ...analysis.viewOf(spectra), from, to };
  }

  /** From memory. Whoever asks is taken to be looking at the drive, which then keeps more. */
  samples(view: Partial<TimeSpan> & { points: number }): RecentSamples {
    this.uses.memory.lookAt(this.drive.id);
    return viewOfRecent(this.unsaved.recorder.recent, view);
  }

  /** Undefined when no sample of that time is kept. */
  samplesCsv(span: Partial<TimeSpan>): { startMs: number; text: Iterable<string> } | undefined {
    return csvOfRecent(this.unsaved.recorder.recent, span);
  }

  async waveforms(filter: WaveformFilter): Promise<Waveform[]> {
    await this.saveNews();
    return (await this.uses.store.read('waveforms', this.drive.id, filter)).map((each) => this.withState(each));
  }

  async waveform(id: number, view: Partial<TimeSpan> & { points: number }): Promise<WaveformView | undefined> {
    await this.saveNews();
    const found = await this.uses.store.read('waveformView', this.drive.id, id, view);
    return found && this.withState(found);
  }

  async waveformCsv(id: number): Promise<{ time: string; text: AsyncIterable<string> } | undefined> {
    await this.saveNews();
    const found = await this.uses.store.read('waveform', this.drive.id, id);
    return found && { time: found.time, text: this.csvOf(found) };
  }

  /** Records a waveform now. Undefined when there is no sample to record. */
  async newWaveform(user: string): Promise<Waveform | undefined> {
    const { store } = this.uses;
    const record = this.unsaved.record({ cause: 'manual', name: user, priority: 'medium' });
    if (!record) return undefined;
    if (!(await store.stored())) throw new Refusal('unavailable', `The store cannot write: ${store.trouble}.`);
    const waveform = await store.read('waveform', this.drive.id, record.id);
    if (waveform) return this.withState(waveform);
    throw new Refusal('conflict', 'There is no room beside more severe waveforms; raise history.waveforms.quota.');
  }

  /** Whoever comes straight from an alarm finds its record. */
  private async saveNews(): Promise<void> {
    if (!this.unsaved.recorder.hasNews) return;
    this.drive.save();
    await this.uses.store.stored();
  }

  private withState<Stored extends StoredWaveform>(waveform: Stored): Stored & { recording: boolean } {
    return { ...waveform, recording: this.unsaved.recorder.recordingId === waveform.id };
  }

  private async *csvOf({ id, durationS }: StoredWaveform): AsyncGenerator<string> {
    yield CSV_HEADER;
    let endS = 0;
    for (let after = 0; ; ) {
      const rows = await this.uses.store.read('waveformRows', id, after, durationS + 1e-6);
      if (!rows) break;
      ({ after, endS } = rows);
      yield rows.text;
    }
    // Breaks off the download, so that half a record does not pass for a whole one.
    if (endS < durationS - 1e-6) throw new Error(`waveform ${id} gave way to a newer one while it was being read`);
  }
}
