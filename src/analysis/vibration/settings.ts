export interface BandSettings {
  unit: 'Hz' | 'order';
  from: number;
  to: number;
  limit?: number | undefined;
}

export interface VibrationSettings {
  maxFrequency: number;
  /** The widest step between lines that is wanted, in Hz. */
  resolution: number;
  /** Length of a segment of the order spectrum. */
  revolutions: 4 | 8 | 16 | 32 | 64 | 128;
  bands: Record<string, BandSettings>;
}

export const DEFAULT_VIBRATION: VibrationSettings = {
  maxFrequency: 1000,
  resolution: 0.65,
  revolutions: 16,
  bands: {},
};
