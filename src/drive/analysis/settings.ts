import type { DriveConfig } from '../../config/drives.js';
import type { MonitorSettings } from './drive-monitor.js';

export function monitorSettings(drive: DriveConfig): MonitorSettings {
  const { torque, dynamics } = drive;
  return {
    parts: drive.parts,
    train: drive.train,
    gateNm: drive.rainflow.gate,
    torqueAccuracy: drive.torque?.accuracy,
    maxGapS: drive.maxGap,
    transients: { passes: drive.passes, vibration: drive.vibration },
    signal: {
      dynamics,
      frozenAfterS: torque?.frozenAfter,
      fullScaleNm: torque?.fullScale && torque.fullScale * torque.ratio,
    },
  };
}
