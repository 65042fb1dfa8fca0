import type { SourceStatus } from '../messages/source.js';
import { Quality } from '../signal/block.js';
import { formatDuration, formatNumber } from '../signal/format.js';
import type { InstrumentStatus } from './decoder.js';
import type { LinkState } from './links/link.js';
import type { Tally } from './tally.js';

export interface Situation {
  nowS: number;
  link: LinkState;
  tally: Tally;
  channels: string[];
  silenceLimitS: number;
  instrument: InstrumentStatus;
  /** What to say when bytes arrive and the decoder makes nothing of them. */
  unreadable(reason?: string): string;
  rateProblem: string | undefined;
}

/** How long the status line goes on naming a bad line or frame. */
const TROUBLE_SHOWN_S = 60;

const QUALITY_WORDS: Record<number, string> = {
  [Quality.saturated]: 'is saturated',
  [Quality.missing]: 'has no value',
  [Quality.errorCode]: 'carries an error code',
  [Quality.shunt]: 'has its shunt on',
  [Quality.outOfRange]: 'is out of range',
  [Quality.testValue]: 'carries a test value',
};

function channelRemarks({ channels, tally, instrument }: Situation): string[] {
  if (instrument.fault) return [instrument.fault];
  return channels.flatMap((channel, i) => {
    const words = QUALITY_WORDS[tally.latestQuality[i]];
    return words ? [`${channel} ${words}`] : [];
  });
}

function counts({ rejected, lost, failedPolls }: Tally): string {
  return `${rejected} rejected, ${lost} lost${failedPolls > 0 ? `, ${failedPolls} polls failed` : ''}`;
}

function receiving(situation: Situation): string {
  const { nowS, tally, silenceLimitS, instrument, rateProblem } = situation;
  const rateHz = tally.observedRateHz(silenceLimitS);
  return [
    `receiving${rateHz ? ` ${formatNumber(rateHz)} samples/s` : ''}, ${counts(tally)}`,
    rateProblem,
    ...channelRemarks(situation),
    instrument.supplyProblem,
    instrument.linkProblem,
    nowS - tally.trouble.atS < TROUBLE_SHOWN_S &&
      `${formatDuration(Math.ceil(nowS - tally.trouble.atS) || 1)} ago: ${tally.trouble.reason}`,
  ]
    .filter(Boolean)
    .join('; ');
}

/** The state of a source, and one line that says what to check. */
export function describeSituation(situation: Situation): Pick<SourceStatus, 'state' | 'line'> {
  const { nowS, link, tally, silenceLimitS } = situation;
  const failing = (state: SourceStatus['state'], text: string): Pick<SourceStatus, 'state' | 'line'> => ({
    state,
    line: tally.good + tally.rejected > 0 ? `${text} (${counts(tally)})` : text,
  });
  if (link.state === 'stopped' || link.state === 'connecting') return { state: link.state, line: link.state };
  if (link.state === 'listening') {
    const before = link.reason && `; before that, ${link.reason}`;
    return failing(
      'disconnected',
      `listening, but nothing is connected: check that the sender uses this address and port${before}`,
    );
  }
  if (link.state === 'closed') return failing('disconnected', `${link.reason}; trying again`);

  const lately = (atS: number): boolean => nowS - atS <= silenceLimitS;
  if (lately(tally.lastGoodS)) return { state: 'receiving', line: receiving(situation) };
  const remarks = lately(tally.lastBlockS) ? channelRemarks(situation) : [];
  if (remarks.length > 0) return failing('unreadable', `samples arrive but are rejected: ${remarks.join('; ')}`);

  // Trouble that came with the last bytes, or after them, explains the silence for as long as it lasts.
  const { reason, atS } = tally.trouble;
  const explained = atS > tally.lastGoodS && (lately(atS) || atS >= tally.lastByteS);
  const unreadable = situation.unreadable(explained ? reason : undefined);
  const waiting = lately(link.openedS) && !lately(atS);
  const { listens, silenceAdvice: advice = 'check the cable, and that the instrument is sending' } = link.endpoint;
  const open = listens === 'for datagrams' ? 'listening' : 'connected';
  if (waiting) return failing('waiting', `${open}, waiting for the first sample`);
  if (lately(tally.lastByteS)) return failing('unreadable', unreadable);
  if (explained && atS > tally.lastByteS) return failing('silent', reason);
  const sinceS = Number.isFinite(tally.lastByteS) ? tally.lastByteS : link.openedS;
  const before = tally.lastByteS > tally.lastGoodS ? `; before that, ${unreadable}` : '';
  const silence = `${open}, but no byte for ${formatDuration(Math.round(nowS - sinceS))}`;
  return failing('silent', `${silence}: ${advice}${before}`);
}
