import type { Row } from '../../messages/saved-state.js';
import type { LoadBlock } from '../../signal/block.js';
import type { Demand } from '../demand.js';
import { MAX_FORCE_N, type MeasuredForces } from '../forces.js';
import { known } from '../rule.js';

type Sample = [severity: number, torqueNm: number, radialN: number, axialN: number];

const NO_SAMPLE: Sample = [-1, Number.NaN, Number.NaN, Number.NaN];

function readingAt(values: Float64Array | undefined, i: number): number {
  const size = values ? Math.abs(values[i]) : Number.NaN;
  return size <= MAX_FORCE_N ? size : Number.NaN;
}

function figuresOf([, withForcesNm, radialN, axialN]: Sample): Partial<Demand> {
  return { withForcesNm, radialN, axialN };
}

/** Finds the sample in which a part's torque and its measured forces together are worst. */
export class ForceMeter {
  private ofFrame = NO_SAMPLE;
  /** Frames and slices end at different samples, and a struck sample must not show in the next slice. */
  private ofSlice = NO_SAMPLE;

  constructor(
    private readonly forces: MeasuredForces,
    private readonly torqueFactor: number,
  ) {}

  add({ torqueNm, inputs }: LoadBlock, from: number, to: number): void {
    const { forces, torqueFactor } = this;
    const [radials, axials] = [forces.radial, forces.axial].map((name) => (name ? inputs.get(name) : undefined));
    let worst = NO_SAMPLE;
    for (let i = from; i < to; i++) {
      const size = torqueFactor * Math.abs(torqueNm[i]);
      const radialN = readingAt(radials, i);
      const axialN = readingAt(axials, i);
      const severity = forces.severity(size, radialN, axialN);
      if (severity > worst[0]) worst = [severity, size, radialN, axialN];
    }
    if (worst[0] > this.ofFrame[0]) this.ofFrame = worst;
    if (worst[0] > this.ofSlice[0]) this.ofSlice = worst;
  }

  get inFrame(): Partial<Demand> {
    return figuresOf(this.ofFrame);
  }

  startFrame(): void {
    this.ofFrame = NO_SAMPLE;
  }

  /** Since the last call. */
  takeSlice(): Partial<Demand> | undefined {
    const worst = this.ofSlice;
    this.ofSlice = NO_SAMPLE;
    return worst === NO_SAMPLE ? undefined : { peakNm: worst[1], ...figuresOf(worst) };
  }

  save(): Row {
    return this.ofFrame.slice(1).map(known);
  }

  restore(row: Row): void {
    const [torqueNm, radialN, axialN] = row.map((figure) => figure ?? Number.NaN);
    if (torqueNm >= 0) this.ofFrame = [this.forces.severity(torqueNm, radialN, axialN), torqueNm, radialN, axialN];
  }
}
