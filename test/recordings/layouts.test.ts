import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileWith, samplesOf } from './samples.js';

const pick = fc.constantFrom;
const iso = (i) => new Date(Date.UTC(2025, 2, 14, 23, 59, 58) + 250 * i).toISOString();
const TIMES = [
  ['Time', 's', (i) => i / 4],
  ['Zeit', 'ms', (i) => 5000 + 250 * i],
  ['Timestamp', '', iso],
  ['Horodatage', '', (i) => `${iso(i).slice(0, 10).split('-').reverse().join('/')} ${iso(i).slice(11, 23)}`],
  ['Uhrzeit', '', (i) => iso(i).slice(11, 23)],
  ['epoch', '', (i) => 1_741_944_600 + i / 4],
];
const OTHERS = [
  ['Index', '', (i) => i],
  ['Oil temperature', '°C', (i) => 60.5 + (i % 3)],
  ['State', '', (i) => (i % 5 ? 'RUN' : 'IDLE')],
  ['Power', 'kW', (i) => 31.25 * (i % 7)],
];
const PREAMBLE = [
  ['Torque and speed of bench 2'],
  ['Date', '14.03.2025', '09:30'],
  ['Torque sensor', 'flange', '2000', 'Nm'],
  ['Max speed', '6000', 'rpm'],
  ['Operator:', 'AB'],
  ['Samples', '40'],
  ['# gain 2.5, offset 0'],
  ['', '', ''],
];
const layouts = fc.record({
  time: pick(...TIMES),
  others: fc.shuffledSubarray(OTHERS),
  order: fc.array(fc.nat(9), { minLength: 7, maxLength: 7 }),
  torques: fc.array(fc.integer({ min: -80_000, max: 80_000 }), { minLength: 4, maxLength: 40 }),
  separator: pick(',', ';', '\t', ', ', ' | '),
  comma: fc.boolean(),
  quotes: pick(false, false, true),
  units: pick(
    'row',
    (name, unit) => `${name} [${unit}]`,
    (name, unit) => `${name}(${unit})`,
    (name, unit) => `${name}_${unit}`,
  ),
  preamble: fc.shuffledSubarray(PREAMBLE),
  footer: pick([], [['End of data']], [[''], ['Rows', '40']]),
  trailing: fc.boolean(),
  lineEnd: pick('\n', '\r\n', '\r'),
  encoding: pick('utf8', 'latin1', 'utf16le'),
});

function textOf({
  time,
  others,
  order,
  torques,
  separator,
  comma,
  quotes,
  units,
  preamble,
  footer,
  trailing,
  lineEnd,
}) {
  const channels = [
    time,
    ['Shaft torque', 'N·m', (i) => torques[i] / 4],
    ['Drehzahl', 'U/min', (i) => 1490 + i],
    ...others,
  ];
  const columns = channels
    .map((channel, i) => [order[i], channel])
    .sort(([a], [b]) => a - b)
    .map(([, channel]) => channel);
  const header =
    units === 'row'
      ? [columns.map(([name]) => name), columns.map(([, unit]) => unit)]
      : [columns.map(([name, unit]) => (unit ? units(name, unit) : name))];
  const marked = (value) => (typeof value === 'number' && comma ? String(value).replace('.', ',') : String(value));
  const rows = torques.map((_, i) => columns.map(([, , cell]) => marked(cell(i))));
  const quoted = (cell) => (quotes || cell.includes(separator.trim() || separator) ? `"${cell}"` : cell);
  const line = (cells) => cells.map(quoted).join(separator) + (trailing ? separator : '') + lineEnd;
  return [...preamble, ...header, ...rows, ...footer].map(line).join('');
}

test('any mixture of the usual forms gives the samples that were written', async () => {
  await fc.assert(
    fc.asyncProperty(layouts, async (layout) => {
      const text = textOf(layout);
      const { timeS, torqueNm, speedRpm } = await samplesOf([fileWith(Buffer.from(text, layout.encoding))]).catch(
        (error) => expect.fail(`${error.message}\n${text}`),
      );
      expect({ timeS, torqueNm, speedRpm }, text).toEqual({
        timeS: layout.torques.map((_, i) => expect.closeTo(i / 4, 6)),
        torqueNm: layout.torques.map((torque) => torque / 4),
        speedRpm: layout.torques.map((_, i) => 1490 + i),
      });
    }),
    { numRuns: 200 },
  );
});
