import type { Command } from 'commander';
import { describeThreshold } from '../alarms/thresholds.js';
import { listenedBy } from '../config/accelerometers.js';
import { sensorLine, type TorqueConfig } from '../config/channels.js';
import { channelsWithoutTorque, type DriveConfig } from '../config/drives.js';
import { loadConfig } from '../config/load.js';
import { checkNeeds } from '../config/needs.js';
import { DriveMonitor } from '../drive/analysis/drive-monitor.js';
import { monitorSettings } from '../drive/analysis/settings.js';
import { describeModes } from '../parts/describe-train.js';
import { type PartLimits, partLimits } from '../parts/limits.js';
import { systemClock } from '../runtime/clock.js';
import { silentLog } from '../runtime/log.js';
import { splitChannel } from '../settings/fields.js';
import { formatDuration, formatNumber, formatTorque } from '../signal/format.js';
import type { Source } from '../sources/source.js';
import { createSources } from '../sources/sources.js';
import { modbusMapOf, outputLines } from './validate-outputs.js';

interface DrivePlan {
  id: string;
  torque: { from: string; gainNm: number; offsetNm: number } | null;
  /** A channel, or a constant in rpm. */
  speed: string | number | null;
  gateNm: number;
  lostAfterS: number | null;
  parts: ({ id: string; diagnosis: string | null } & PartLimits)[];
  train: { modesHz: number[] } | null;
  thresholds: { alarm: string; text: string }[];
  warnings: string[];
}

function warningsOf({ torque, speed, parts }: DriveConfig, peakRatingNm: number | null): string[] {
  if (!torque) return ['There is no torque channel, so no load, overload alarm or life follow.'];
  const rangeNm = torque.range && Math.max(0, Math.min(-torque.range[0], torque.range[1]));
  const reachNm =
    Math.min(rangeNm ?? Number.POSITIVE_INFINITY, torque.fullScale ?? Number.POSITIVE_INFINITY) * torque.ratio;
  return [
    Object.keys(parts).length === 0 && 'No part is named, so no overload alarm and no life follow.',
    speed === undefined && 'There is no speed, so revolutions and bearing life are not counted.',
    reachNm < (peakRatingNm ?? 0) &&
      `In one direction or both the sensor reaches ${formatTorque(reachNm)}, below the lowest peak rating of ${formatTorque(peakRatingNm ?? 0)}: an overload will show as a signal alarm only.`,
  ].filter((warning) => warning !== false);
}

function lineOf(torque: TorqueConfig): DrivePlan['torque'] {
  const { gain, offset } = sensorLine(torque);
  const toShaft = torque.invert ? -torque.ratio : torque.ratio;
  return { from: torque.from, gainNm: gain * toShaft, offsetNm: offset * toShaft };
}

function diagnosisOf(id: string, drive: DriveConfig): string | null {
  const { sensor } = drive.parts[id];
  const listened = sensor === undefined ? undefined : listenedBy(sensor, drive).find(({ part }) => part === id);
  if (!listened) return null;
  if ('teeth' in listened) return `by ${sensor}, at the mesh of ${listened.teeth} teeth`;
  const orders = Object.entries(listened.faultOrders).map(([name, order]) => `${name} ${formatNumber(order)}`);
  return `by ${sensor}, at the orders ${orders.join(', ')}`;
}

function planOf(id: string, drive: DriveConfig, sources: ReadonlyMap<string, Source>): DrivePlan {
  const { torque, speed = null } = drive;
  const monitor = new DriveMonitor(monitorSettings(drive));
  const from = torque?.from ?? channelsWithoutTorque(drive)[0];
  return {
    id,
    torque: torque ? lineOf(torque) : null,
    speed: speed !== null && typeof speed === 'object' ? speed.from : speed,
    gateNm: monitor.gateNm,
    lostAfterS:
      torque?.lostAfter ?? (from === undefined ? null : (sources.get(splitChannel(from)[0]) as Source).silenceLimitS),
    parts: Object.entries(drive.parts).map(([partId, part]) => ({
      id: partId,
      ...partLimits(part),
      diagnosis: diagnosisOf(partId, drive),
    })),
    train: drive.train ? { modesHz: drive.train.modesHz } : null,
    thresholds: Object.entries(drive.thresholds).map(([name, threshold]) => ({
      alarm: `threshold.${name}`,
      text: describeThreshold(threshold),
    })),
    warnings: warningsOf(drive, monitor.parts.peakRatingNm),
  };
}

function linesOf({ id, torque, speed, gateNm, lostAfterS, parts, train, thresholds, warnings }: DrivePlan): string[] {
  const row = (name: string, text: string): string => `  ${name.padEnd(30)} ${text}`;
  const offset = !torque?.offsetNm
    ? ''
    : ` ${torque.offsetNm < 0 ? '−' : '+'} ${formatTorque(Math.abs(torque.offsetNm))}`;
  return [
    `\nDrive ${id}`,
    row('torque', torque ? `${torque.from} × ${formatNumber(torque.gainNm, 6)} N·m${offset}` : 'none'),
    row('speed', typeof speed === 'number' ? `${formatNumber(speed)} rpm, constant` : (speed ?? 'none')),
    ...(torque ? [row('rainflow gate', formatTorque(gateNm))] : []),
    ...(lostAfterS === null ? [] : [row('signal.lost', `after ${formatDuration(lostAfterS)} with no good sample`)]),
    ...(train ? [row('torsional modes', describeModes(train))] : []),
    ...thresholds.map(({ alarm, text }) => row(alarm, text)),
    ...parts.flatMap((part) => [
      `\n  ${part.id}: ${part.model}`,
      ...part.limits.map(({ rule, text }) => row(`${part.id}.${rule}`, text)),
      ...(part.diagnosis ? [row('diagnosis', part.diagnosis)] : []),
      ...part.assumptions.map((assumption) => `  · ${assumption}`),
    ]),
    ...warnings.map((warning) => `\n  Warning: ${warning}`),
  ];
}

export function define(command: Command): void {
  command
    .argument('<config>', 'the YAML configuration')
    .option('--json', 'print one JSON document')
    .action((file: string, { json }: { json?: true }) => {
      const config = loadConfig(file);
      checkNeeds(config);
      const sources = createSources(config.sources, { clock: systemClock, log: silentLog });
      const drives = Object.entries(config.drives).map(([id, drive]) => planOf(id, drive, sources));
      const links = [...sources.values()].map((source) => {
        const { link, format, nominalRateHz } = source.status();
        return {
          id: source.name,
          link,
          format,
          rateHz: nominalRateHz,
          channels: [...source.channels, ...source.texts],
        };
      });
      const plan = { gateway: config.gateway, sources: links, drives, modbusMap: modbusMapOf(config) };
      if (json) return console.log(JSON.stringify(plan, null, 2));
      const lines = [
        `${file} is valid. Gateway ${config.gateway} keeps its data in ${config.dataDir}.\n`,
        ...links.map(
          ({ id, link, format, channels }) => `Source ${id}: ${link}, ${format}; channels ${channels.join(', ')}`,
        ),
        ...drives.flatMap(linesOf),
        ...outputLines(config),
      ];
      console.log(lines.join('\n'));
    });
}
