// An alarm with no store: publishes each line above a limit. Arguments: broker, limit in N·m, ports.
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import mqtt from 'mqtt';

const [url, limit, ...ports] = process.argv.slice(2);
const client = await mqtt.connectAsync(url);
client.stream.setNoDelay(true);
for (const [i, port] of ports.entries()) {
  createInterface({ input: connect(Number(port), '127.0.0.1') }).on('line', (line) => {
    const value = Number.parseFloat(line);
    if (value > Number(limit))
      client.publish(`shaftwatch/bench/d${i}/alarms/spindle.peak-torque`, JSON.stringify({ value }), { qos: 1 });
  });
}
