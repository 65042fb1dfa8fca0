import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readPart } from '../../../src/config/duty.js';
import { DriveMonitor } from '../../../src/drive/analysis/drive-monitor.js';
import { monitorStateSchema } from '../../../src/messages/saved-state.js';
import { DatabaseSync } from '../../../src/store/sqlite.js';
import { scratchFolder } from '../../support/processes.js';
import { driveSamples } from '../../support/signals.js';

const throughJson = (state) => JSON.parse(JSON.stringify(state));

const MODELS = [
  { model: 'voith S 180.5', angle: '4 deg' },
  { model: 'voith R 390.8', angle: { from: 'plc.angle', unit: 'deg' }, ratio: 3 },
  { model: 'reich TOK 410 F2.14', temperature: '40 °C', naturalFrequency: '2 Hz' },
  { model: 'mayr ROBA-ES 28 92ShA' },
  { model: 'voith SafeSet', ratings: { slipTorque: '2 kNm' } },
  { model: 'custom', ratings: { pulsatingTorque: '1 kNm' } },
  // Its wear overflows to Infinity.
  { model: 'custom', angle: '3 deg', fatigueSlope: 30, ratings: { reversingTorque: '1e-9 Nm' } },
].map(readPart);

const parts = fc.dictionary(fc.constantFrom('a', 'b', 'c'), fc.constantFrom(...MODELS));
const value = fc.oneof(fc.integer({ min: -9000, max: 9000 }), fc.constantFrom(0, 1e9, -1e300, Number.NaN, 1 / 0));
const samples = fc.record({
  torque: fc.array(value, { minLength: 1, maxLength: 60 }),
  speed: value,
  angle: value,
  rateHz: fc.constantFrom(0.01, 5, 200),
  stamped: fc.boolean(),
});
const spell = fc.record({ parts, blocks: fc.array(samples, { maxLength: 3 }), gapS: fc.nat(), replace: fc.boolean() });

test('whatever the signal and the edits, the saved state is plain data that the schema takes whole', () => {
  fc.assert(
    fc.property(fc.array(spell, { minLength: 1, maxLength: 4 }), (spells) => {
      let state = null;
      for (const { parts, blocks, gapS, replace } of spells) {
        const monitor = new DriveMonitor({ parts });
        if (state) monitor.restore(state, 0);
        const beforeS = monitor.clockS;
        monitor.addGap(gapS);
        for (const { torque, speed, angle, rateHz, stamped } of blocks) {
          const time = stamped && torque.map((_, i) => i / rateHz);
          monitor.add(driveSamples({ torque, speed, time, rateHz, inputs: { 'plc.angle': angle } }));
          monitor.conditions();
        }
        monitor.retractGap(gapS / 2, beforeS);
        const fitting = { date: '2026-01-01T00:00:00Z', serial: null, note: 'new' };
        if (replace && parts.a) monitor.parts.replace('a', { what: 'part', fitting });
        const saved = monitor.save();
        expect(structuredClone(saved)).toStrictEqual(saved);
        state = monitorStateSchema.parse(throughJson(saved));
        const nullAsZero = (from) => JSON.parse(JSON.stringify(from), (_, each) => each ?? 0);
        expect(nullAsZero(state)).toEqual(nullAsZero(saved));
      }
    }),
  );
});

test('the schema takes the kept state of format 1 unchanged, and names the place of a fault', () => {
  const file = join(scratchFolder(), 'kept.db');
  writeFileSync(file, gunzipSync(readFileSync(new URL('../../store/kept/format-1/shaftwatch.db.gz', import.meta.url))));
  const database = new DatabaseSync(file);
  const row = (key) => JSON.parse(database.prepare('SELECT json FROM state WHERE key = ?').get(key).json);
  const { monitor } = row('drive/mill');
  monitor.loadSpectrum.folded = row('drive/mill/load-spectrum');
  monitor.rainflow.matrix.folded = row('drive/mill/rainflow-matrix');
  database.close();
  expect(monitorStateSchema.parse(monitor)).toEqual(monitor);

  monitor.parts.parts[0][1].bearings.ledger.consumed = '0.4';
  const [{ path }] = monitorStateSchema.safeParse(monitor).error.issues;
  expect(path.join('.')).toBe('parts.parts.0.1.bearings.ledger.consumed');
});
