import type { AlarmMessage } from '../../../src/messages/alarm.js';
import type { DemoStatus } from '../../../src/messages/demo.js';
import type { DriveEntry } from '../../../src/messages/drive.js';
import type { Session } from '../../../src/messages/session.js';
import type { SignalStatus } from '../../../src/messages/signal.js';
import type { SocketMessage } from '../../../src/messages/socket.js';
import type { Trace } from '../../../src/messages/telemetry.js';
import { answerTo, api, get, type Refusal, revision, session } from './api.js';
import { Cell } from './cell.js';
import { plant } from './plant.js';

/** The gateway sends a heartbeat every 2 s. A pulled cable closes no socket, so silence is the only sign. */
const SILENCE_LIMIT_MS = 6000;
const RETRY_MS = [500, 1000, 2000, 3000];
const RENEW_SIGN_IN_MS = 6 * 3600_000;
const SHOW_AFTER_MS = 60;

/** Why the last attempt failed. */
export const trouble = new Cell('');

interface TraceFollower {
  drive: string;
  /** From now on, no trace of the drive is missed. */
  begin(): void;
  hear(trace: Trace): void;
}

const state = plant.value;
let traced: TraceFollower | null = null;
let unansweredSubscriptions = 0;
let socket: WebSocket | null = null;
let showPending = false;
let shownAtMs = 0;
let pagesVersion: string | null | undefined;

/** One render for the burst of messages that each second brings. */
export function showSoon(): void {
  if (showPending) return;
  showPending = true;
  setTimeout(() => {
    showPending = false;
    shownAtMs = performance.now();
    plant.set(state);
  }, SHOW_AFTER_MS);
}

function subscribe(): void {
  if (!state.connected || socket?.readyState !== WebSocket.OPEN) return;
  unansweredSubscriptions++;
  socket.send(JSON.stringify({ type: 'subscribe', trace: traced ? [traced.drive] : [] }));
}

/** Traces are asked for only while a page draws them. */
export function followTrace(follower: TraceFollower): () => void {
  traced = follower;
  subscribe();
  return () => {
    if (traced !== follower) return;
    traced = null;
    subscribe();
  };
}

function take(message: SocketMessage): void {
  const drive = 'drive' in message ? state.drives?.get(message.drive) : undefined;
  if (message.type === 'trace') {
    if (message.drive === traced?.drive) traced.hear(message);
    return;
  }
  if (message.type === 'subscribed' && --unansweredSubscriptions === 0) traced?.begin();
  else if (message.type === 'heartbeat') state.setClock(message.time);
  else if (message.type === 'telemetry') state.hear(message);
  else if (message.type === 'alarm') state.changeAlarm(message);
  else if (message.type === 'life' && drive) Object.assign(drive, message);
  else if (message.type === 'event' && drive) drive.events++;
  else if (message.type === 'missed' || message.type === 'reloaded') socket?.close();
  // Other messages are drawn with the next second's render: 64 drives send 13 summaries a second.
  if (message.type === 'alarm' || (message.type === 'telemetry' && !document.hidden)) showSoon();
}

/** Ends when the connection does. The page counts as connected only once it knows every standing alarm. */
function listen(): Promise<void> {
  const url = new URL('ws', location.href);
  url.protocol = url.protocol.replace('http', 'ws');
  const opened = new WebSocket(url);
  socket = opened;
  unansweredSubscriptions = 0;
  return new Promise((resolve) => {
    let expected = 0;
    const standing: AlarmMessage[] = [];
    let silence = setTimeout(end, SILENCE_LIMIT_MS);
    function end(): void {
      clearTimeout(silence);
      Object.assign(opened, { onmessage: null, onclose: null });
      opened.close();
      resolve();
    }
    opened.onclose = end;
    opened.onmessage = ({ data }) => {
      clearTimeout(silence);
      silence = setTimeout(end, SILENCE_LIMIT_MS);
      const message: SocketMessage = JSON.parse(data);
      if (state.connected) return take(message);
      if (message.type === 'hello') {
        state.setClock(message.time);
        expected = message.standing;
      } else if (message.type === 'alarm') standing.push(message);
      if (standing.length < expected) return;
      state.setAlarms(standing);
      state.connected = true;
      if (traced) subscribe();
      trouble.set('');
      plant.set(state);
      revision.set(revision.value + 1);
    };
  });
}

const renewSession = async (): Promise<void> => session.set(await get<Session>(api(['session'])));

/** A real gateway may be named `demo` too. */
function loadDemo(): Promise<DemoStatus | null> {
  return get<DemoStatus>(api(['demo'])).catch((refusal: Refusal) =>
    refusal.status === 404 ? null : Promise.reject(refusal),
  );
}

/** A screen may stay open across an upgrade of the gateway, whose messages the old pages might misread. */
async function reloadIfUpgraded(): Promise<void> {
  const version = (await answerTo('dashboard.js', { method: 'HEAD', cache: 'no-store' })).headers.get('etag');
  if (pagesVersion !== undefined && version !== pagesVersion) location.reload();
  pagesVersion = version;
}

function tick(): void {
  state.everySecond();
  if (!document.hidden && performance.now() - shownAtMs > 900) showSoon();
}

/** A drive with no torque sends no telemetry, by which the others show that they are alive. */
function askForSignals(): void {
  for (const drive of state.connected && !document.hidden ? (state.drives?.values() ?? []) : []) {
    if (!drive.withoutTorque) continue;
    get<SignalStatus>(api(['drives', drive.id, 'signal'])).then(
      (signal) => Object.assign(drive, { withoutTorque: signal }, signal.ok && { heardAtMs: performance.now() }),
      () => {},
    );
  }
}

async function loadPlant(): Promise<void> {
  const [entries, demo] = await Promise.all([
    get<DriveEntry[]>(api(['drives'])),
    session.value?.gateway === 'demo' ? loadDemo() : null,
  ]);
  state.demo = demo;
  state.setDrives(entries);
}

export async function stayConnected(): Promise<never> {
  setInterval(tick, 1000);
  setInterval(askForSignals, 2000);
  document.addEventListener('visibilitychange', showSoon);
  setInterval(() => renewSession().catch(() => {}), RENEW_SIGN_IN_MS);
  for (let failures = 0; ; failures++) {
    try {
      await Promise.all([renewSession(), reloadIfUpgraded()]);
      if (session.value?.right !== 'none') {
        await loadPlant();
        await listen();
        if (!state.connected)
          trouble.set('The gateway answers, but its WebSocket does not. Does a proxy stand between?');
      }
    } catch (error) {
      trouble.set((error as Error).message);
    }
    if (state.connected) failures = 0;
    state.connected = false;
    plant.set(state);
    await pause(RETRY_MS[Math.min(failures, RETRY_MS.length - 1)]);
  }
}

/** A sign-in ends the pause. */
function pause(durationMs: number): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(end, durationMs);
    const stopFollowing = session.follow(end);
    function end(): void {
      clearTimeout(timer);
      stopFollowing();
      resolve();
    }
  });
}
