/** SHAFTWATCH_KILLS=100 SHAFTWATCH_SEED=7 npm run test:long -- test/faults/fault-run */

import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Random } from '../../src/simulator/random.js';
import { runGateway, writeConfig } from '../support/gateway.js';
import { subscribe } from '../support/mosquitto.js';
import { scratchFolder, startShaftwatch, until } from '../support/processes.js';
import { some } from '../support/some.js';
import { hungFolder } from './hung-folder.js';
import { mainsSupply, networkInstrument, plantBroker, RATE_HZ, SPEED_RPM, serialInstrument } from './plant.js';

const KILLS = Number(process.env.SHAFTWATCH_KILLS ?? 5);
const SEED = Number(process.env.SHAFTWATCH_SEED ?? 281);
const MOST_LOST_S = 1;
const OVERLOAD = 'spindle.peak-torque';
/** Each run of five rounds has each of these, in a random order. */
const FAULTS = ['broker restart', 'broker away over a kill', 'unplug tcp', 'unplug serial', 'disk stall'];

test(`${KILLS} kills, seed ${SEED}: no hole in seq, no alarm lost, at most 1 s of load lost a kill`, {
  timeout: 120_000 + KILLS * 30_000,
}, async (context) => {
  const random = new Random(SEED);
  const chance = (share) => random.between(0, 1) < share;
  const pause = (mostS) => sleep(random.between(0, mostS * 1000));

  const folder = scratchFolder();
  const mains = mainsSupply(context, join(folder, 'data'));
  const disk = hungFolder(context, '/data/');
  const env = { ...mains.env, ...disk.env, LD_PRELOAD: `${disk.env.LD_PRELOAD} ${mains.env.LD_PRELOAD}` };
  const broker = await plantBroker(context);
  const session = { clientId: 'control-room', clean: false, resubscribe: false };
  const subscriber = await subscribe(broker.url, 'shaftwatch/plant/+/alarms/#', session);
  const links = { tcp: await networkInstrument(), serial: await serialInstrument(context) };
  const eachLink = (make) => Object.fromEntries(Object.entries(links).map(([id, link]) => [id, make(id, link)]));
  const onEachLink = (act) => Promise.all(Object.values(eachLink(act)));
  const config = {
    mqtt: { url: broker.url },
    sources: eachLink((_, { source }) => source),
    drives: eachLink((id) => ({
      torque: { from: `${id}.torque`, unit: 'Nm' },
      speed: { from: `${id}.speed`, unit: 'rpm' },
      parts: { spindle: { model: 'voith S 180.5', angle: '4 deg' } },
    })),
  };

  let gateway = null;
  let overloadNm = 100_000;
  /** What was counted when the link last had nothing on its way. Each link counts its `sent` from there. */
  const counted = { tcp: 0, serial: 0 };
  const seen = { overloads: [], acknowledgements: [], lostS: [], downS: 0, faults: {} };
  const tally = (fault) => Object.assign(seen.faults, { [fault]: (seen.faults[fault] ?? 0) + 1 });
  const totals = (id) => gateway.get(`/api/drives/${id}`);
  const stalls = monitorEventLoopDelay();
  stalls.enable();

  function overload(link) {
    overloadNm += 10;
    link.send([overloadNm]);
    return overloadNm;
  }

  function takeStock(id, link, { samples, torque }) {
    const missing = counted[id] + link.sent - samples.used;
    expect(missing, `${id}: nothing is counted twice`).toBeGreaterThanOrEqual(0);
    // What is in the totals has been seen, so its alarm is owed.
    if (torque.maxNm > 100_000) seen.overloads.push(`${id} ${torque.maxNm}`);
    counted[id] = samples.used;
    link.sent = 0;
    return missing / RATE_HZ;
  }

  /** Waits for the link to carry samples, then marks the end of them with an overload. */
  async function comeUp(id, link) {
    const before = (await totals(id)).samples.used;
    link.running = true;
    await until(async () => (await totals(id)).samples.used > before);
    link.running = false;
    const markNm = overload(link);
    await until(async () => (await totals(id)).torque.maxNm === markNm);
    takeStock(id, link, await totals(id));
    link.running = true;
  }

  async function acknowledge(id) {
    const { status, json } = await gateway.post(`/api/alarms/${id}/${OVERLOAD}/ack`);
    expect(status).toBe(200);
    seen.acknowledgements.push(json.seq);
  }

  async function inflict(fault) {
    tally(fault);
    if (fault === 'disk stall') {
      disk.hang();
      await pause(6);
      await onEachLink(comeUp);
      const isOut = (id) => subscriber.on(`/${id}/alarms/${OVERLOAD}`).map(({ json }) => `${id} ${json.value}`);
      await until(() => seen.overloads.slice(-2).every((overload) => isOut(overload.split(' ')[0]).includes(overload)));
      await pause(4);
      disk.release();
      // The disk has caught up when it shows what was done after the stall.
      await until(async () => (await gateway.post('/api/drives/tcp/waveforms')).status === 200);
      return;
    }
    if (fault.startsWith('broker')) {
      await broker.stop();
      await pause(0.5);
      await onEachLink(comeUp);
      if (fault === 'broker restart') await broker.start();
      return;
    }
    const id = fault.split(' ')[1];
    await links[id].unplug();
    await pause(2.5);
    await links[id].plugIn();
    await comeUp(id, links[id]);
  }

  async function killAndRestart(powerCut) {
    stalls.reset();
    await pause(1.5);
    // One overload races the kill: it may be missed, but not counted without its alarm.
    overload(chance(0.5) ? links.tcp : links.serial);
    await pause(0.02);
    await onEachLink((_, link) => Object.assign(link, { running: false }));
    await gateway.stop('SIGKILL');
    const killedMs = performance.now();
    // On a starved machine the gateway cannot save either.
    const mostLostS = MOST_LOST_S + (stalls.max > 2e8 ? stalls.max / 1e9 : 0);
    tally(powerCut ? 'power cut' : 'kill -9');
    if (powerCut) mains.cut();
    // Always after the first kill, so that a short run has one too.
    if (chance(0.25) || seen.lostS.length === 0) {
      const starting = startShaftwatch(['run', writeConfig(config, folder)], { env });
      await pause(1.5);
      expect(await starting.stop('SIGKILL'), starting.stderr).toBe('SIGKILL');
      tally('further kill -9 during a start');
    }
    seen.downS += (performance.now() - killedMs) / 1000;
    gateway = await runGateway(config, { folder, env });
    await onEachLink(async (id, link) => {
      const lostS = takeStock(id, link, await totals(id));
      expect(lostS, `${id}: load lost by one kill, in seconds`).toBeLessThanOrEqual(mostLostS);
      seen.lostS.push(lostS);
    });
    await onEachLink(comeUp);
  }

  gateway = await runGateway(config, { folder, env });
  const startMs = performance.now();
  await onEachLink(comeUp);
  let faults = [];
  for (let round = 0; round < KILLS; round++) {
    if (faults.length === 0) faults = [...FAULTS];
    await inflict(faults.splice(Math.floor(random.between(0, faults.length)), 1)[0]);
    if (chance(0.6)) await acknowledge(chance(0.5) ? 'tcp' : 'serial');
    await killAndRestart(round % 2 === 1);
    await broker.start();
  }

  // Long enough for the last downtime to be booked.
  await until(async () => (await Promise.all(Object.keys(links).map(totals))).every(({ gapS }) => gapS >= seen.downS));
  await onEachLink(async (id, link) => {
    link.running = false;
    await until(async () => (await totals(id)).samples.used === counted[id] + link.sent);
    const { samples, coveredS, gapS, load } = await totals(id);
    expect(coveredS).toBeCloseTo(samples.used / RATE_HZ, 6);
    expect(load.revolutions).toBeCloseTo((coveredS * SPEED_RPM) / 60, 6);
    expect(coveredS + gapS, `${id}: no time is booked twice`).toBeLessThan((performance.now() - startMs) / 1000 + 1);
  });

  const lastSeq = Math.max(...(await gateway.get('/api/alarms?all=true')).map(({ seq }) => seq));
  await until(() => subscriber.messages.some(({ json }) => json.seq === lastSeq), 60_000);
  const firsts = new Map();
  for (const { json } of subscriber.messages) {
    if (firsts.has(json.seq)) expect(json, 'a seq is never given out twice').toEqual(firsts.get(json.seq));
    else firsts.set(json.seq, json);
  }
  const messages = [...firsts.values()];
  expect(messages.map(({ seq }) => seq)).toEqual(messages.map((_, index) => index + 1));
  const told = messages.filter(({ alarm }) => alarm === OVERLOAD).map(({ drive, value }) => `${drive} ${value}`);
  expect(some(seen.overloads).filter((overload) => !told.includes(overload))).toEqual([]);
  expect(seen.acknowledgements.filter((seq) => firsts.get(seq).action !== 'acknowledged')).toEqual([]);
  const failures = messages.filter(({ alarm }) => alarm === 'store.failing');
  expect(failures.filter(({ message }) => !message.includes('the disk has not answered'))).toEqual([]);

  const meanLostS = seen.lostS.reduce((sum, lostS) => sum + lostS) / seen.lostS.length;
  process.stdout.write(
    `${JSON.stringify(seen.faults)}\n${messages.length} alarm messages with no hole, and ${subscriber.messages.length - messages.length} repeats; ` +
      `${new Set(seen.overloads).size} overloads; load lost a kill: mean ${meanLostS.toFixed(2)} s, most ${Math.max(...seen.lostS).toFixed(2)} s\n`,
  );
});
