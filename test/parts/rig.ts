import { RainflowCounter } from '../../src/analysis/rainflow-counter.js';
import { partSchema } from '../../src/config/parts.js';
import { PartsMonitor } from '../../src/parts/monitor/parts-monitor.js';
import { loadBlock, sampled } from '../support/signals.js';

const valuesOf = (value, seconds, rateHz) => (typeof value === 'function' ? sampled(seconds, rateHz, value) : value);

/** Parts as the configuration writes them, fed as the drive monitor feeds them. */
export class Rig {
  clockS = 0;
  rainflow = new RainflowCounter(0);

  constructor(parts) {
    this.configs = Object.fromEntries(Object.entries(parts).map(([id, part]) => [id, partSchema.parse(part)]));
    this.monitor = new PartsMonitor(this.configs);
  }

  add(block) {
    const torque = block.torqueNm.subarray(0, block.count);
    this.monitor.addExtremes(
      torque.reduce((a, b) => Math.min(a, b)),
      torque.reduce((a, b) => Math.max(a, b)),
    );
    this.monitor.add(block, this.rainflow.add(block.torqueNm, block.count));
    return this;
  }

  /** `torque`, `speed` and each of `inputs` is a constant or a function of the time since this run began. */
  run(seconds, { torque, speed = Number.NaN, inputs = {}, rateHz = 200, gapBeforeS = 0 }) {
    const block = loadBlock({
      torque: sampled(seconds, rateHz, typeof torque === 'function' ? torque : () => torque),
      speed: valuesOf(speed, seconds, rateHz),
      inputs: Object.fromEntries(Object.entries(inputs).map(([name, each]) => [name, valuesOf(each, seconds, rateHz)])),
      rateHz,
      gapBeforeS,
      startS: this.clockS + gapBeforeS,
    });
    this.clockS += gapBeforeS + seconds;
    return this.add(block);
  }

  save() {
    return { rainflow: this.rainflow.save(), parts: this.monitor.save(), clockS: this.clockS };
  }

  restore({ rainflow, parts, clockS }, nowMs = null) {
    this.rainflow.restore(rainflow);
    this.monitor.restore(parts, nowMs, this.rainflow.openCycles());
    this.clockS = clockS;
  }

  /** The gateway started again with these parts. */
  restartedWith(parts, nowMs = null) {
    const next = new Rig(parts);
    next.restore(JSON.parse(JSON.stringify(this.save())), nowMs);
    return next;
  }

  summaries(nowMs = null) {
    return this.monitor.summaries(this.rainflow.openCycles(), nowMs);
  }

  summary(nowMs = null) {
    return this.summaries(nowMs)[0];
  }

  check(rule) {
    return this.summary().checks.find((check) => check.rule === rule);
  }

  conditions() {
    return this.monitor.conditions(this.rainflow.openCycles());
  }

  /** The active alarms by name, with their messages. */
  alarms() {
    const active = this.conditions().filter((condition) => condition.active);
    return Object.fromEntries(active.map(({ alarm, message }) => [alarm, message()]));
  }
}

export const rigWith = (part) => new Rig({ part });

export const sine = (mean, amplitude, hertz) => (t) => mean + amplitude * Math.sin(2 * Math.PI * hertz * t);

/** One sample at `peak`, half a second in, for a signal of 200 Hz. */
export const spike = (base, peak) => (t) => (Math.round(t * 200) === 100 ? peak : base);
