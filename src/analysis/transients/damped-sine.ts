import { LeastSquares } from './least-squares.js';
import type { Stretch } from './stretch.js';

const POINTS_PER_PERIOD = 8;
const MAX_STEPS = 25;

/** y(t) = level + slope·t + e^(−decay·t) · (cos·cos(turn·t) + sin·sin(turn·t)), with t counted in points. */
type Terms = [level: number, slope: number, cos: number, sin: number, decay: number, turn: number];

/** How fast a ringing turns and dies away, in radians and nepers a sample. */
export interface Pole {
  turn: number;
  decay: number;
}

const wholeModel = new LeastSquares(6);
const linearPart = new LeastSquares(4);

/** A damped sine on a sloping level, fitted to a run of samples by Gauss-Newton steps. */
export class DampedSine implements Pole {
  /** Each point is the mean of this many samples, which costs no accuracy and saves most of the work. */
  readonly width: number;
  readonly points: number[];
  /** Sum of squared residuals over the points. */
  readonly misfit: number;
  private readonly terms: Terms;

  constructor(
    stretch: Stretch,
    readonly from: number,
    readonly to: number,
    guess: Pole,
    width = Math.max(1, Math.floor((2 * Math.PI) / guess.turn / POINTS_PER_PERIOD)),
  ) {
    this.width = width;
    this.points = stretch.means(from, to, width);
    const start: Terms = [0, 0, 0, 0, guess.decay * width, guess.turn * width];
    this.compare(start, linearPart);
    let terms = moved(start, linearPart.solve(), 1);
    let misfit = this.compare(terms, wholeModel);
    let step = wholeModel.solve();
    for (let tries = 0, share = 1; tries < MAX_STEPS; tries++) {
      const tried = moved(terms, step, share);
      const triedMisfit = this.compare(tried, wholeModel);
      const nextStep = wholeModel.solve();
      if (triedMisfit <= misfit) [terms, misfit, step, share] = [tried, triedMisfit, nextStep, 1];
      else share /= 3;
      if (share * Math.hypot(step[4], step[5]) < 1e-4 * terms[5]) break;
    }
    this.terms = terms;
    this.misfit = misfit;
  }

  get turn(): number {
    return this.terms[5] / this.width;
  }

  get decay(): number {
    return this.terms[4] / this.width;
  }

  /** In samples. */
  get period(): number {
    return (2 * Math.PI) / this.turn;
  }

  get dampingRatio(): number {
    return this.decay / Math.hypot(this.decay, this.turn);
  }

  /** At the start of the run. */
  get amplitude(): number {
    return Math.hypot(this.terms[2], this.terms[3]);
  }

  /** The variance of a point about the curve. */
  get variance(): number {
    return this.misfit / Math.max(1, this.points.length - this.terms.length);
  }

  /** The sum of squares that the ringing accounts for. */
  get energy(): number {
    const [level, slope] = this.terms;
    return this.points.reduce((sum, point, t) => sum + (point - level - slope * t) ** 2, -this.misfit);
  }

  at(sample: number): number {
    const [level, slope, cos, sin] = this.terms;
    return level + slope * this.timeOf(sample) + this.wave(sample, cos, sin);
  }

  /** The mean of the ringing alone over the samples from `from` up to `to`, from its antiderivative. */
  meanRinging(from: number, to: number): number {
    const [, , cos, sin] = this.terms;
    const { decay, turn } = this;
    const integral = (sample: number): number =>
      this.wave(sample - 0.5, -decay * cos - turn * sin, turn * cos - decay * sin) / (decay ** 2 + turn ** 2);
    return (integral(to) - integral(from)) / (to - from);
  }

  private timeOf(sample: number): number {
    return (sample - this.from - (this.width - 1) / 2) / this.width;
  }

  private wave(sample: number, cos: number, sin: number): number {
    const [, , , , decay, turn] = this.terms;
    const t = this.timeOf(sample);
    // Taking means of `width` samples has made the sine smaller by this much.
    const gain = Math.sin(turn / 2) / (this.width * Math.sin(this.turn / 2));
    return (Math.exp(-decay * t) * (cos * Math.cos(turn * t) + sin * Math.sin(turn * t))) / gain;
  }

  /** Returns the misfit of `terms`, and leaves in `problem` the linear problem whose solution improves them. */
  private compare([level, slope, cos, sin, decay, turn]: Terms, problem: LeastSquares): number {
    const { points } = this;
    const { row } = problem;
    const stepCos = Math.exp(-decay) * Math.cos(turn);
    const stepSin = Math.exp(-decay) * Math.sin(turn);
    let misfit = 0;
    for (let t = 0, c = 1, s = 0; t < points.length; t++) {
      const wave = cos * c + sin * s;
      const residual = points[t] - level - slope * t - wave;
      row[0] = 1;
      row[1] = t;
      row[2] = c;
      row[3] = s;
      if (problem === wholeModel) {
        row[4] = -t * wave;
        row[5] = t * (sin * c - cos * s);
      }
      problem.add(residual);
      misfit += residual * residual;
      const turned = c * stepCos - s * stepSin;
      s = s * stepCos + c * stepSin;
      c = turned;
    }
    return misfit;
  }
}

function moved(terms: Terms, step: number[], share: number): Terms {
  return terms.map((term, i) => term + share * (step[i] ?? 0)) as Terms;
}
