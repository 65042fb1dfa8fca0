import type { Duplex } from 'node:stream';
import type { Clock } from '../runtime/clock.js';
import type { Device } from './device.js';
import { type Fault, FaultSchedule } from './faults.js';
import type { Port } from './ports.js';
import type { Listener } from './requests.js';
import { Wire } from './wire.js';

const TICK_MS = 5;
/** Requests and signals get their turn at least this often. */
const LONGEST_TURN_S = 0.02;
/** After a longer hold-up the simulation goes on from where it was, and does not race to catch up. */
const LONGEST_CATCH_UP_S = 5;

export interface Programme {
  device: Device;
  /** Simulated seconds in a real one. Infinity: as fast as the readers take the bytes. */
  pace: number;
  faults: Fault[];
  seed: number;
  greeting?: string | undefined;
  createListener?: (() => Listener) | undefined;
  isBuffered?: boolean | undefined;
}

interface PlayerEvents {
  onReaders?(count: number): void;
  onFault?(fault: Fault, timeS: number): void;
  /** The readers, the line or this computer cannot keep the pace. */
  onFallingBehind?(): void;
}

/** Plays a device on a port. It starts with the first reader or request, and then runs on, read or not. */
export class Player {
  /** Resolves when the device has played to its end. */
  readonly ended: Promise<void>;
  private readonly schedule: FaultSchedule;
  private readonly wire: Wire;
  /** The real time at which simulated time was 0. */
  private originS = Number.NaN;
  private stopped = false;
  private timer: NodeJS.Timeout | undefined;
  private finish = (): void => {};

  constructor(
    private readonly programme: Programme,
    private readonly port: Port,
    private readonly clock: Clock,
    private readonly events: PlayerEvents = {},
  ) {
    this.schedule = new FaultSchedule(programme.faults, (fault, timeS) => this.begin(fault, timeS));
    this.wire = new Wire(this.schedule.active, programme.seed);
    this.ended = new Promise((resolve) => {
      this.finish = resolve;
    });
    port.accept((reader) => this.welcome(reader));
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private welcome(reader: Duplex): void {
    const { wire, programme } = this;
    wire.readers.add(reader);
    this.events.onReaders?.(wire.readers.size);
    reader.on('close', () => {
      wire.readers.delete(reader);
      if (!this.stopped) this.events.onReaders?.(wire.readers.size);
    });
    if (programme.greeting) reader.write(programme.greeting);

    const listener = programme.createListener?.();
    if (!listener) this.start(0);
    reader.on('data', (bytes: Buffer) => {
      if (!listener || this.stopped) return;
      // Registers must hold a first reading. A buffer starts empty, or its reader would take that reading for old.
      this.start(programme.isBuffered ? 0 : programme.device.stepS);
      // An answer gives the value of this moment, not that of the last tick.
      if (!programme.isBuffered) this.catchUp();
      for (const reply of listener(bytes)) wire.send(reply, [reader]);
      wire.flush();
    });
  }

  private start(playedS: number): void {
    if (!Number.isNaN(this.originS)) return;
    this.originS = this.clock.monotonicS() - playedS / this.programme.pace;
    this.timer = setTimeout(() => this.tick(), 0);
  }

  private begin(fault: Fault, timeS: number): void {
    this.events.onFault?.(fault, timeS);
    if (fault.kind === 'overload') this.programme.device.overload?.();
    if (fault.kind === 'stall' || fault.kind === 'restart') this.wire.release();
    if (fault.kind === 'restart') this.port.hangUp();
  }

  private tick(): void {
    if (this.stopped) return;
    const busy = this.catchUp();
    if (this.programme.device.ended) {
      this.schedule.active.clear();
      this.wire.flush();
      this.finish();
    } else if (busy) {
      setImmediate(() => this.tick());
    } else {
      this.timer = setTimeout(() => this.tick(), TICK_MS);
    }
  }

  /** Plays the steps that are due. Returns whether it ran out of time before it ran out of steps. */
  private catchUp(): boolean {
    const { wire, clock, schedule } = this;
    const { device, pace } = this.programme;
    const nowS = clock.monotonicS();
    const unpaced = pace === Number.POSITIVE_INFINITY;
    if (!unpaced && nowS - this.originS - (device.timeS + device.stepS) / pace > LONGEST_CATCH_UP_S) {
      this.originS = nowS - (device.timeS + device.stepS) / pace;
      this.events.onFallingBehind?.();
    }
    if (wire.congested || (unpaced && wire.readers.size === 0)) return false;

    const dueS = unpaced ? pace : (nowS - this.originS) * pace + 1e-9;
    let busy = false;
    while (!busy && !device.ended && device.timeS + device.stepS <= dueS) {
      schedule.advanceTo(device.timeS);
      const bytes = device.step(schedule.active);
      if (bytes === null) break;
      if (bytes) wire.send(bytes);
      busy = clock.monotonicS() - nowS > LONGEST_TURN_S || (unpaced && schedule.active.has('restart'));
    }
    wire.flush();
    return busy;
  }
}
