// The least that a script can do: read lines, and sum |n|·|M|^(10/3). Arguments: port, lines to expect.
import { connect } from 'node:net';
import { createInterface } from 'node:readline';

const [port, expected] = process.argv.slice(2).map(Number);
let lines = 0;
let sum = 0;
createInterface({ input: connect(port, '127.0.0.1') }).on('line', (line) => {
  const [torque, speed] = line.split(',');
  sum += Math.abs(Number(speed)) * Math.abs(Number(torque)) ** (10 / 3);
  if (++lines === expected) console.log(`sum ${sum}`);
});
