/** What the simulated instrument measures: a physical model or a recording. Plants are pure and seeded. */

export interface PlantChannel {
  name: string;
  unit: 'Nm' | 'rpm' | '°C' | 'g';
  /** The measuring range of a sensor that suits this channel, overloads included. */
  fullScale: number;
}

export interface Plant {
  /** Torque comes first and speed second. */
  readonly channels: readonly PlantChannel[];
  readonly rateHz: number;
  /** A recording has given its last sample. */
  readonly ended?: boolean;
  /**
   * Writes the next `count` samples into one array for each channel. Where a call ends never changes a sample.
   * Returns how many it wrote: for a recording, 0 while it is still being read, and fewer at its end.
   */
  fill(values: Float64Array[], count: number): number;
  /** Starts an overload on a torque channel, at once. */
  overload(channel: number): void;
}

/** The next stretch of a plant, with one array for each channel. */
export function record(plant: Plant, seconds: number): Float64Array[] {
  const count = Math.round(seconds * plant.rateHz);
  const values = plant.channels.map(() => new Float64Array(count));
  const filled = plant.fill(values, count);
  return values.map((channel) => channel.subarray(0, filled));
}
