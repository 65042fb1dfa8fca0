/** The chain of `NI_Scale[n]` properties, by which DAQmx turns raw counts into physical values. */
import { Unsupported } from '../binary/channel.js';
import { type Conversion, tableOf } from '../binary/numbers.js';
import type { Property } from './segments.js';

export type Properties = Map<string, Property>;

const RAW = 0xffffffff;
const MOST_SCALES = 32;

interface Scale {
  number(name: string, otherwise?: number): number;
  list(name: string): number[];
}

/** NI's bridge types: the strain for a ratio of voltages `r`, a gauge factor `g` and Poisson's ratio `v`. */
const BRIDGES: Record<number, ((r: number, g: number, v: number) => number) | undefined> = {
  10183: (r, g) => -r / g,
  10184: (r, g, v) => (-2 * r) / (g * (1 + v)),
  10185: (r, g, v) => (-2 * r) / (g * (v + 1 - r * (v - 1))),
  10188: (r, g, v) => (-4 * r) / (g * (1 + v - 2 * r * (v - 1))),
  10189: (r, g) => (-2 * r) / g,
  10271: (r, g) => (-4 * r) / (g * (1 + 2 * r)),
  10272: (r, g) => (-4 * r) / (g * (1 + 2 * r)),
};
const LAST_FULL_BRIDGE = 10185;

function strain({ number }: Scale): Conversion {
  const configuration = number('Configuration');
  const bridge = BRIDGES[configuration];
  if (!bridge) throw new Unsupported(`has a strain scale for the bridge type ${configuration}`);
  const [factor, poisson, excitation, zero] = [
    'Gage_Factor',
    'Poisson_Ratio',
    'Voltage_Excitation',
    'Initial_Bridge_Voltage',
  ].map((name) => number(name));
  const leads = configuration > LAST_FULL_BRIDGE ? 1 + number('Lead_Wire_Resistance') / number('Gage_Resistance') : 1;
  const gain = leads * number('Bridge_Shunt_Calibration_Gain_Adjustment', 1);
  return (volts) => gain * bridge((volts - zero) / excitation, factor, poisson);
}

const KINDS = new Map<Property, (scale: Scale) => Conversion>(
  Object.entries({
    Linear({ number }: Scale): Conversion {
      const [slope, intercept] = [number('Slope'), number('Y_Intercept')];
      return (x) => slope * x + intercept;
    },
    Polynomial({ list }: Scale): Conversion {
      const coefficients = list('Coefficients');
      return (x) => coefficients.reduceRight((sum, coefficient) => sum * x + coefficient, 0);
    },
    Table({ list }: Scale): Conversion {
      const [from, to] = [list('Pre_Scaled_Values'), list('Scaled_Values')];
      if (from.length !== to.length) throw new Unsupported('has a table scale with columns of two lengths');
      return tableOf(from.map((x, i) => [x, to[i]]));
    },
    Strain: strain,
    AdvancedAPI: (): Conversion => (x) => x,
  }),
);

function scaleAt(properties: Properties, prefix: string): Scale {
  const number = (name: string, otherwise?: number): number => {
    const value = properties.get(prefix + name) ?? otherwise;
    if (typeof value === 'number') return value;
    throw new Unsupported(`has a scale that lacks ${prefix}${name}`);
  };
  const list = (name: string): number[] => {
    const values = [number(`${name}[0]`)];
    for (const size = number(`${name}_Size`, 4); values.length < size; )
      values.push(number(`${name}[${values.length}]`));
    return values;
  };
  return { number, list };
}

function scaleCount(properties: Properties): number {
  const numbers = [...properties.keys()].map((name) => Number(/^NI_Scale\[(\d+)\]_Scale_Type$/.exec(name)?.[1] ?? -1));
  return Number(properties.get('NI_Number_Of_Scales') ?? Math.max(-1, ...numbers) + 1);
}

/** `levels` are the properties of the channel, its group and the file. `rawId` is the scale that DAQmx data count as. */
export function scalingOf(levels: Properties[], rawId: number | undefined): Conversion | undefined {
  const properties = levels.find((level) => scaleCount(level) > 0 || level.get('NI_Scaling_Status') === 'scaled');
  if (!properties && rawId !== undefined && levels[0].get('NI_Scaling_Status') === 'unscaled')
    throw new Unsupported('holds raw counts with no scale');
  if (!properties || properties.get('NI_Scaling_Status') === 'scaled') return undefined;
  const chain: Conversion[] = [];
  for (let id = scaleCount(properties) - 1; id !== RAW; ) {
    const kind = properties.get(`NI_Scale[${id}]_Scale_Type`);
    if (kind === undefined && id === (rawId ?? 0)) break;
    const create = kind === undefined ? undefined : KINDS.get(kind);
    if (!create || chain.length === MOST_SCALES) throw new Unsupported(`has a scale of the type ${kind ?? 'unknown'}`);
    const scale = scaleAt(properties, `NI_Scale[${id}]_${kind}_`);
    chain.unshift(create(scale));
    id = scale.number('Input_Source', RAW) >>> 0;
  }
  return chain.length > 1 ? (raw) => chain.reduce((value, step) => step(value), raw) : chain[0];
}
