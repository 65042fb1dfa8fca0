/** When faults happen, on the simulated clock. */
import { readQuantity } from '../signal/quantity.js';
import { UserError } from '../signal/user-error.js';

/** Each kind, with how long it lasts unless the user says. */
export const FAULTS = {
  overload: { lengthS: 0, effect: 'a torque far above the usual load' },
  dropout: { lengthS: 3, effect: 'nothing is sent, and those samples are lost' },
  corrupt: { lengthS: 1, effect: 'one byte in 100 has a wrong bit' },
  stall: { lengthS: 3, effect: 'bytes are held back, and then all sent at once' },
  restart: { lengthS: 1, effect: 'the instrument hangs up, is silent, and starts its counters again' },
  freeze: { lengthS: 60, effect: 'the torque stays at its last value' },
  shunt: { lengthS: 3, effect: 'the shunt is switched in' },
  'broken-gauge': { lengthS: 3, effect: 'the instrument reports a gauge fault' },
};
export type FaultKind = keyof typeof FAULTS;

export interface Fault {
  kind: FaultKind;
  atS: number;
  /** It comes again at each multiple of `atS`. */
  repeats: boolean;
  lengthS: number;
}

/** Reads `20s`, `20s for 5s`, `every 2 min` or `every 2 min for 5s`. */
export function readFault(kind: FaultKind, written: string): Fault {
  const refuse = (problem: string): never => {
    throw new UserError(`--${kind} "${written}": ${problem}`);
  };
  const seconds = (text: string): number => {
    const reading = readQuantity(text, 'time', 's');
    if ('problem' in reading)
      return refuse(`${reading.problem}; write a time such as 20s, "20s for 5s" or "every 2 min"`);
    return reading.value >= 0 ? reading.value : refuse('a time cannot be negative');
  };
  const [, every, at = '', length] = /^\s*(?:(every)|at)?(.*?)(?:\bfor(.*))?$/is.exec(written) ?? [];
  if (length !== undefined && FAULTS[kind].lengthS === 0) refuse('an overload takes its own time; leave out "for"');
  const fault = {
    kind,
    atS: seconds(at),
    repeats: every !== undefined,
    lengthS: length === undefined ? FAULTS[kind].lengthS : seconds(length),
  };
  if (fault.repeats && fault.atS <= fault.lengthS) {
    refuse(`it lasts ${fault.lengthS} s, so it would never end; repeat it less often, or shorten it with "for"`);
  }
  return fault;
}

/** Follows the faults through time. One that is shorter than a step lasts for that step, so none is missed. */
export class FaultSchedule {
  readonly active = new Set<FaultKind>();
  private readonly turns: { fault: Fault; nextS: number; untilS: number }[];

  constructor(
    faults: Fault[],
    private readonly onStart: (fault: Fault, timeS: number) => void,
  ) {
    this.turns = faults.map((fault) => ({ fault, nextS: fault.atS, untilS: 0 }));
  }

  advanceTo(timeS: number): void {
    if (this.turns.length === 0) return;
    // Steps are multiples of an interval such as 0.001, which may fall a hair short of a round time.
    const nowS = timeS + 1e-9;
    this.active.clear();
    for (const turn of this.turns) {
      const { fault } = turn;
      const starts = nowS >= turn.nextS;
      if (starts) {
        turn.untilS = turn.nextS + fault.lengthS;
        turn.nextS = fault.repeats ? (Math.floor(nowS / fault.atS) + 1) * fault.atS : Number.POSITIVE_INFINITY;
        this.onStart(fault, timeS);
      }
      if (starts || nowS < turn.untilS) this.active.add(fault.kind);
    }
  }
}
