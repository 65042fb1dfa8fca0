/** Which columns are used without a flag, and what is offered where one is needed. */
import { expect, test } from 'vitest';
import { withCommands } from '../../src/cli/answers.js';
import { Question } from '../../src/signal/user-error.js';
import { readTable, refusalOf } from './tables.js';

/** Every column but the time holds its own number, and varies. */
function read(header, options = {}) {
  const row = (i) => header.split(';').map((_, column) => (column === 0 ? i : column + 1 + 100 * (i % 2)));
  return readTable(header, 10, (i) => row(i).join(';'), options);
}

test.each([
  'Torque set-point',
  'TorqueCmd',
  'torqueref',
  'Torque_SP',
  'Demanded torque',
  'Torque request',
  'Target torque',
  'Torque limit',
  'Drehmomentsollwert',
  'M_soll',
  'Momentengrenze',
  'Consigne couple',
  'Bending moment',
])('"%s" is no rival of the measured torque, and is not used by itself', async (name) => {
  const found = await read(`t;${name} [Nm];Torque [Nm]`);
  expect([found.torqueNm[0], found.recordings[0].torque.note]).toEqual([3, `chosen over "${name}"`]);
  await expect(read(`t;${name} [Nm];Oil [°C]`)).rejects.toThrow('the one column of torque looks like');
});

test.each(['n_ref [1/min]', 'Solldrehzahl [1/min]', 'Wind speed', 'Heart rate [1/min]', 'Pump 1 [c/min]'])(
  '"%s" is no rival of the measured speed',
  async (name) => expect((await read(`t;Torque [Nm];${name};n [1/min]`)).speedRpm[0]).toBe(4),
);

test('a maximum is a limit only where it never moves', async () => {
  const header = 't,Max torque [Nm],Torque [Nm]';
  expect((await readTable(header, 9, (i) => `${i},900,${i}`)).torqueNm[8]).toBe(8);
  await expect(readTable(header, 9, (i) => `${i},${2 * i},${i}`)).rejects.toThrow('2 columns could be the torque');
});

test.each([
  [
    't;Torque filtered [Nm];Gear set torque [Nm];Torque measured [Nm];Torque set [Nm]',
    [{ torque: 'Torque measured' }, { torque: 'Gear set torque' }, { torque: 'Torque filtered' }],
  ],
  ['t;Torque;Speed', [{ torqueUnit: 'UNIT', speedUnit: 'UNIT' }]],
  ['t;Torque $(x) [Nm];Torque [Nm];Torque [Nm]', [{ torque: '2' }, { torque: '3' }, { torque: '4' }]],
  ['Sample;Torque [Nm]', [{ time: 'Sample', timeUnit: 'UNIT' }, { rate: 'HZ' }]],
])('%s is asked about, with the best answer first', async (header, answers) => {
  expect((await refusalOf(read(header))).answers).toEqual(answers);
});

test('an answer settles every question at once, and pairs a torque with the speed of its shaft', async () => {
  const header = 't;Motor torque [Nm];Roll torque [kNm];Roll speed [rpm];Motor speed [rpm]';
  const { answers } = await refusalOf(read(header));
  expect(answers[0]).toEqual({ torque: 'Motor torque', speed: 'Motor speed' });
  expect(answers.find(({ torque }) => torque === 'Roll torque').speed).toBe('Roll speed');
  for (const answer of answers) expect((await read(header, answer)).torqueNm).toHaveLength(10);
});

test('a command replaces the flags that it answers, and quotes what a shell would change', () => {
  const question = new Question('Which?', [{ torque: 'Top roll', rate: 'HZ' }]);
  const typed = ['analyze', '--torque=Tp', '--time', '3', '--part', 'voith R 390.8', '--', "it's $5.csv"];
  expect(withCommands(question, typed).split('\n').slice(-2)).toEqual([
    'Run this, with HZ filled in:',
    `  shaftwatch analyze --part "voith R 390.8" --torque "Top roll" --rate HZ -- 'it'\\''s $5.csv'`,
  ]);
});
