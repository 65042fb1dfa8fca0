import { type Dimension, findUnit } from '../signal/units.js';
import type { TorqueConfig } from './channels.js';

/** How a drive reads a channel. */
export interface Conversion {
  /** `SOURCE.CHANNEL` */
  from: string;
  dimension: Dimension;
  /** The configured unit, or the key that stands in its place. */
  readAs: string | undefined;
  /** A scale may convert to any unit. */
  isScaled: boolean;
}

export function conversionOf(
  { from, scale, unit, points, bridge }: Pick<TorqueConfig, 'from' | 'scale' | 'unit' | 'points' | 'bridge'>,
  dimension: Dimension,
): Conversion {
  return { from, dimension, readAs: (points && 'points') ?? (bridge && 'bridge') ?? unit?.name, isScaled: scale !== 1 };
}

/** Where the instrument fixes or states its unit, reading the channel in another would scale every figure. */
export function unitConflict({ from, dimension, readAs, isScaled }: Conversion, sent?: string): string | undefined {
  if (sent === undefined || sent === 'counts') return undefined;
  const comes = `${from} comes in ${sent}`;
  const unit = findUnit(sent, dimension);
  if (!unit && sent !== 'mV/V') return `${comes}, which is no ${dimension}; check the channel and the order of fields`;
  if (readAs === 'points' || (readAs !== undefined && isScaled)) return undefined;
  if (!unit) {
    const advice = dimension === 'torque' ? 'points or bridge in place of unit' : 'the scale that converts it';
    return readAs === 'bridge' ? undefined : `${comes}; give ${advice}`;
  }
  if (readAs === 'bridge') return `${comes}, not in mV/V; give unit: ${sent} in place of bridge`;
  const written = readAs === undefined ? undefined : findUnit(readAs, dimension);
  return written && written.name !== unit.name ? `${comes}, not in ${written.name}; give unit: ${sent}` : undefined;
}
