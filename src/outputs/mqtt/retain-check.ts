/** Finds out whether a broker hangs up because it retains nothing. MQTT 3.1.1 gives it no way to say so. */
import type { Clock } from '../../runtime/clock.js';

type Stage = 'login' | 'publication';
/** Whether a short connection gets through: with its will, or else with one publication, retained or not. */
type Trial = (retain: boolean, publish: boolean) => Promise<boolean>;

const HANG_UPS_TO_CHECK = 2;
/** In this order, a broker that returns in mid-check, or a balancer with one dead node of two, cannot pass for one. */
const TRIALS = [false, true, true, false];
const FINDING_HOLDS_S = 3600;

export class RetainCheck {
  retains = true;
  private foundS = 0;
  /** Since the broker last confirmed a message that we would have retained. */
  private hangUps = 0;
  private stage: Stage = 'login';

  constructor(private readonly clock: Clock) {}

  hungUp(stage: Stage): void {
    this.hangUps++;
    this.stage = stage;
  }

  confirmed(): void {
    this.hangUps = 0;
  }

  /** Resolves to true when it has found that the broker retains nothing. */
  async beforeConnecting(trial: Trial): Promise<boolean> {
    // The broker's settings may have changed.
    if (this.hangUps >= HANG_UPS_TO_CHECK || this.clock.monotonicS() - this.foundS > FINDING_HOLDS_S)
      this.retains = true;
    if (this.hangUps < HANG_UPS_TO_CHECK) return false;
    for (const retain of TRIALS) if ((await trial(retain, this.stage === 'publication')) === retain) return false;
    this.retains = false;
    this.foundS = this.clock.monotonicS();
    this.hangUps = 0;
    return true;
  }
}
