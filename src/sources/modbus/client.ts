import { EventEmitter } from 'node:events';
import type modbusSerial from 'modbus-serial';
import { loadPackage } from '../../runtime/load-package.js';
import type { Framing } from './framing.js';
import { ModbusFailure, type RegisterRange } from './reader.js';

const REFUSALS: Record<number, string> = {
  1: 'it has no such table: check whether these are holding or input registers',
  2: 'there is no such address: addresses count from 0, so 40001 is 0',
  3: 'it does not take a read of this length',
  4: 'it reports a failure',
  6: 'it is busy',
};
/** From a gateway whose unit does not answer. */
const GATEWAY_EXCEPTIONS = [10, 11];
/** If the gateway itself was held up past the deadline, the answer is waiting and only needs to be read. */
const LAST_LOOK_MS = 5;
/** USB adapters hold bytes back for 16 ms as they come from the factory. */
const REST_OF_ECHO_MS = 50;

/** The port that modbus-serial talks to. */
class Port extends EventEmitter {
  readonly isOpen = true;

  constructor(readonly write: (frame: Buffer) => void) {
    super();
  }

  open(opened: () => void): void {
    opened();
  }
}

/** One read at a time over one connection. Every read ends: with an answer, at its deadline, or on `close`. */
export class ModbusClient {
  private readonly port: Port;
  private readonly master: InstanceType<typeof modbusSerial.default>;
  private fail: ((failure: ModbusFailure) => void) | undefined;
  private doubt: NodeJS.Timeout | undefined;

  constructor(
    private readonly framing: Framing,
    send: (bytes: Buffer) => void,
  ) {
    this.port = new Port((frame) => send(framing.request(frame)));
    this.master = new (loadPackage<typeof modbusSerial>('modbus-serial').default)(this.port);
    this.master.open();
  }

  receive(bytes: Buffer): void {
    const answer = this.framing.receive(bytes);
    const { doubtful } = this.framing;
    clearTimeout(this.doubt);
    if (answer) this.port.emit('data', answer);
    else if (doubtful && this.fail) {
      const accept = (): void => {
        this.doubt = setTimeout(() => this.port.emit('data', doubtful), LAST_LOOK_MS);
      };
      this.doubt = setTimeout(accept, REST_OF_ECHO_MS);
    }
  }

  close(reason: string): void {
    this.fail?.(new ModbusFailure('closed', reason));
  }

  async read(unitId: number, range: RegisterRange, timeoutS: number): Promise<Buffer> {
    const { table, address, count } = range;
    let deadline: NodeJS.Timeout | undefined;
    try {
      return await new Promise((resolve, reject) => {
        this.fail = reject;
        deadline = setTimeout(() => {
          const advice = 'check the unit id, the wiring and the line settings';
          deadline = setTimeout(
            () => reject(new ModbusFailure('silence', `no answer from unit ${unitId}: ${advice}`)),
            LAST_LOOK_MS,
          );
        }, timeoutS * 1000);
        this.master[table === 'input' ? 'writeFC4' : 'writeFC3'](unitId, address, count, (error, result) => {
          if (error) reject(failureOf(error, unitId, range));
          else if (result.buffer.length !== 2 * count) reject(failureOf(new Error('wrong byte count'), unitId, range));
          else resolve(result.buffer);
        });
      });
    } finally {
      clearTimeout(deadline);
      clearTimeout(this.doubt);
      this.fail = undefined;
    }
  }
}

function failureOf(error: Error & { modbusCode?: number }, unitId: number, range: RegisterRange): ModbusFailure {
  const code = error.modbusCode;
  if (code === undefined) {
    return new ModbusFailure('garbled', `a bad answer from unit ${unitId} (${error.message}): check the wiring`);
  }
  if (GATEWAY_EXCEPTIONS.includes(code)) {
    return new ModbusFailure(
      'unreachable',
      `the gateway cannot reach unit ${unitId}: check the unit id and its wiring`,
    );
  }
  const { table, address, count } = range;
  const registers = count === 1 ? `register ${address}` : `registers ${address} to ${address + count - 1}`;
  const why = REFUSALS[code] ? `; ${REFUSALS[code]}` : '';
  return new ModbusFailure(
    'refused',
    `unit ${unitId} refuses ${table} ${registers} with exception ${code}${why}`,
    code,
  );
}
