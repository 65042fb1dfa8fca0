import type { Store } from '../../store/store.js';
import type { MonitorState } from '../analysis/drive-monitor.js';
import type { CommissioningState } from './commissioning.js';

export interface DriveState {
  monitor: MonitorState;
  commissioning: CommissioningState;
  /** The wall time up to which every second is either covered or a gap. `null` before the first sample. */
  accountedUntilMs: number | null;
}

/** Large lists that seldom change have rows of their own, written only when they do, to spare flash storage. */
const BULKY: Record<string, (state: DriveState) => [holder: object, key: string]> = {
  'load-spectrum': ({ monitor }) => [monitor.loadSpectrum, 'folded'],
  'rainflow-matrix': ({ monitor }) => [monitor.rainflow.matrix, 'folded'],
  calibrations: ({ commissioning }) => [commissioning, 'records'],
};

/** The rows in which the store keeps one drive. */
export class KeptDrive {
  private readonly key: string;
  private readonly written = new Map<string, unknown>();

  constructor(
    driveId: string,
    private readonly store: Store,
  ) {
    this.key = `drive/${driveId}`;
  }

  load(): DriveState | undefined {
    const state = this.store.loadState<DriveState>(this.key) ?? undefined;
    if (!state) return undefined;
    for (const [row, place] of Object.entries(BULKY))
      Reflect.set(...place(state), this.store.loadState(`${this.key}/${row}`));
    return state;
  }

  /** Takes `state` apart. */
  save(state: DriveState): boolean {
    return this.store.write(() => {
      this.store.afterWrite((committed) => committed || this.written.clear());
      for (const [row, place] of Object.entries(BULKY)) {
        const list: unknown = Reflect.get(...place(state));
        if (this.written.get(row) !== list) this.store.saveState(`${this.key}/${row}`, list);
        this.written.set(row, list);
        Reflect.set(...place(state), undefined);
      }
      this.store.saveState(this.key, state);
    });
  }
}
