import type { Subject } from './configuration.js';
import { EngineBench } from './engine-bench.js';
import { Gearbox, type GearboxSettings } from './gearbox.js';
import { BEARING, HOUSING_CHANNEL, HOUSING_RATE_HZ, TEETH } from './housing.js';
import { ReversingMill } from './mill.js';
import type { Plant } from './plant.js';

interface ModelSettings extends GearboxSettings {
  backlashDeg?: number;
  backlashDegPerHour?: number;
}

interface Model extends Pick<Subject, 'drives' | 'parts'> {
  /** In place of the instrument's usual one. */
  rateHz?: number;
  create(settings: ModelSettings): Plant;
}

export const MODELS: Record<'mill' | 'bench' | 'gearbox', Model> = {
  mill: {
    create: (settings) => new ReversingMill(settings),
    drives: { torque: 'top', bottomTorque: 'bottom' },
    parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
  },
  bench: {
    create: (settings) => new EngineBench(settings),
    drives: { torque: 'bench' },
    parts: { coupling: { model: 'reich TOK 270 F2.10', temperature: '50 °C' } },
  },
  gearbox: {
    create: (settings) => new Gearbox(settings),
    rateHz: HOUSING_RATE_HZ,
    drives: { torque: 'fan' },
    parts: {
      pinion: {
        model: 'gear pinion',
        material: 'case-hardened',
        ratings: { rootTorque: '1200 Nm', flankTorque: '900 Nm', peakTorque: '2500 Nm' },
        sensor: HOUSING_CHANNEL.name,
        teeth: TEETH,
      },
      bearing: BEARING,
    },
  },
};
