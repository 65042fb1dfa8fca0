/** value = raw · gain + offset */
export interface Line {
  gain: number;
  offset: number;
}

export interface CalibrationPoint {
  raw: number;
  torque: number;
}

/** A full torsion bridge on a round shaft. Diameters in mm, the modulus in MPa. */
export interface Bridge {
  outerDiameter: number;
  innerDiameter: number;
  gaugeFactor: number;
  youngsModulus: number;
  poissonRatio: number;
}

export function lineThrough([first, second]: readonly CalibrationPoint[]): Line {
  const gain = (second.torque - first.torque) / (second.raw - first.raw);
  return { gain, offset: first.torque - first.raw * gain };
}

/** T = strain · π · E · (D⁴ − d⁴) / (16 · (1 + ν) · D), where 1 mV/V is a strain of 0.001 / gauge factor. */
export function torquePerMillivoltPerVolt(bridge: Bridge): number {
  const { outerDiameter: outer, innerDiameter: inner, youngsModulus, poissonRatio } = bridge;
  const strain = 1e-3 / bridge.gaugeFactor;
  const torqueNmm = (strain * Math.PI * youngsModulus * (outer ** 4 - inner ** 4)) / (16 * (1 + poissonRatio) * outer);
  return torqueNmm / 1000;
}

/** `first`, then `second`. */
export function chain(first: Line, second: Line): Line {
  return { gain: first.gain * second.gain, offset: first.offset * second.gain + second.offset };
}
