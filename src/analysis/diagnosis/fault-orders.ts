/** How often each part of a rolling bearing is struck in one turn of its shaft. */
export interface FaultOrders {
  outer?: number | undefined;
  inner?: number | undefined;
  /** The spin of a ball or roller. A damaged one strikes twice in each spin. */
  element?: number | undefined;
  cage?: number | undefined;
}

/** In millimetres and degrees. */
export interface BearingGeometry {
  /** Of one row. */
  count: number;
  elementDiameter: number;
  pitchDiameter: number;
  contactAngle: number;
}

export const FAULT_ORDER_NAMES = ['outer', 'inner', 'element', 'cage'] as const;
export const [LOWEST_ORDER, HIGHEST_ORDER] = [0.1, 100];

/** For a fixed outer ring, with no slip. */
export function faultOrdersOf(geometry: BearingGeometry): Record<keyof FaultOrders, number> {
  const { count, elementDiameter, pitchDiameter, contactAngle } = geometry;
  const r = (elementDiameter / pitchDiameter) * Math.cos((contactAngle * Math.PI) / 180);
  return {
    outer: (count * (1 - r)) / 2,
    inner: (count * (1 + r)) / 2,
    element: (pitchDiameter * (1 - r * r)) / (2 * elementDiameter),
    cage: (1 - r) / 2,
  };
}

/** Why no bearing can be built like this. */
export function geometryProblem(geometry: BearingGeometry): string | undefined {
  const { count, elementDiameter, pitchDiameter } = geometry;
  if (elementDiameter > 1.02 * pitchDiameter * Math.sin(Math.PI / count))
    return `${count} elements of ${elementDiameter} mm do not fit on a pitch circle of ${pitchDiameter} mm; count one row only`;
  const { inner, element } = faultOrdersOf(geometry);
  if (Math.max(inner, element) > HIGHEST_ORDER)
    return `this bearing has fault orders above ${HIGHEST_ORDER}; check the units of its diameters`;
  return undefined;
}
