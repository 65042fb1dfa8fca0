/** The figures by the hour are as they were measured. Where a report needs finer ones, or corrected ones, slices give them. */
import type { DriveConfig } from '../config/drives.js';
import { monitorSettings } from '../drive/analysis/settings.js';
import { atFrameEnd } from '../drive/analysis/slices/recount.js';
import { Reckoning } from '../drive/ledger/reckoning.js';
import { driveStateOf, recordKeysOf } from '../drive/saved-drive.js';
import type { PartSummary } from '../messages/part.js';
import { livesIn } from '../parts/wear/lives.js';
import type { TimeSpan } from '../signal/time-span.js';
import { type PeriodPart, sinceFitting } from '../store/history/load-sums.js';
import { type PeriodFigures, readPeriod } from '../store/history/period-figures.js';
import type { StoreReader } from '../store/reader.js';
import { readEffects } from '../store/tables/corrections.js';

/** `booked` and `atEnd` stand as at the period's end. `own` has seen the period alone. */
function mergedPart(booked: PeriodPart, own: PartSummary | undefined, atEnd: PartSummary | undefined): PeriodPart {
  const { bearingLife, fatigue, checks } = atEnd ?? booked;
  if (own?.model !== booked.model) return booked;
  const used = sinceFitting(own);
  const otherLives = (atEnd ?? booked).otherLives?.map((life, i) => ({
    ...life,
    used: used.otherLives?.[i]?.used ?? null,
  }));
  const lives = livesIn(own).map(({ rule }) => rule);
  return {
    ...{ ...booked, bearingLife, fatigue, otherLives },
    checks: own.checks.map(
      (check) => (lives.includes(check.rule) && checks.find(({ rule }) => rule === check.rule)) || check,
    ),
    bearingLifeUsed: used.bearingLifeUsed,
    fatigueUsed: used.fatigueUsed,
  };
}

/** Null when the period has no sample. */
export function readFigures(
  store: StoreReader,
  drive: string,
  config: DriveConfig,
  wanted: TimeSpan,
): PeriodFigures | null {
  const booked = readPeriod(store, drive, wanted);
  const saved = driveStateOf(
    drive,
    recordKeysOf(drive).map((key) => store.loadState(key)),
  );
  if (!booked || !saved?.slices) return booked;
  const settings = monitorSettings(config);
  const reckoning = new Reckoning(store, { drive, settings, state: saved.monitor, open: saved.slices });
  const effects = readEffects(store, drive).filter(({ fromMs }) => fromMs < booked.toMs);
  const { period } = reckoning.widen(wanted) ?? {};
  const beside = period && [
    { fromMs: booked.fromMs, toMs: period.fromMs },
    { fromMs: period.toMs, toMs: booked.toMs },
  ];
  const isSame = beside?.every((span) => span.fromMs >= span.toMs || !reckoning.widen(span));
  if (!period) return reckoning.widen(booked) ? null : booked;
  if (isSame && effects.length === 0) return booked;

  const nowMs = Math.min(wanted.toMs, period.toMs);
  const atEnd =
    effects.length > 0 ? atFrameEnd(settings, reckoning.totalsUntil(effects, period.toMs)).summary(nowMs).parts : [];
  const isFitted = ({ bearingsFitted, fitted }: PartSummary): boolean =>
    [fitted, bearingsFitted].every((fitting) => !fitting || Date.parse(fitting.date) < period.toMs);
  const monitor = reckoning.period(effects, period);
  const own = monitor.summary();
  const parts = booked.parts.map((part) => {
    const [ofPeriod, ofLife] = [own.parts, atEnd.filter(isFitted)].map((all) => all.find(({ id }) => id === part.id));
    return mergedPart(part, ofPeriod, ofLife);
  });
  const { coveredS, torque, load, rainflow } = own;
  return {
    ...{ ...booked, ...period, coveredS, torque, load, rainflow, parts },
    samples: { ...booked.samples, used: own.samples.used },
    loadSpectrum: monitor.loadSpectrum(),
    rainflowMatrix: monitor.rainflowMatrix({ closedOnly: true }),
  };
}
