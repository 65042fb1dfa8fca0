/** What the pages conclude about a drive from its summary and its alarms. */

import { inWords } from '../../src/alarms/titles.js';
import type { AlarmMessage } from '../../src/messages/alarm.js';
import type { Check, Life, PartSummary } from '../../src/messages/part.js';
import { PRIORITIES } from '../../src/messages/priorities.js';
import { livesIn, soonest } from '../../src/parts/wear/lives.js';
import { furthestFromZero } from '../../src/signal/peak.js';
import type { Tone } from './controls/status.js';
import { capitalised, counted, known, percent, steady, torque, torqueUnit, withUnit, words } from './format.js';
import { type Drive, isSilenced, type Plant, withoutCompanions } from './state/plant.js';

export { alarmTitle } from '../../src/alarms/titles.js';

export interface StatusLabel {
  tone: Tone;
  text: string;
}

export const TONE_OF_CHECK: Record<Check['status'], Tone> = {
  ok: 'normal',
  warning: 'warning',
  failed: 'failed',
  'not-rated': 'unknown',
};

const TONES_BY_GRAVITY: Tone[] = ['normal', 'unknown', 'warning', 'low', 'failed', 'medium', 'high', 'critical'];

/** An alarm's message without the part's name and model before it, for where its title stands beside it. */
export function alarmGist({ alarm, message }: { alarm: string; message: string }): string {
  const [subject] = alarm.split('.');
  const end = message.indexOf('): ');
  return message.startsWith(`${subject} (`) && end > 0 ? capitalised(message.slice(end + 3)) : message;
}

export function checkTitle({ part, check }: PartCheck): string {
  return `${part.id} ${inWords(check.rule)}`;
}

export function gravest(alarms: AlarmMessage[]): Tone {
  return PRIORITIES.findLast((priority) => alarms.some((alarm) => alarm.priority === priority)) ?? 'normal';
}

/** A drive reads "Normal" only while it is being measured and nothing stands against it. */
export function driveStatus(plant: Plant, drive: Drive): StatusLabel {
  if (!plant.connected) return { tone: 'unknown', text: 'Stale' };
  const alarms = withoutCompanions(plant.alarms(drive.id));
  const sounding = alarms.filter((alarm) => !isSilenced(alarm));
  const alarmsText = counted(sounding.length, 'alarm');
  if (sounding.some(({ alarm, active }) => alarm === 'signal.lost' && active)) {
    return { tone: gravest(sounding), text: sounding.length === 1 ? 'No signal' : `No signal, ${alarmsText}` };
  }
  if (sounding.length > 0) return { tone: gravest(sounding), text: alarmsText };
  if (!plant.isLive(drive)) return { tone: 'failed', text: 'No signal' };
  if (drive.parts.some(({ status }) => status === 'failed')) return { tone: 'failed', text: 'Limit was exceeded' };
  if (drive.validity.status !== 'good') return { tone: 'warning', text: `Signal ${drive.validity.status}` };
  if (alarms.length > 0) return { tone: 'unknown', text: `${alarms.length} silenced` };
  if (drive.withoutTorque) return { tone: 'normal', text: 'No alarms' };
  return drive.parts.length > 0 ? { tone: 'normal', text: 'Normal' } : { tone: 'unknown', text: 'No parts named' };
}

export function signalStatus(plant: Plant, drive: Drive): StatusLabel {
  if (!plant.connected) return { tone: 'unknown', text: 'Not known' };
  const faults = plant.alarms(drive.id).filter(({ alarm, active }) => active && alarm.startsWith('signal.'));
  if (!plant.isLive(drive)) return { tone: faults.length > 0 ? gravest(faults) : 'failed', text: 'Lost' };
  const { status } = drive.validity;
  if (faults.length === 0) return { tone: status === 'good' ? 'normal' : 'warning', text: capitalised(status) };
  return { tone: gravest(faults), text: words(faults[0].alarm.slice('signal.'.length)) };
}

