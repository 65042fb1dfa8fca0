/** This screen's horn. It sounds by the rule of the MQTT horn topic, and also while the gateway is not heard. */
import { hornFor } from '../../../src/alarms/horn.js';
import { Cell, preference } from './cell.js';
import { keyOf, plant } from './plant.js';

/** Tones and their rhythm tell the cause from across the room. Each round takes `ROUND_S`. */
const CALLS = {
  critical: { hertz: 988, beeps: 5, beepS: 0.12 },
  high: { hertz: 880, beeps: 3, beepS: 0.18 },
  medium: { hertz: 740, beeps: 2, beepS: 0.22 },
  low: { hertz: 660, beeps: 1, beepS: 0.25 },
  lost: { hertz: 330, beeps: 1, beepS: 1.2 },
};
type Call = keyof typeof CALLS;

const ROUND_S = 2.5;
/** A reload of the configuration breaks the connection for less than this. */
const LOST_AFTER_MS = 4000;

const wanted = preference('horn');
/** `blocked`: after a page has loaded, a browser stays silent until someone has clicked on it. */
export const horn = new Cell<'off' | 'blocked' | 'quiet' | 'sounding'>('off');

let audio: AudioContext | undefined;
let playing: { call: Call; source: AudioBufferSourceNode } | undefined;
let lostTimer: number | undefined;
let isLost = false;
/** What was silenced on this screen. Anything else sounds. */
let silenced = new Set<string>();

/** The browser loops it by itself, since timers are held back in a tab that is out of sight. */
function play(context: AudioContext, call: Call, loop: boolean): AudioBufferSourceNode {
  const { hertz, beeps, beepS } = CALLS[call];
  const buffer = context.createBuffer(1, ROUND_S * context.sampleRate, context.sampleRate);
  const samples = buffer.getChannelData(0);
  for (let i = 0; i < 2 * beeps * beepS * context.sampleRate; i++) {
    const timeS = i / context.sampleRate;
    const loudness = Math.min(1, Math.max(0, 8 * Math.sin((Math.PI * timeS) / beepS)));
    samples[i] = 0.6 * loudness * Math.sin(2 * Math.PI * hertz * timeS);
  }
  const source = new AudioBufferSourceNode(context, { buffer, loop });
  source.connect(context.destination);
  source.start();
  return source;
}

/** Each with a key that changes when it strikes again or gets more urgent. */
function causes(): [key: string, call: Call][] {
  const alarms = plant.value
    .alarms()
    .filter((alarm) => hornFor([alarm]).sound)
    .map((alarm): [string, Call] => [
      `${keyOf(alarm)} ${alarm.raisedAt} ${alarm.occurrences} ${alarm.priority}`,
      alarm.priority,
    ]);
  return isLost ? [['lost', 'lost'], ...alarms] : alarms;
}

function watchConnection(): void {
  if (plant.value.connected) {
    clearTimeout(lostTimer);
    [lostTimer, isLost] = [undefined, false];
    return;
  }
  lostTimer ??= setTimeout(() => {
    isLost = true;
    update();
  }, LOST_AFTER_MS);
}

function update(): void {
  watchConnection();
  if (wanted.value && !audio) {
    audio = new AudioContext();
    audio.onstatechange = update;
  }
  const standing = wanted.value ? causes() : [];
  silenced = new Set(standing.map(([key]) => key).filter((key) => silenced.has(key)));
  const call = standing.find(([key]) => !silenced.has(key))?.[1];
  if (playing?.call !== call) {
    playing?.source.stop();
    playing = call && audio && { call, source: play(audio, call, true) };
  }
  const state = !wanted.value ? 'off' : audio?.state !== 'running' ? 'blocked' : playing ? 'sounding' : 'quiet';
  if (state !== horn.value) horn.set(state);
}

/** Switching it on gives one beep, to set the volume by. */
export function switchHorn(): void {
  wanted.set(wanted.value ? '' : 'on');
  update();
  if (wanted.value && audio && !playing) play(audio, 'low', false);
}

/** On this screen only. No alarm is acknowledged by it. */
export function silenceHorn(): void {
  silenced = new Set(causes().map(([key]) => key));
  update();
}

export function startHorn(): void {
  plant.follow(update);
  for (const gesture of ['click', 'keydown']) addEventListener(gesture, () => audio?.resume());
}
