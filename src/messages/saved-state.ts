/**
 * What a drive monitor saves. It is part of the store's format, so a field may be added only as optional.
 * The calculators take types alone from here, and so load no Zod.
 */
import { z } from 'zod';

/** null where the figure is not known. */
const figure = z.number().nullable();
/** A number that should always be known. Had it overflowed, JSON made it null, which has always been read as 0. */
const amount = figure.transform((value) => value ?? 0);
const amounts = z.array(amount);
const text = z.string().nullable();

const row = z.array(figure);
export type Row = z.infer<typeof row>;

const sum = z.tuple([amount, amount]);
export type SumState = z.infer<typeof sum>;

const sampleHold = z.object({
  used: amount,
  rejected: amount,
  coveredS: sum,
  gapS: sum,
  gapBeforeS: amount,
  waiting: z
    .object({ torqueNm: figure, speedRpm: figure, inputs: z.array(z.tuple([z.string(), figure])), intervalS: amount })
    .nullable(),
  lastStampS: figure,
  lastHoldS: figure,
  advancedS: amount,
});
export type SampleHoldState = z.infer<typeof sampleHold>;

const integral = z.enum(['timeS', 'torque', 'torqueSquared', 'speed', 'duty', 'runningS', 'noSpeedS']);
const loadTotals = z.object({
  minNm: figure,
  maxNm: figure,
  speedSeen: z.boolean(),
  totals: z.record(integral, sum),
  recent: z.record(integral, amount),
  recentSamples: amount,
});
export type LoadTotalsState = z.infer<typeof loadTotals>;

const classEdges = z.tuple([amount, amount]).nullable();
const classAxis = z.object({ width: z.number().positive(), below: classEdges, above: classEdges });
export type ClassAxisState = z.infer<typeof classAxis>;

const classTable = z.object({
  rows: classAxis,
  columns: classAxis,
  recent: amounts,
  recentEntries: amount,
  /** The same array until the next fold, so that a store can tell that it need not write it again. */
  folded: amounts,
});
export type ClassTableState = z.infer<typeof classTable>;

const rainflowCounter = z.object({ residue: amounts, extreme: figure, direction: amount });
export type RainflowCounterState = z.infer<typeof rainflowCounter>;

const rainflow = z.object({
  counter: rainflowCounter,
  cycles: amount,
  maxRangeNm: amount,
  fifthPowers: sum,
  matrix: classTable,
});
export type RainflowState = z.infer<typeof rainflow>;

const usualLoad = z.object({ steadyNm: amounts, latestS: amount });
export type UsualLoadState = z.infer<typeof usualLoad>;

const drift = z.object({ baseline: z.object({ level: amount, scatter: amount }).nullable(), latest: amounts });
export type DriftState = z.infer<typeof drift>;

const passRules = z.object({ taf: drift, ringing: drift });
export type PassRulesState = z.infer<typeof passRules>;

/** The latest amplitudes of each band, so that its alarm stays as it is over a restart. */
const vibration = z.array(z.tuple([z.string(), amounts]));
export type VibrationState = z.infer<typeof vibration>;

/** What has been learned. An event in progress, the list of events and the spectra are not part of it. */
const transients = z.object({ usual: usualLoad, rules: passRules, bands: vibration });
export type TransientsState = z.infer<typeof transients>;

const movingMean = z.object({ slices: amounts, open: z.tuple([amount, amount]) });
export type MovingMeanState = z.infer<typeof movingMean>;

const oscillation = z.object({ gateNm: amount, reversal: row, rungs: z.array(row), alternation: row.optional() });
export type OscillationState = z.infer<typeof oscillation>;

const frameMeter = z.object({
  frame: row,
  mean: movingMean,
  magnitude: movingMean.optional(),
  oscillation: oscillation.nullable(),
});
export type FrameMeterState = z.infer<typeof frameMeter>;

const shockCounter = z.object({ last: row, counts: amounts, jolts: row.optional() });
export type ShockCounterState = z.infer<typeof shockCounter>;

const demandMeter = z.object({
  figures: row,
  excursionS: amount.optional(),
  shocks: shockCounter.optional(),
  release: row.optional(),
  sweep: row.optional(),
  forces: row.optional(),
});
export type DemandMeterState = z.infer<typeof demandMeter>;

/** The figures of a demand that are known. */
const demand = z.record(z.string(), z.number());
export type DemandState = z.infer<typeof demand>;

const pace = z.tuple([amount, amount, amount]);
const dutyScatter = z.object({ batchS: z.number().positive(), batches: amounts, open: z.tuple([amount, amount]) });
export type DutyScatterState = z.infer<typeof dutyScatter>;

