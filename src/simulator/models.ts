import type { Subject } from './configuration.js';
import { EngineBench } from './engine-bench.js';
import { ReversingMill } from './mill.js';
import type { Plant } from './plant.js';

interface ModelSettings {
  seed: number;
  rateHz: number;
  backlashDeg?: number;
  backlashDegPerHour?: number;
}

interface Model extends Pick<Subject, 'drives' | 'parts'> {
  create(settings: ModelSettings): Plant;
}

export const MODELS: Record<'mill' | 'bench', Model> = {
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
};
