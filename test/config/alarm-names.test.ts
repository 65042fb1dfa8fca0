import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { DRIVE_ALARMS } from '../../src/config/alarm-names.js';
import { loadConfig } from '../../src/config/load.js';
import { DriveMonitor } from '../../src/drive/analysis/drive-monitor.js';
import { scratchFolder } from '../support/processes.js';

const PLANT = `gateway: plant
sources:
  stator: { type: tcp, host: 127.0.0.1, port: 4001, format: lines, fields: [torque, oil], rate: 1000 Hz }
drives:
  mill:
    torque: { from: stator.torque, unit: Nm }
    parts: { spindle: { model: voith R 390.8, angle: 4 deg }, coupling: { model: ringspann L 90 } }
`;

function load(...lines) {
  const file = join(scratchFolder(), 'plant.yaml');
  writeFileSync(file, PLANT + lines.map((line) => `    ${line}\n`).join(''));
  return loadConfig(file).drives.mill;
}

test.each([
  ['spindel.peak-torque', 'there is no part "spindel"; did you mean spindle?'],
  ['constructor.peak-torque', 'there is no part "constructor"'],
  ['spindle.peak-torqe', 'for spindle there is no alarm "peak-torqe"; did you mean peak-torque?'],
  ['spindle.slip', 'for spindle there is no alarm "slip"; use '],
  ['signal.losst', 'for signal there is no alarm "losst"; did you mean lost?'],
  ['vibration.mesh', 'for vibration there is no alarm "mesh"; none is set up'],
  ['load-sharing.stand', 'with mill as its first drive there is no pair "stand"'],
  ['threshold.hot', 'a threshold has its settings with its limit'],
])('a setting for %s is refused with its line', (name, words) => {
  expect(() => load('alarms:', '  signal.lost: { latching: true }', `  ${name}: { priority: low }`)).toThrow(
    `plant.yaml:10 drives.mill.alarms.${name}: ${words}`,
  );
});

test.each([
  ['figure: parts.spindel.bearingLife.consumed', 'there is no part "spindel"; did you mean spindle?'],
  ['figure: parts.spindle.checks.angel.utilisation', 'for spindle there is no rule "angel"; did you mean angle?'],
  ['figure: parts.coupling.bearingLife.consumed', 'has no bearingLife'],
  ['from: stator.oill', 'in stator there is no channel "oill"; did you mean oil?'],
  ['from: plc.oil', 'there is no source "plc"'],
])('a threshold with %s is refused with its line', (line, words) => {
  const attempt = () =>
    load('thresholds:', '  mine:', `    above: ${line.startsWith('from') ? 5 : '5 %'}`, `    ${line}`);
  expect(attempt).toThrow(`plant.yaml:11 drives.mill.thresholds.mine.${line.split(':')[0]}: `);
  expect(attempt).toThrow(words);
});

test('a wrong name is listed with the other mistakes of its drive', () => {
  expect(() => load('maxGap: 5 rpm', 'colour: red', 'alarms: { spindle.slip: {} }')).toThrow(/:8 .*\n.*:9 .*\n.*:10 /);
});

test('warnings, order dates and figures of real parts are accepted', () => {
  const drive = load(
    'alarms: { spindle.peak-torque-warning: {}, spindle.bearing-life-due: {}, passes.taf: {}, vibration.mesh: {} }',
    'vibration: { bands: { mesh: { order: 23, limit: 5 kNm } } }',
    'thresholds:',
    '  a: { figure: parts.spindle.bearingLife.remainingH, below: 2000 h }',
    '  b: { figure: parts.spindle.checks.peak-torque.utilisation, above: 70 % }',
  );
  expect([Object.keys(drive.alarms).length, Object.keys(drive.thresholds)]).toEqual([4, ['a', 'b']]);
});

test('the list of built-in alarms is what the gateway raises', () => {
  const root = fileURLToPath(new URL('../../src', import.meta.url));
  const raised = readdirSync(root, { recursive: true })
    .filter((file) => /^(alarms|analysis|drive|sources).*\.ts$/.test(file))
    .flatMap((file) => readFileSync(join(root, file), 'utf8').match(/(?<=')(signal|passes)\.[a-z-]+(?=')/g) ?? []);
  const listed = Object.entries(DRIVE_ALARMS).flatMap(([group, names]) => names.map((name) => `${group}.${name}`));
  const findings = new DriveMonitor({ parts: {} }).signalConditions().map(({ alarm }) => alarm);
  expect(new Set([...raised, ...findings])).toEqual(new Set(listed));
});