export function worstFirst(plant: Plant): Drive[] {
  return Array.from(plant.drives?.values() ?? [], (drive) => ({
    drive,
    gravity: TONES_BY_GRAVITY.indexOf(driveStatus(plant, drive).tone),
    blind: Number(!plant.isLive(drive)),
    // In whole per cent, so that drives which are nearly level do not keep changing places.
    utilisation: Math.round(100 * (drive.closestPart?.utilisation ?? 0)),
  }))
    .sort((a, b) => b.gravity - a.gravity || b.blind - a.blind || b.utilisation - a.utilisation)
    .map(({ drive }) => drive);
}

interface PartCheck {
  part: PartSummary;
  check: Check;
}

export const closestCheck = (drive: Drive): PartCheck | undefined => tightestChecks(drive)[0];

/** Every check that is rated, the one closest to its limit first. */
export function tightestChecks({ parts }: Drive): PartCheck[] {
  return parts
    .flatMap((part) => part.checks.map((check) => ({ part, check })))
    .filter(({ check }) => known(check.utilisation))
    .sort((a, b) => Number(b.check.utilisation) - Number(a.check.utilisation));
}

export interface Wearing {
  part: PartSummary;
  what: string;
  life: Life;
  tone: Tone;
}

const WHAT_WEARS: Record<string, string> = { 'bearing-life': 'bearings', 'fatigue-damage': 'fatigue' };

export function wearOf(part: PartSummary): Wearing[] {
  return livesIn(part).map(({ rule, title, life }) => {
    const status = part.checks.find((check) => check.rule === rule)?.status ?? 'ok';
    return { part, what: WHAT_WEARS[rule] ?? title, life, tone: TONE_OF_CHECK[status] };
  });
}

export function shortestLife({ parts }: Drive): Wearing | undefined {
  return soonest(parts.flatMap(wearOf));
}

/** Why `shortestLife` has no answer. */
export function whyNoLife({ parts }: Pick<Drive, 'parts'>): string {
  const lives = parts.flatMap(wearOf);
  if (lives.length === 0) return 'no part has a rated life';
  return lives.some(({ tone }) => tone === 'unknown') ? 'a life is not rated' : 'no wear measured yet';
}

interface PresentLoad {
  /** The extreme of the last second, with its sign. */
  torque: string;
  speed: string;
  power: string;
  /** Of the lowest peak rating. */
  share: number | null;
  ofLimit: string;
  tone: Tone;
}

export function presentLoad(drive: Drive): PresentLoad {
  const { telemetry, peakRatingNm } = drive;
  const sizeNm = torqueSizeNm(drive);
  const unit = torqueUnit(sizeNm);
  const peakNm = telemetry && furthestFromZero(telemetry);
  const share = peakNm === null || !peakRatingNm ? null : Math.abs(peakNm) / peakRatingNm;
  const usualRpm = Math.max(drive.load.equivalentSpeedRpm ?? 0, Math.abs(telemetry?.speedRpm ?? 0));
  return {
    torque: withUnit(steady(peakNm && peakNm / unit.factor, sizeNm / unit.factor), unit.name),
    speed: withUnit(steady((telemetry ?? drive.withoutTorque)?.speedRpm, Math.max(100, usualRpm)), 'rpm'),
    power: withUnit(steady(telemetry?.powerKw, (sizeNm * usualRpm) / 9550), 'kW'),
    share,
    ofLimit: peakRatingNm
      ? `${share === null ? 'limit' : `${percent(share < 0.01 ? 0 : share)} of`} ${torque(peakRatingNm, unit)}`
      : 'no peak rating',
    tone: share !== null && share > 1 ? 'failed' : 'normal',
  };
}

/** The torque that sets the unit and the decimals of a drive's figures. */
export function torqueSizeNm({ peakRatingNm, torque: seen }: Drive): number {
  return peakRatingNm ?? (Math.max(-(seen.minNm ?? 0), seen.maxNm ?? 0) || 100);
}