const lifeLedger = z.object({
  consumed: sum,
  runningS: amount,
  measuredS: amount,
  lifetime: pace,
  recent: pace,
  /** Those two paces as they stood after the last whole day. */
  daily: z.tuple([pace, pace]).optional(),
  scatter: dutyScatter.optional(),
});
export type LifeLedgerState = z.infer<typeof lifeLedger>;

/** With what the paces in the ledger were worked out. A measured angle is null, and no exponent means 10/3. */
const dutyWear = z.object({
  unbooked: pace,
  perDuty: figure,
  angleDeg: figure,
  exponent: z.number().optional(),
  /** At a fixed angle: the duty that the unbooked wear is of. */
  duty: amount.optional(),
  /** Under a measured angle: the sums of duty · β and of duty. */
  byAngle: z.tuple([amount, amount]).optional(),
});
export type DutyWearState = z.infer<typeof dutyWear>;

const shaftFatigue = z.object({
  /** The damage of the frame in hand, and the two ends of its worst cycle. */
  frame: z.tuple([amount, amount, amount]),
  /** The S-N line of the paces in the ledger: knee, its cycles, slope and mean-load sensitivity. */
  line: z.tuple([figure, amount, amount, amount]),
  minerRule: z.enum(['original', 'elementary', 'haibach']).optional(),
  constantMean: z.object({ enduranceInKnees: amount, yieldInKnees: amount }).optional(),
  counter: rainflowCounter.nullable(),
  /** An accuracy of the torque, and Miner's sum with the torque that much lower, as measured, and that much higher. */
  tolerance: z.tuple([amount, amount, amount, amount]).optional(),
});
export type ShaftFatigueState = z.infer<typeof shaftFatigue>;

/** The whole part, or its bearings. */
const service = z.object({
  fitting: z.object({ date: z.string(), serial: text, note: text }).nullable(),
  /** The frame meter's clock at its first sample. */
  sinceS: figure,
  /** null: as the configuration says, which holds for what was fitted first. */
  consumedAtStart: figure,
});

const partRecord = z.object({
  whole: service,
  bearings: service,
  settings: z.record(z.string(), z.string()),
  changes: z.array(
    z.object({
      setting: z.string(),
      from: text,
      to: text,
      time: text,
      bearingLifeConsumed: figure,
      fatigueConsumed: figure,
    }),
  ),
  enduranceTold: amount,
  spikeDamage: amount.optional(),
});
export type PartRecordState = z.infer<typeof partRecord>;

const partAccount = z.object({
  key: text,
  inspectedS: figure,
  inspection: z.object({ time: z.string(), user: z.string(), note: text }).nullable(),
  /** The edits and inspections that changed how a life is counted, each with its meter's state just before. */
  editions: z.array(
    z.object({
      number: z.number(),
      rule: z.string(),
      untilS: amount,
      /** How many times as fast the same duty wears afterwards; null if that is not known. */
      pace: figure,
      isInspection: z.boolean(),
      meter: z.looseObject({}),
    }),
  ),
});
export type PartAccountState = z.infer<typeof partAccount>;

const fittedPart = z.object({
  account: partAccount.optional(),
  record: partRecord,
  demand: demandMeter,
  worst: z.record(z.string(), demand),
  last: demand,
  bearings: dutyWear.extend({ ledger: lifeLedger }).optional(),
  fatigue: shaftFatigue.extend({ ledger: lifeLedger }).optional(),
  /** Every other life, by the name of its rule. Its meter's own fields stand beside the ledger. */
  wear: z.record(z.string(), z.looseObject({ ledger: lifeLedger })).optional(),
});
export type FittedPartState = z.infer<typeof fittedPart>;

const partsMonitor = z.object({
  meter: frameMeter,
  /** With the parts that have left the configuration, so that a mistake there erases nothing. */
  parts: z.array(z.tuple([z.string(), fittedPart])),
  falseGaps: z.array(z.tuple([amount, amount])).optional(),
});
export type PartsMonitorState = z.infer<typeof partsMonitor>;

const validity = z.object({
  rows: z.record(z.string(), row),
  /** What has been seen, by the name of the fault. */
  seen: z.record(z.string(), row),
  plateaus: z.array(z.object({ valueNm: amount, startS: amount, samples: amount })),
  /** The value and time of each spike whose cycle is still open. */
  spikes: z.array(z.tuple([amount, amount])),
});
export type ValidityState = z.infer<typeof validity>;

export const monitorStateSchema = z.object({
  hold: sampleHold,
  standstill: row.optional(),
  totals: loadTotals,
  loadSpectrum: classTable,
  rainflow,
  parts: partsMonitor,
  transients,
  validity: validity.optional(),
  retractedS: amount.optional(),
  /** What corrections have taken out of the hold's counts, which stay as they were measured. */
  struck: z.object({ samples: amount, seconds: amount }).optional(),
});
export type MonitorState = z.infer<typeof monitorStateSchema>;
