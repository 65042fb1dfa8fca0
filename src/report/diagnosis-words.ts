/** A diagnosis in words and rows, for the terminal and the report alike. */
import { GEAR_THRESHOLD_DB } from '../analysis/diagnosis/gear.js';
import type { Fault, PartDiagnosis, VibrationLevels } from '../messages/diagnosis.js';
import { FAULT_NAMES } from '../messages/fault-names.js';
import { formatNumber } from '../signal/format.js';

const figure = (value: number | null, unit = ''): string =>
  value === null ? '-' : `${formatNumber(value, 3)} ${unit}`.trim();

export function headlineOf({ part, verdict, findings, reason, speedRpm, ratedSnapshots }: PartDiagnosis): string {
  if (verdict === 'not-rated') return `${part}: not rated. ${reason}.`;
  const basis = `${ratedSnapshots} ${ratedSnapshots === 1 ? 'snapshot' : 'snapshots'}, ${formatNumber(speedRpm ?? 0)} rpm`;
  const faults = findings.map(({ fault }) => FAULT_NAMES[fault].toLowerCase()).join(', ');
  return verdict === 'fault' ? `${part}: FAULT, ${faults} (${basis}).` : `${part}: no fault found (${basis}).`;
}

/** The first row is the header. */
export function partRows({ bearing, gear, findings }: PartDiagnosis): string[][] {
  const evidence = bearing ?? gear;
  if (!evidence) return [];
  const scores = (Object.entries(evidence.scoresDb) as [Fault, number][]).map(([fault, scoreDb]) => {
    const found = findings.find((each) => each.fault === fault);
    const limit = `${(bearing?.thresholdDb ?? GEAR_THRESHOLD_DB).toFixed(1)} dB`;
    return [
      FAULT_NAMES[fault],
      `${(found?.scoreDb ?? scoreDb).toFixed(1)} dB`,
      limit,
      found ? `order ${formatNumber(found.order)}` : '',
    ];
  });
  const figures = gear && [
    ['Mesh harmonics', `${gear.meshG.map((amplitude) => figure(amplitude)).join(', ')} g`],
    ['Sidebands over mesh', figure(gear.sidebandRatio)],
    ['FM4', figure(gear.fm4)],
    ['NA4', figure(gear.na4)],
  ];
  return [['Sign', 'Measured', 'Named from', 'Found at'], ...scores, ...(figures ?? []).map((row) => [...row, '', ''])];
}

export function levelRows({ rmsG, peakG, crestFactor, kurtosis, velocityRmsMmS }: VibrationLevels): string[][] {
  return [
    ['RMS', figure(rmsG, 'g')],
    ['Peak', figure(peakG, 'g')],
    ['Crest factor', figure(crestFactor)],
    ['Kurtosis', figure(kurtosis)],
    ['Velocity RMS', figure(velocityRmsMmS, 'mm/s')],
  ];
}
