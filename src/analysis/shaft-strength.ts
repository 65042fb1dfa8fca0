/** The strength of a round shaft in torsion, after DIN 743. Lengths are in mm and stresses in MPa. */

const lg = Math.log10;

/** How far the size effect has come: 0 up to 7.5 mm, and 1 from 150 mm. */
const sizeShare = (diameter: number): number => Math.max(0, Math.min(1, lg(diameter / 7.5) / lg(20)));

/** W, in N·m for each MPa. */
function torquePerStress(diameter: number, innerDiameter: number): number {
  return (Math.PI * (diameter ** 4 - innerDiameter ** 4)) / (16 * diameter) / 1000;
}

/** α of a shoulder from d to D with the fillet r. */
export function shoulderShapeFactor(d: number, D: number, r: number): number {
  const step = r / ((D - d) / 2);
  return 1 + 1 / Math.sqrt(3.4 * step + 38 * (r / d) * (1 + (2 * r) / d) ** 2 + (step ** 2 * d) / D);
}

/** β from α: the steep gradient of the stress in a fillet supports its surface. */
export function shoulderNotchFactor(shapeFactor: number, filletRadius: number, yieldStrength: number): number {
  return Math.max(1, shapeFactor / (1 + Math.sqrt(1.15 / filletRadius) * 10 ** -(0.33 + yieldStrength / 712)));
}

/** β of a hub's seat. It was measured on specimens of 40 mm, and holds their roughness. */
export function seatNotchFactor(seat: 'keyway' | 'press-fit', diameter: number, tensileStrength: number): number {
  const strength = tensileStrength / 1000;
  const measured = seat === 'keyway' ? 1.68 * strength ** 0.38 + 0.1 : 1.755 * strength ** 0.43;
  const bySize = (size: number): number => 1 - 0.2 * lg(measured) * sizeShare(size);
  return (measured * bySize(40)) / bySize(diameter);
}

/** K_F */
export function roughnessFactor(roughnessMm: number, tensileStrength: number): number {
  return 0.575 * (1 - 0.22 * lg(1000 * roughnessMm) * (lg(tensileStrength / 20) - 1)) + 0.425;
}

export interface Section {
  diameter: number;
  innerDiameter: number;
  tensileStrength: number;
  yieldStrength: number;
  notchFactor: number;
  roughnessFactor: number;
}

export interface Strength {
  /** K */
  totalFactor: number;
  /** τ_W and M_W */
  enduranceMpa: number;
  enduranceNm: number;
  /** ψ */
  sensitivity: number;
  /** τ_F and M_F */
  yieldMpa: number;
  yieldNm: number;
}

/** With the strengths at the real size, so that K_1 is 1, and a surface that is not hardened. */
export function strengthOf(section: Section): Strength {
  const { diameter, innerDiameter, tensileStrength, yieldStrength } = section;
  const totalFactor = section.notchFactor / (1 - 0.2 * sizeShare(diameter)) + 1 / section.roughnessFactor - 1;
  const enduranceMpa = (0.3 * tensileStrength) / totalFactor;
  const yieldMpa = ((innerDiameter > 0 ? 1 : 1.2) * yieldStrength) / Math.sqrt(3);
  const perMpa = torquePerStress(diameter, innerDiameter);
  return {
    totalFactor,
    enduranceMpa,
    enduranceNm: enduranceMpa * perMpa,
    sensitivity: enduranceMpa / (2 * tensileStrength - enduranceMpa),
    yieldMpa,
    yieldNm: yieldMpa * perMpa,
  };
}
