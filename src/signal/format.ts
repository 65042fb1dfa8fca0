/** Figures for people to read. JSON output carries the full numbers. */

/** Four significant digits, and every digit before the point: 1627, 1.936, 0.03062, 350554, 5.105e-7. */
export function formatNumber(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e9)) return Number(value.toPrecision(digits)).toExponential();
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

export function formatTorque(torqueNm: number): string {
  return Math.abs(torqueNm) >= 10_000 ? `${formatNumber(torqueNm / 1000)} kN·m` : `${formatNumber(torqueNm)} N·m`;
}

export function formatForce(forceN: number, digits = 4): string {
  return `${formatNumber(forceN / 1000, digits)} kN`;
}

export function formatDuration(seconds: number): string {
  if (seconds !== 0 && seconds < 1) return `${formatNumber(seconds * 1000, 3)} ms`;
  if (seconds < 120) return `${formatNumber(seconds, 3)} s`;
  if (seconds < 7200) return `${formatNumber(seconds / 60, 3)} min`;
  return `${formatNumber(seconds / 3600, 3)} h`;
}
