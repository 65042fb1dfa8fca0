const UNKNOWN = Number.NaN;

/** What is asked of a part, measured or estimated, at its own shaft and without the maker's factors. NaN is unknown. */
export class Demand {
  peakNm = UNKNOWN;
  /** 1 in a sizing calculation that has no figure for shocks: the peak is then only the least that it can be. */
  shocksLeftOut = UNKNOWN;
  nominalNm = UNKNOWN;
  /** The nominal torque with its two directions cancelled. Known only from a signal. */
  steadyNm = UNKNOWN;
  vibratoryNm = UNKNOWN;
  frequencyHz = UNKNOWN;
  /** Of the signal that the figures come from. Unknown in a sizing calculation. */
  sampleRateHz = UNKNOWN;
  speedRpm = UNKNOWN;
  /** The highest speed since the part was fitted. */
  topSpeedRpm = UNKNOWN;
  angleDeg = UNKNOWN;
  hottestC = UNKNOWN;
  coldestC = UNKNOWN;
  /** The readings of the two forces, and the |torque|, of the sample in which they were worst together. */
  radialN = UNKNOWN;
  axialN = UNKNOWN;
  withForcesNm = UNKNOWN;
  shocksPerHour = UNKNOWN;
  /** Time near resonance without a break. */
  resonanceS = UNKNOWN;
  /** Time beyond a lasting limit without a break, where a brief limit may take its place. */
  excursionS = UNKNOWN;
  /** The load cycle that does most harm. */
  cycleAmplitudeNm = UNKNOWN;
  cycleMeanNm = UNKNOWN;
  /** In a sizing calculation, the top of a load that swells from zero. It takes the place of the cycle. */
  pulsatingNm = UNKNOWN;
  /** These three are of the life that the rule in hand judges. */
  consumed = UNKNOWN;
  lifeH = UNKNOWN;
  unmeasuredShare = UNKNOWN;
  /** In a sizing calculation, the running time over which life is consumed. */
  requiredH = UNKNOWN;
  /** 1 while a torque limiter stands released. */
  released = UNKNOWN;

  constructor(known?: Partial<Demand>) {
    if (known) Object.assign(this, known);
  }
}

export type DemandName = keyof Demand;
