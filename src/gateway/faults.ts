import type { Clock } from '../runtime/clock.js';
import { type Component, counter, type Health, type Metric } from '../runtime/component.js';
import type { Log } from '../runtime/log.js';

const UNHEALTHY_FOR_S = 60;

/** A fault in one job must neither stop the other drives nor go unseen. */
export class Faults implements Component {
  readonly kind = 'gateway';
  readonly name = 'internal';
  private count = 0;
  private last = { job: '', atS: Number.NEGATIVE_INFINITY };

  constructor(private readonly uses: { clock: Clock; log: Log }) {}

  contain(job: string, work: () => void): void {
    try {
      work();
    } catch (err) {
      this.count++;
      this.last = { job, atS: this.uses.clock.monotonicS() };
      this.uses.log.error({ err }, `Internal error while ${job}`);
    }
  }

  health(): Health {
    const ok = this.uses.clock.monotonicS() - this.last.atS > UNHEALTHY_FOR_S;
    return { ok, detail: ok ? 'running' : `internal error while ${this.last.job}; see the log` };
  }

  metrics(): Metric[] {
    return [counter('internal_errors_total', 'Faults of the gateway itself', this.count)];
  }
}
